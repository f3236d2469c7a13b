import type { OncewardError } from '@onceward/core'
import type { SinkBuffer } from '@onceward/core/connector'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'
import { screen } from './screen.ts'

/** The rows of one batch, already encoded, any run of which can be written. */
export interface Rows<T> {
  readonly length: number
  /** Whether the row's own values decide if it passes its types, NOT NULL and CHECK constraints. */
  isJudgedAlone(index: number): boolean
  /** After a failed write, a row that is likely to be the first at fault. It only guides the search. */
  readonly suspect?: number | undefined
  add(item: T): void
  truncate(count: number): void
  write(transaction: PostgresTransaction, from: number, until: number): Promise<void>
  /** Like `write`, but sends the statements `first` ahead in the same round trip. */
  writeAfter?(first: string, transaction: PostgresTransaction, from: number, until: number): Promise<void>
  /** They are committed, and will not be written again. */
  release?(): void
  /** The row that the server's error names, where it names one. */
  blame?(error: OncewardError, from: number, until: number): number | undefined
}

export function rowBuffer<T>(rows: Rows<T>): SinkBuffer<T> {
  return {
    add: (item) => rows.add(item),
    truncate: (count) => rows.truncate(count),
    write: (transaction) => rows.write(asPostgres(transaction), 0, rows.length),
    committed: rows.release?.bind(rows),
    screen: (transaction) => screen(rows, asPostgres(transaction), undefined),
    screenFirst: (transaction, _batch, limit) => screen(rows, asPostgres(transaction), limit),
  }
}
