import type { SourcePartition } from '@onceward/core/internal'

/** Whose rows a statement touches. */
export interface Scope {
  readonly schema: string
  readonly pipeline: string
}

/** The scope of a worker that has claimed. */
export interface Ownership extends Scope {
  /** The id of its row in `leases`. */
  readonly lease: string
  readonly owner: string
  readonly epoch: bigint
  readonly generation: number
  readonly revision: number
  /** Its partitions, if it is one of a group. */
  readonly only: readonly SourcePartition[] | undefined
}

/** A parameter for `json_to_recordset`. Offsets travel as text, which keeps all their digits. */
export const asJson = (rows: readonly object[]): string =>
  JSON.stringify(rows, (_name, value) => (typeof value === 'bigint' ? String(value) : value))

/** A text column holds neither NUL nor half a surrogate pair, so those are spelt out as `\uXXXX`. */
export const storable = (text: string): string =>
  text.replace(/[\0\p{Surrogate}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
