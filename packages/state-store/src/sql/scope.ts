import type { SourcePartition } from '@onceward/core/connector'

/** Whose rows a statement touches. */
export interface Scope {
  readonly schema: string
  readonly pipeline: string
}

/** The scope of a worker that has claimed. */
export interface Ownership extends Scope {
  readonly owner: string
  readonly epoch: bigint
  readonly generation: number
  /** Its partitions, if it is one of a group. */
  readonly only: readonly SourcePartition[] | undefined
}

/** A parameter for `json_to_recordset`. Offsets travel as text, which keeps all their digits. */
export const asJson = (rows: readonly object[]): string =>
  JSON.stringify(rows, (_name, value) => (typeof value === 'bigint' ? String(value) : value))
