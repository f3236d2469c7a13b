import type { Lease } from '../ports/store.ts'
import type { BatchPart, ReadBatch } from '../processing/batch.ts'
import type { Agenda } from '../processing/processor.ts'
import { Verdicts } from '../processing/verdicts.ts'
import type { Attempt } from './attempt.ts'
import type { Feed } from './feed.ts'
import { type Pace, Trigger } from './trigger.ts'

/** Why a look at the sources gave no batch. */
export type NoBatch = 'nothing' | 'drained' | 'changed'

/** What ends the reading. `drained` waits for slides and timers that the input has set off, and `dry` does not. */
type Until = 'stopped' | 'drained' | 'dry'

const VERIFY_EVERY_MS = 5000

/** The first half of a batch: wait for the trigger, plan, and read. */
export class BatchReader {
  /** How often a drain has had no input, but a slide or a timer to see to. */
  drainWakes = 0
  readonly #attempt: Attempt
  readonly #lease: Lease
  readonly #feed: Feed
  readonly #trigger: Trigger
  readonly #draining: boolean
  readonly #until: Until
  #pace: Pace = 'backlog'
  #demanded = false
  #verifiedAt: number
  /** When a drain ran out of input. Timers that are due later are not waited for. */
  #drainedAt: number | undefined

  constructor(attempt: Attempt, lease: Lease, feed: Feed, until: Until) {
    this.#attempt = attempt
    this.#lease = lease
    this.#feed = feed
    this.#draining = until !== 'stopped'
    this.#until = until
    this.#trigger = new Trigger(
      attempt,
      Math.max(0, ...lease.recentBatches.map(({ time }) => time)),
      this.#draining,
    )
    this.#verifiedAt = attempt.settings.clock.elapsed()
  }

  /** The next look gives a batch, with input or without. */
  demandBatch(): void {
    this.#demanded = true
  }

  /** The time for a batch of dead letters, which waits for no trigger. One that is repeated keeps its own. */
  async timeForLetters(planned: number | undefined): Promise<number> {
    await this.#trigger.wait('backlog', 0, undefined)
    if (planned !== undefined) this.#trigger.pass(planned)
    return planned ?? this.#trigger.takeBatchTime()
  }

  /** `agenda` is that of the last batch processed. When reading ahead, there is input, so it does not matter. */
  async next(agenda: Agenda): Promise<ReadBatch | NoBatch> {
    const batch = await this.#look(agenda)
    if (typeof batch !== 'string' && !this.#attempt.signal.aborted) this.#attempt.tracer.begin(batch)
    return batch
  }

  async #look(agenda: Agenda): Promise<ReadBatch | NoBatch> {
    const attempt = this.#attempt
    const feed = this.#feed
    const trigger = this.#trigger
    const { clock } = attempt.settings
    if (feed.hasReplay) return this.#replay()
    if (this.#pace === 'idle') await this.#verifyNowAndThen()
    const waitForInput = this.#draining ? undefined : () => feed.waitForInput()
    const schedulingDelayMs = await trigger.wait(this.#pace, agenda.wakeAt, waitForInput)

    const started = clock.elapsed()
    if (await attempt.withDeadline('plan', feed.partitionsChanged())) return 'changed'
    const plan = await attempt.withDeadline('plan', feed.plan())
    const planned = clock.elapsed()
    const { parts, order } =
      plan.size > 0 ? await attempt.withDeadline('read', feed.read(plan)) : { parts: [] }
    const { remainder, lanes } = feed

    const ticks = trigger.isNewTick && attempt.graph.runsWhenEmpty
    const beats = ticks || parts.some(({ node }) => !node.isShuffle)
    if (parts.length > 0) {
      this.#pace = remainder
      this.#verifiedAt = planned
    } else if (!this.#demanded) {
      this.#pace = remainder === 'none' ? 'idle' : 'throttled'
      if (this.#draining && remainder === 'none') {
        if (this.#isDrained(agenda)) {
          this.#pace = 'none'
          await this.#verifyNowAndThen()
          return 'drained'
        }
        this.drainWakes++
      }
      if (!beats && !trigger.reaches(agenda.wakeAt)) return 'nothing'
      // What this batch does may end a drain, so the next look must not wait.
      if (this.#draining && remainder === 'none') this.#pace = 'none'
    }
    this.#demanded = false
    return {
      ...this.#batchOf(parts, trigger.takeBatchTime()),
      order,
      remainder: parts.length === 0 && remainder === 'backlog' ? 'throttled' : remainder,
      lanes,
      beats,
      ticks,
      replayed: [],
      timing: { schedulingDelayMs, planMs: planned - started, readMs: clock.elapsed() - planned },
    }
  }

  async #replay(): Promise<ReadBatch> {
    const { clock } = this.#attempt.settings
    const started = clock.elapsed()
    const { parts, time, ...rest } = await this.#attempt.withDeadline('read', this.#feed.replay())
    this.#trigger.pass(time)
    const timing = { schedulingDelayMs: 0, planMs: 0, readMs: clock.elapsed() - started }
    return { ...this.#batchOf(parts, time), ...rest, ticks: false, remainder: 'none', timing }
  }

  #batchOf(
    parts: readonly BatchPart[],
    time: number,
  ): Pick<ReadBatch, 'info' | 'parts' | 'records' | 'bytes' | 'lag' | 'verdicts'> {
    const ranges = parts.map(({ range }) => range)
    return {
      info: { pipeline: this.#attempt.settings.name, generation: this.#lease.generation, time, ranges },
      parts,
      records: parts.reduce((sum, { slice }) => sum + slice.records, 0),
      bytes: parts.reduce((sum, { slice }) => sum + slice.bytes, 0),
      lag: this.#feed.lag,
      verdicts: new Verdicts(),
    }
  }

  #isDrained({ wakeAt, drainUntil }: Agenda): boolean {
    if (this.#until === 'dry') return true
    this.#drainedAt ??= this.#trigger.batchTime
    return wakeAt > Math.max(this.#drainedAt, drainUntil)
  }

  /** With no commits, nothing else would reveal a takeover or a restored store. */
  async #verifyNowAndThen(): Promise<void> {
    const now = this.#attempt.settings.clock.elapsed()
    if (now - this.#verifiedAt < VERIFY_EVERY_MS) return
    this.#verifiedAt = now
    await this.#attempt.withDeadline('plan', this.#lease.verify())
  }
}
