/** The sizes of the layer. None is a part of the stored format, and only tests change them. */
export interface RunTuning {
  /** A block ends once it has this size before compression. A lookup reads one block. */
  readonly blockBytes: number
  /** The same for a segment. One piece of a merge writes one segment. */
  readonly segmentBytes: number
  /** A merge takes at least this many chains. */
  readonly mergeWidth: number
  /** A merge of fewer bytes than this is mostly the cost of its transaction, so it waits for more chains. */
  readonly smallMergeBytes: number
  /** How many rows of release 0.1 one piece of work folds into a segment. */
  readonly rowsPerFold: number
  /** A key's timers, sessions or items of a join stay in one value up to this number, and move to sub-keys beyond. */
  readonly inlineEntries: number
}

export const RUN_TUNING: RunTuning = {
  blockBytes: 16 * 1024,
  segmentBytes: 4 * 1024 * 1024,
  mergeWidth: 10,
  smallMergeBytes: 1024 * 1024,
  rowsPerFold: 20_000,
  inlineEntries: 64,
}
