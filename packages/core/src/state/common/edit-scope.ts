/** The pass that is editing state, as far as state tables need to know it. */
export interface EditScope {
  /** Differs for each pass. */
  readonly id: number
  /** The batch's time. */
  readonly time: number
  /** Notes that the current record changes state. Returns true if the caller must then register an undo. */
  noteStateChange(): boolean
  onUndo(undo: () => void): void
}
