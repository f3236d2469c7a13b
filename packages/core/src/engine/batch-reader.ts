import type { Lease } from '../ports/store.ts'
import type { ReadBatch } from '../processing/batch.ts'
import { Verdicts } from '../processing/verdicts.ts'
import type { Attempt } from './attempt.ts'
import type { Feed } from './feed.ts'
import { type Pace, Trigger } from './trigger.ts'

/** Why a look at the sources gave no batch. */
export type NoBatch = 'nothing' | 'drained' | 'repartitioned'

const VERIFY_EVERY_MS = 5000

/** The first half of a batch: wait for the trigger, plan, and read. */
export class BatchReader {
  readonly #attempt: Attempt
  readonly #lease: Lease
  readonly #feed: Feed
  readonly #trigger: Trigger
  readonly #draining: boolean
  #pace: Pace = 'backlog'
  #verifiedAt: number

  constructor(attempt: Attempt, lease: Lease, feed: Feed, draining: boolean) {
    this.#attempt = attempt
    this.#lease = lease
    this.#feed = feed
    this.#draining = draining
    this.#trigger = new Trigger(attempt, lease.recentBatches.at(-1)?.time ?? 0, draining)
    this.#verifiedAt = attempt.settings.clock.elapsed()
  }

  async next(): Promise<ReadBatch | NoBatch> {
    const attempt = this.#attempt
    const feed = this.#feed
    const { clock, name } = attempt.settings
    if (this.#pace === 'idle') await this.#verifyNowAndThen()
    const schedulingDelayMs = await this.#trigger.wait(this.#pace, () => feed.waitForInput())

    const started = clock.elapsed()
    if (await attempt.withDeadline('plan', feed.partitionsChanged())) return 'repartitioned'
    const plan = await attempt.withDeadline('plan', feed.plan())
    const planned = clock.elapsed()
    const parts = plan.size > 0 ? await attempt.withDeadline('read', feed.read(plan)) : []
    const { remainder, lag } = feed

    if (parts.length === 0) {
      this.#pace = remainder === 'none' ? 'idle' : 'throttled'
      return this.#draining && remainder === 'none' ? 'drained' : 'nothing'
    }
    this.#pace = remainder
    this.#verifiedAt = planned
    const time = this.#trigger.nextBatchTime()
    return {
      info: {
        pipeline: name,
        generation: this.#lease.generation,
        time,
        ranges: parts.map(({ range }) => range),
      },
      parts,
      records: parts.reduce((sum, { slice }) => sum + slice.records, 0),
      bytes: parts.reduce((sum, { slice }) => sum + slice.bytes, 0),
      remainder,
      lag,
      verdicts: new Verdicts(),
      timing: { schedulingDelayMs, planMs: planned - started, readMs: clock.elapsed() - planned },
    }
  }

  /** With no commits, nothing else would reveal a takeover or a restored store. */
  async #verifyNowAndThen(): Promise<void> {
    const now = this.#attempt.settings.clock.elapsed()
    if (now - this.#verifiedAt < VERIFY_EVERY_MS) return
    this.#verifiedAt = now
    await this.#attempt.withDeadline('plan', this.#lease.verify())
  }
}
