import { OncewardError } from '@onceward/core'
import type { RejectedItem } from '@onceward/core/connector'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { Rows } from './row-buffer.ts'

/** Finds rows that the server rejects. If there are none, all rows have been written. */
export async function screen(rows: Rows<never>, transaction: PostgresTransaction): Promise<RejectedItem[]> {
  const trials = new Trials(rows, transaction)
  const failure = await trials.run(0, rows.length)
  let rejected: RejectedItem[] = []
  if (failure) {
    const blamed = rows.blame?.(failure, 0, rows.length)
    const canSkim = blamed !== undefined && isOwnFault(failure) && rows.hasTriggers === false
    rejected = await (canSkim ? skim(rows, trials, { index: blamed, error: failure }) : bisect(rows, trials))
  }
  await trials.finish()
  return rejected
}

/** Runs of rows under a savepoint. A run that fails is undone, and one that works stays. */
class Trials {
  readonly #rows: Rows<never>
  readonly #transaction: PostgresTransaction
  #nextSql = 'SAVEPOINT onceward_rows;'

  constructor(rows: Rows<never>, transaction: PostgresTransaction) {
    this.#rows = rows
    this.#transaction = transaction
  }

  async run(from: number, until: number): Promise<OncewardError | undefined> {
    const rows = this.#rows
    const transaction = this.#transaction
    try {
      if (!rows.writeAfter) await transaction.query(this.#nextSql)
      await (rows.writeAfter?.(this.#nextSql, transaction, from, until) ??
        rows.write(transaction, from, until))
      this.#nextSql = 'RELEASE SAVEPOINT onceward_rows; SAVEPOINT onceward_rows;'
      return undefined
    } catch (error) {
      if (!(error instanceof OncewardError) || error.code !== 'DATA_REJECTED') throw error
      this.#nextSql = 'ROLLBACK TO SAVEPOINT onceward_rows;'
      return error
    }
  }

  async finish(): Promise<void> {
    await this.#transaction.query(`${this.#nextSql} RELEASE SAVEPOINT onceward_rows`)
  }
}

/** A bad value, a null or a failed CHECK, none of which depends on other rows. */
const isOwnFault = ({ cause }: OncewardError): boolean =>
  /^(22|23502|23514)/.test((cause as { code: string }).code)

/**
 * Hops from each row that the server blames to the next, at one statement a row. The rows in between are
 * not kept, so only faults of a row's own count. The next commit finds any others.
 */
async function skim(rows: Rows<never>, trials: Trials, first: RejectedItem): Promise<RejectedItem[]> {
  const rejected = [first]
  for (let at = first.index + 1; at < rows.length; ) {
    const until = Math.min(rows.length, at + Math.ceil((4 * at) / rejected.length))
    const error = await trials.run(at, until)
    const index = error && rows.blame?.(error, at, until)
    if (error && index !== undefined && isOwnFault(error)) rejected.push({ index, error })
    at = index === undefined ? until : index + 1
  }
  return rejected
}

/** Cuts a failing run short until the row at fault is known. Each verdict is that of writing row by row. */
async function bisect(rows: Rows<never>, trials: Trials): Promise<RejectedItem[]> {
  const rejected: RejectedItem[] = []
  let size = Math.ceil(rows.length / 2)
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
    const error = await trials.run(at, until)
    if (error) {
      const index = until - at === 1 ? at : rows.blame?.(error, at, until)
      suspect = index === undefined ? undefined : { index, error }
      if (!suspect) size = Math.ceil((until - at) / 2)
    } else {
      at = until
      size = Math.ceil(size * 1.5)
    }
  }
  return rejected
}
