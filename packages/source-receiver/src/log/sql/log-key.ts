/** One source's part of the log. */
export interface LogKey {
  readonly pipeline: string
  readonly source: string
}

/** A scope, as claimed by one worker. */
export interface LogClaim extends LogKey {
  readonly epoch: bigint
  /** Stands for the run, across its attempts. */
  readonly owner: string
}

/** A value for `json_to_recordset`. */
export const asJson = (rows: readonly object[]): string =>
  JSON.stringify(rows, (_name, value) => (typeof value === 'bigint' ? String(value) : value))
