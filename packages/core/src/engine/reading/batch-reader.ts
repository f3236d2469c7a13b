// The first half of a batch: wait for the trigger, plan, and read. Each call of `next` gives one of these:
//
// - a pinned batch of an earlier attempt, read again exactly. Those come before anything else;
// - a batch of new input;
// - a batch with no input, because a timer, a window or an interval of the trigger is due;
// - a reason why there is no batch.
//
// The invariant: each batch starts where the one before it ended, and has a later time. Reading changes nothing in the
// store, so a batch that is read and never committed is simply read again by the next attempt.

import type { Graph } from '../../graph/graph.ts'
import type { BatchPart } from '../../pass/input-batch.ts'
import type { Lease } from '../../ports/lease.ts'
import { BadRecords } from '../../processing/bad-records.ts'
import type { ReadBatch, WakeSchedule } from '../../processing/batch.ts'
import type { AttemptScope } from '../attempt-scope.ts'
import type { BatchTracer } from '../health/batch-tracer.ts'
import type { Settings } from '../settings.ts'
import type { InputPartitions } from './input-partitions.ts'
import { InputReader } from './input-reader.ts'
import type { Planner } from './planner.ts'
import type { Pace, Trigger } from './trigger.ts'

/** Why there is no batch. `changed`: a source has gained or lost partitions. */
export type NoBatch = 'nothing' | 'drained' | 'changed'

/**
 * What ends the reading. `drained`: the input is used up, and the windows and timers that it has set off have fired.
 * `input-ends`: the input is used up.
 */
export type ReadUntil = 'stopped' | 'drained' | 'input-ends'

export interface BatchReaderParts {
  readonly scope: AttemptScope
  readonly settings: Pick<Settings, 'name' | 'clock' | 'maxBytes'>
  readonly graph: Pick<Graph, 'runsWhenEmpty'>
  readonly tracer: BatchTracer
  readonly lease: Pick<Lease, 'generation' | 'verify'>
  readonly input: InputPartitions
  readonly planner: Planner
  readonly trigger: Trigger
  readonly until: ReadUntil
}

const VERIFY_EVERY_MS = 5000

export class BatchReader {
  /** How often a drain has had no input, but a slide or a timer to see to. */
  drainWakes = 0
  readonly #parts: BatchReaderParts
  readonly #reader: InputReader
  #pace: Pace = 'backlog'
  #demanded = false
  #verifiedAt: number
  /** When a drain ran out of input. Timers that are due later are not waited for. */
  #drainedAt: number | undefined

  constructor(parts: BatchReaderParts) {
    this.#parts = parts
    this.#reader = new InputReader(parts.input, parts.settings)
    this.#verifiedAt = parts.scope.clock.elapsed()
  }

  /** The next call of `next` gives a batch, with input or without. */
  demandBatch(): void {
    this.#demanded = true
  }

  /** `schedule` is that of the last batch processed. When reading ahead, there is input, so it does not matter. */
  async next(schedule: WakeSchedule): Promise<ReadBatch | NoBatch> {
    const { input, scope, tracer } = this.#parts
    const batch = await (input.hasPinnedBatch ? this.#rereadPinned() : this.#readNew(schedule))
    if (typeof batch !== 'string' && !scope.signal.aborted) tracer.begin(batch)
    return batch
  }

  async #readNew(schedule: WakeSchedule): Promise<ReadBatch | NoBatch> {
    const { scope, graph, input, planner, trigger, until } = this.#parts
    const { clock } = scope
    const isDraining = until !== 'stopped'
    if (this.#pace === 'idle') await this.#verifyNowAndThen()
    const waitForInput = isDraining ? undefined : () => input.waitForInput()
    const schedulingDelayMs = await trigger.wait(this.#pace, schedule.wakeAt, waitForInput)

    const started = clock.elapsed()
    // A drain keeps to the partitions that it began with.
    if (!isDraining && (await scope.withDeadline('plan', input.haveChanged()))) return 'changed'
    const budget = await scope.withDeadline('plan', planner.plan())
    const planned = clock.elapsed()
    const { parts, order, isThrottled } =
      budget.size > 0
        ? await scope.withDeadline('read', this.#reader.read(budget))
        : { parts: [], isThrottled: false }
    const remainder = input.remainder(isThrottled)

    const startsInterval = trigger.isNewInterval && graph.runsWhenEmpty
    const isRegular = startsInterval || parts.some(({ node }) => !node.isShuffle)
    if (parts.length > 0) {
      this.#pace = remainder
      this.#verifiedAt = planned
    } else if (!this.#demanded) {
      this.#pace = remainder === 'none' ? 'idle' : 'throttled'
      if (isDraining && remainder === 'none') {
        if (this.#isDrained(schedule)) {
          this.#pace = 'none'
          await this.#verifyNowAndThen()
          return 'drained'
        }
        this.drainWakes++
      }
      if (!isRegular && !trigger.reaches(schedule.wakeAt)) return 'nothing'
      // What this batch does may end a drain, so the next call must not wait.
      if (isDraining && remainder === 'none') this.#pace = 'none'
    }
    this.#demanded = false
    return {
      ...this.#batchOf(parts, trigger.takeBatchTime()),
      order,
      remainder: parts.length === 0 && remainder === 'backlog' ? 'throttled' : remainder,
      partitions: input.statuses(),
      isRegular,
      startsInterval,
      pinnedFor: [],
      timing: { schedulingDelayMs, planMs: planned - started, readMs: clock.elapsed() - planned },
    }
  }

  async #rereadPinned(): Promise<ReadBatch> {
    const { scope, planner, trigger } = this.#parts
    const started = scope.clock.elapsed()
    const reading = planner.lookUpEnds().then(() => this.#reader.rereadPinned())
    const { parts, time, ...rest } = await scope.withDeadline('read', reading)
    trigger.moveAfter(time)
    const timing = { schedulingDelayMs: 0, planMs: 0, readMs: scope.clock.elapsed() - started }
    return { ...this.#batchOf(parts, time), ...rest, startsInterval: false, remainder: 'none', timing }
  }

  #batchOf(
    parts: readonly BatchPart[],
    time: number,
  ): Pick<ReadBatch, 'info' | 'parts' | 'records' | 'bytes' | 'lag' | 'badRecords'> {
    const { settings, lease, input } = this.#parts
    const ranges = parts.map(({ range }) => range)
    return {
      info: { pipeline: settings.name, generation: lease.generation, time, ranges },
      parts,
      records: parts.reduce((sum, { slice }) => sum + slice.records, 0),
      bytes: parts.reduce((sum, { slice }) => sum + slice.bytes, 0),
      lag: input.lag,
      badRecords: new BadRecords(),
    }
  }

  #isDrained({ wakeAt, drainUntil }: WakeSchedule): boolean {
    if (this.#parts.until === 'input-ends') return true
    this.#drainedAt ??= this.#parts.trigger.batchTime
    return wakeAt > Math.max(this.#drainedAt, drainUntil)
  }

  /** With no commits, nothing else would reveal a takeover or a restored store. */
  async #verifyNowAndThen(): Promise<void> {
    const { scope, lease } = this.#parts
    const now = scope.clock.elapsed()
    if (now - this.#verifiedAt < VERIFY_EVERY_MS) return
    this.#verifiedAt = now
    await scope.withDeadline('plan', lease.verify())
  }
}
