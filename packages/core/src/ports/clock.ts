/** The engine's only access to time, so that tests can run it on a manual clock. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number
  /** Milliseconds from an arbitrary start. Never jumps, so it serves for measuring. */
  elapsed(): number
  /** Calls back once after `ms`. Returns a function that cancels the call. */
  after(ms: number, callback: () => void): () => void
  /** Lets pending I/O run in the middle of a long computation. */
  yield(): Promise<void>
}
