/** Identifies one source's write-ahead log. */
export interface LogKey {
  readonly pipeline: string
  readonly source: string
}

/** One worker's claim on a log. */
export interface LogClaim extends LogKey {
  readonly epoch: bigint
  /** A random id of the run. Unlike the epoch, it stays the same across the run's attempts. */
  readonly owner: string
}

/** A value for `json_to_recordset`. */
export const asJson = (rows: readonly object[]): string =>
  JSON.stringify(rows, (_name, value) => (typeof value === 'bigint' ? String(value) : value))
