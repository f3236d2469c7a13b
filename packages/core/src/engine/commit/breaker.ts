import type { DeadLetter } from '../../ports/commit.ts'
import type { BatchTally } from '../../ports/lease.ts'
import { abbreviate, OncewardError } from '../../shared/errors.ts'
import type { Settings } from '../settings.ts'

type Tally = Pick<BatchTally, 'records' | 'deadLetters'>

/** Keeps a faulty deploy from draining a topic into dead letters. Its history comes from the batch log. */
export class Breaker {
  readonly #limit: Settings['breaker']
  readonly #history: Tally[] = []
  #recordsInHistory = 0

  constructor(limit: Settings['breaker'], history: readonly Tally[]) {
    this.#limit = limit
    for (const tally of history) this.record(tally)
  }

  /** Throws if this batch is bad beyond the limit, and the latest records as a whole are too. */
  check(records: number, letters: readonly DeadLetter[]): void {
    const last = letters.at(-1)
    if (!this.#limit || !last || letters.length <= this.#limit.share * records) return
    let seen = records
    let bad = letters.length
    for (const tally of this.#history.toReversed()) {
      // An old, large batch counts only as far as it reaches into the window.
      const counted = Math.min(tally.records, Math.max(0, this.#limit.records - seen))
      seen += counted
      bad += (tally.deadLetters * counted) / tally.records
    }
    if (seen < this.#limit.records || bad <= this.#limit.share * seen) return
    const { topic, partition, offset, operator, error } = last
    const reason = `${Math.round(bad)} of the last ${seen} records are bad, the latest because: ${abbreviate(error)}`
    throw new OncewardError('TOO_MANY_BAD_RECORDS', reason, {
      topic,
      partition,
      offset,
      operator,
      remedy:
        'This batch was not committed. Fix the cause, or raise breaker.share if the records really are bad.',
    })
  }

  record({ records, deadLetters }: Tally): void {
    if (!this.#limit || records === 0) return
    this.#history.push({ records, deadLetters })
    this.#recordsInHistory += records
    while (this.#recordsInHistory - (this.#history[0]?.records ?? 0) >= this.#limit.records) {
      this.#recordsInHistory -= this.#history.shift()?.records ?? 0
    }
  }
}
