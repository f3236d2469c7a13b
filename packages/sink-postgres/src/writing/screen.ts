// Screening finds the rows of a batch that PostgreSQL refuses.
//
// A batch is written in a few statements, and one bad row fails a whole statement, often without being named.
// To make dead letters of the right records, ranges of rows are written under a savepoint. A range that works
// stays, and a range that fails is rolled back. There are three cases:
// - The first write, of all rows, works. Nothing is refused.
// - The server names a row that stands alone, which means that its own values are at fault whatever the other
//   rows are. `followServerErrors` then goes from one such row to the next.
// - Otherwise, or if the caller wants the first refusals in order, `bisect` narrows each failing range down
//   to one row.
//
// Invariant: every row that is reported would also be refused if the rows were written one at a time, in
// order. If none is reported, all rows have been written.
import { OncewardError } from '@onceward/core'
import type { RejectedItem } from '@onceward/core/connector'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { EncodedRows } from './row-buffer.ts'

/**
 * With a `limit`, it gives the first refused rows, up to that many, and misses none between them. With no
 * limit it may miss some, but only if every row that it reports stands alone.
 */
export async function screen(
  rows: EncodedRows<never>,
  transaction: PostgresTransaction,
  limit: number | undefined,
): Promise<RejectedItem[]> {
  const writer = new SavepointWriter(rows, transaction)
  const failure = await writer.tryWrite(0, rows.length)
  let rejected: RejectedItem[] = []
  if (failure) {
    const blamed = blamedIn(rows, failure, 0, rows.length)
    rejected = await (blamed?.standsAlone && limit === undefined
      ? followServerErrors(rows, writer, blamed)
      : bisect(rows, writer, blamed, Math.max(1, limit ?? rows.length)))
  }
  await writer.finish()
  return rejected
}

/**
 * Writes ranges of rows under a savepoint. To save a round trip, the savepoint of one write is released or
 * rolled back at the start of the next.
 */
class SavepointWriter {
  readonly #rows: EncodedRows<never>
  readonly #transaction: PostgresTransaction
  #nextSql = 'SAVEPOINT onceward_rows;'

  constructor(rows: EncodedRows<never>, transaction: PostgresTransaction) {
    this.#rows = rows
    this.#transaction = transaction
  }

  /** Returns the server's refusal, or `undefined` if the rows were written. */
  async tryWrite(from: number, until: number): Promise<OncewardError | undefined> {
    const rows = this.#rows
    const transaction = this.#transaction
    try {
      if (rows.copy) {
        await rows.copy.writeAfter(this.#nextSql, transaction, from, until)
      } else {
        await transaction.query(this.#nextSql)
        await rows.write(transaction, from, until)
      }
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

/** A bad value, a null or a failed CHECK, as opposed to a clash with another row. */
const isAboutValues = ({ cause }: OncewardError): boolean =>
  /^(22|23502|23514)/.test((cause as { code: string }).code)

/** The row that a failed write's error is about, if that is known. */
function blamedIn(
  rows: EncodedRows<never>,
  error: OncewardError,
  from: number,
  until: number,
): RejectedItem | undefined {
  const index = until - from === 1 ? from : rows.copy?.blame(error, from, until)
  if (index === undefined) return undefined
  return {
    index,
    error,
    standsAlone: isAboutValues(error) && rows.isJudgedAlone(index),
    collides: isCollision(error),
  }
}

/**
 * Goes from each row that the server names to the next, at about one statement for each refused row. The good
 * rows of a failed write are not written again, so a clash with one of them would go unseen. That is why only
 * rows that stand alone are reported. The next commit finds any others.
 */
async function followServerErrors(
  rows: EncodedRows<never>,
  writer: SavepointWriter,
  first: RejectedItem,
): Promise<RejectedItem[]> {
  const rejected = [first]
  for (let at = first.index + 1; at < rows.length; ) {
    const until = Math.min(rows.length, at + Math.ceil((4 * at) / rejected.length))
    const error = await writer.tryWrite(at, until)
    const blamed = error && blamedIn(rows, error, at, until)
    if (blamed?.standsAlone) rejected.push(blamed)
    at = blamed ? blamed.index + 1 : until
  }
  return rejected
}

/**
 * Shortens a failing range until the row at fault is known. A row is reported only once all good rows before
 * it are written, even if the server has named it. COPY checks unique indexes and foreign keys late, so an
 * earlier row may be at fault too.
 */
async function bisect(
  rows: EncodedRows<never>,
  writer: SavepointWriter,
  firstBlamed: RejectedItem | undefined,
  limit: number,
): Promise<RejectedItem[]> {
  const rejected: RejectedItem[] = []
  let blamed = firstBlamed
  let { likelyRefused } = rows
  let size = Math.ceil(rows.length / 2)
  /** How many stretches of consecutive rejected rows there have been. */
  let streaks = 0
  for (let at = 0; at < rows.length && rejected.length < limit; ) {
    const followsRejected = rejected.at(-1)?.index === at - 1
    if (blamed?.index === at) {
      rejected.push(blamed)
      blamed = undefined
      if (!followsRejected) streaks++
      size = Math.ceil((2 * (++at - rejected.length + 1)) / streaks)
      continue
    }
    // Refused rows often come in a streak, so the row after one is tried alone, which needs no search.
    const guess =
      likelyRefused !== undefined && likelyRefused >= at ? Math.max(likelyRefused, at + 1) : at + size
    const until = blamed?.index ?? Math.min(followsRejected ? at + 1 : guess, rows.length)
    const error = await writer.tryWrite(at, until)
    if (error) {
      blamed = blamedIn(rows, error, at, until)
      likelyRefused = rows.likelyRefused
      if (!blamed) size = Math.ceil((until - at) / 2)
    } else {
      if (!followsRejected) size = Math.ceil(size * 1.5)
      at = until
    }
  }
  return rejected
}

/** A unique index or an exclusion constraint. */
function isCollision({ cause }: OncewardError): boolean {
  return ['23505', '23P01'].includes((cause as { code: string }).code)
}
