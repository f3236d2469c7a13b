import { OncewardError } from '@onceward/core'
import type { RejectedItem, SinkBuffer } from '@onceward/core/connector'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'

/** The rows of one batch, already encoded, any run of which can be written. */
export interface Rows<T> {
  readonly length: number
  add(item: T): void
  truncate(count: number): void
  write(transaction: PostgresTransaction, from: number, until: number): Promise<void>
  /** The row that the server's error names, where it names one. */
  blame?(error: OncewardError, from: number, until: number): number | undefined
}

export function rowBuffer<T>(rows: Rows<T>): SinkBuffer<T> {
  return {
    add: (item) => rows.add(item),
    truncate: (count) => rows.truncate(count),
    write: (transaction) => rows.write(asPostgres(transaction), 0, rows.length),
    screen: (transaction) => screen(rows, asPostgres(transaction)),
  }
}

/**
 * Writes the rows in order, in runs under savepoints. A run that fails is cut short until the row at fault
 * is known, so each verdict is the one that writing row by row would give.
 */
async function screen(rows: Rows<never>, transaction: PostgresTransaction): Promise<RejectedItem[]> {
  const rejected: RejectedItem[] = []
  const tryRun = async (from: number, until: number): Promise<OncewardError | undefined> => {
    try {
      await rows.write(transaction, from, until)
    } catch (error) {
      if (!(error instanceof OncewardError) || error.code !== 'DATA_REJECTED') throw error
      await transaction.query('ROLLBACK TO SAVEPOINT onceward_rows')
      return error
    }
    await transaction.query('RELEASE SAVEPOINT onceward_rows; SAVEPOINT onceward_rows')
    return undefined
  }

  await transaction.query('SAVEPOINT onceward_rows')
  let size = rows.length
  /** It failed behind the rows before it, so it is rejected once those are in. */
  let suspect: RejectedItem | undefined
  for (let at = 0; at < rows.length; ) {
    if (suspect?.index === at) {
      rejected.push(suspect)
      suspect = undefined
      size = Math.ceil((2 * ++at) / rejected.length)
      continue
    }
    const until = Math.min(at + size, suspect?.index ?? rows.length)
    const error = await tryRun(at, until)
    if (error) {
      const index = until - at === 1 ? at : rows.blame?.(error, at, until)
      suspect = index === undefined ? undefined : { index, error }
      if (!suspect) size = Math.ceil((until - at) / 2)
    } else {
      at = until
      size = Math.ceil(size * 1.5)
    }
  }
  await transaction.query('RELEASE SAVEPOINT onceward_rows')
  return rejected
}
