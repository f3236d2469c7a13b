import type { OncewardError } from '@onceward/core'
import type { SinkBuffer } from '@onceward/core/connector'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'
import { screen } from './screen.ts'

/** The rows of one batch for one table, already encoded. Any range `[from, until)` of them can be written. */
export interface EncodedRows<T> {
  readonly length: number
  /** After a failed write, the index of the row that is most likely the first at fault. It only guides the search. */
  readonly likelyRefused: number | undefined
  /** Set if the rows are written with COPY. */
  readonly copy: CopyCapability | undefined
  /** Whether the row's own values alone decide if it passes its types, NOT NULL and CHECK constraints. */
  isJudgedAlone(index: number): boolean
  add(item: T): void
  truncate(count: number): void
  write(transaction: PostgresTransaction, from: number, until: number): Promise<void>
}

/** What rows that are written with COPY can do besides. */
export interface CopyCapability {
  /** Like `write`, but sends the SQL statements `first` ahead of the rows, in the same round trip. */
  writeAfter(first: string, transaction: PostgresTransaction, from: number, until: number): Promise<void>
  /** The index of the row that the server's error names, if it names one. */
  blame(error: OncewardError, from: number, until: number): number | undefined
  /** Hands the rows' memory on to a later batch. Called once they are committed. */
  release(): void
}

export function rowBuffer<T>(rows: EncodedRows<T>): SinkBuffer<T> {
  return {
    add: (item) => rows.add(item),
    truncate: (count) => rows.truncate(count),
    write: (transaction) => rows.write(asPostgres(transaction), 0, rows.length),
    committed: rows.copy?.release.bind(rows.copy),
    screen: (transaction) => screen(rows, asPostgres(transaction), undefined),
    screenFirst: (transaction, _batch, limit) => screen(rows, asPostgres(transaction), limit),
  }
}
