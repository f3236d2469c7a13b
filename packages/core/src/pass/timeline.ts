import { LeastOf } from './least-of.ts'
import { LAST_TICK } from './moments.ts'
import { Ticks } from './ticks.ts'

/** One partition's event time after a batch, as one `eventTime` operator sees it. */
export interface PartitionClock {
  /** Its latest event time, less the delay allowed. -Infinity before its first record. */
  readonly watermark: number
  /** The batch time of its last record. */
  readonly quietSince: number
  /** The batch time from which it counts as idle. Infinity while it has a backlog. */
  readonly idleAt: number
}

/** How the partitions of one `eventTime` step move in the course of a batch. */
export interface ClockLog {
  /** Each partition's watermark before the batch. */
  readonly watermarks: readonly number[]
  /** The tick of the next change that has not been taken, or Infinity. */
  nextTick(): number
  /** Takes that change: the partition at `index` has a new watermark, which is Infinity once it is idle. */
  takeNext(set: (index: number, watermark: number) => void): void
}

/** A step's watermark for one slot of a group, as of the last batch or this. Infinity if it has no part there. */
type Marks = (slot: number, when: 'before' | 'after') => number

/** Time in one pass: the pipeline's watermark, and when a batch is needed even with no input. */
export class Timeline {
  /** The watermark after the previous batch. */
  previous = Number.NEGATIVE_INFINITY
  /** The batch time at which an operator next has work. */
  wakeAt = Number.POSITIVE_INFINITY
  /** A drain must go on until this batch time, for input that has not been emitted yet. */
  drainUntil = Number.NEGATIVE_INFINITY
  /** Some step can tell at which tick the watermark rose. Each says so before the first record. */
  needsTicks = false
  readonly #now: number
  readonly #clocks: PartitionClock[] = []
  readonly #marks = new Map<string, Marks>()
  readonly #branches: { readonly timeline: Timeline; nextDue(): number }[] = []
  readonly #logs: ClockLog[] = []
  /** By the step that has results left over. */
  readonly #holds = new Map<string, number>()
  readonly #ceiling: (() => number) | undefined
  #course: { readonly ticks: Ticks; readonly batchTicks: Ticks; readonly partitions: LeastOf } | undefined

  /** `ceiling` gives a time beyond which nothing may fire. */
  constructor(now: number, ceiling?: () => number) {
    this.#now = now
    this.#ceiling = ceiling
  }

  /** The watermark after each record, as far as `advance` has been called. */
  get ticks(): Ticks {
    return this.#begin().ticks
  }

  /** The watermark before and after the batch only. */
  get batchTicks(): Ticks {
    return this.#begin().batchTicks
  }

  /** Call it before the first record. */
  follow(log: ClockLog): void {
    if (this.needsTicks) this.#logs.push(log)
  }

  /** Every record before this tick has had its event time assigned. */
  advance(untilTick: number): void {
    const { ticks, batchTicks, partitions } = this.#begin()
    let offset = 0
    const logs = this.#logs.map((log) => {
      const first = offset
      offset += log.watermarks.length
      return { log, set: (index: number, watermark: number) => partitions.set(first + index, watermark) }
    })
    for (;;) {
      let tick = Number.POSITIVE_INFINITY
      for (const { log } of logs) tick = Math.min(tick, log.nextTick())
      if (tick > untilTick) break
      for (const { log, set } of logs) while (log.nextTick() === tick) log.takeNext(set)
      if (partitions.least < Number.POSITIVE_INFINITY) ticks.rise(tick, partitions.least)
    }
    ticks.until = untilTick
    if (untilTick < LAST_TICK) return
    batchTicks.until = untilTick
    for (const each of [ticks, batchTicks]) each.rise(LAST_TICK, this.watermark)
  }

  #begin(): { readonly ticks: Ticks; readonly batchTicks: Ticks; readonly partitions: LeastOf } {
    this.#course ??= {
      ticks: new Ticks(this.previous),
      batchTicks: new Ticks(this.previous),
      partitions: new LeastOf(this.#logs.flatMap(({ watermarks }) => watermarks)),
    }
    return this.#course
  }

  /** All partitions are reported before anyone reads the watermark. */
  report(clock: PartitionClock): void {
    this.#clocks.push(clock)
  }

  /**
   * The least watermark of the active partitions. Once all are idle, event time is taken to run on at the
   * speed of the clock, so that the last windows close.
   */
  get watermark(): number {
    let least = Number.POSITIVE_INFINITY
    let runningOn = Number.NEGATIVE_INFINITY
    for (const { watermark, quietSince, idleAt } of this.#clocks) {
      if (idleAt > this.#now) least = Math.min(least, watermark)
      else runningOn = Math.max(runningOn, watermark + this.#now - quietSince)
    }
    return Math.max(this.previous, least === Number.POSITIVE_INFINITY ? runningOn : least)
  }

  /** The event time up to which every step has fired. */
  get firingLimit(): number {
    return Math.min(this.watermark, this.heldFor(new Set(this.#holds.keys())))
  }

  /** A step has results for `time` left over, so the steps behind it must not close what those belong to. */
  holdBefore(label: string, time: number): void {
    if (!this.#holds.has(label)) this.#holds.set(label, time - 1)
  }

  /** The time beyond which a step must not fire, because those with these labels have results left over. */
  heldFor(upstream: ReadonlySet<string>): number {
    let deferred = this.#ceiling?.() ?? Number.POSITIVE_INFINITY
    if (this.#holds.size === 0) return deferred
    for (const [label, time] of this.#holds) if (upstream.has(label)) deferred = Math.min(deferred, time)
    return deferred
  }

  wake(time: number): void {
    this.wakeAt = Math.min(this.wakeAt, time)
  }

  /** In a group, each step that knows a watermark says so, under its label. */
  publish(label: string, marks: Marks): void {
    this.#marks.set(label, marks)
  }

  /** The least watermark of these steps in these slots. */
  markOf(labels: readonly string[], slots: readonly number[], when: 'before' | 'after'): number {
    const marks = labels.flatMap((label) => this.#marks.get(label) ?? [])
    return Math.min(...marks.flatMap((mark) => slots.map((slot) => mark(slot, when))))
  }

  /** A timeline for one operator of a group, whose state is next due at the event time that `nextDue` gives. */
  branch(nextDue: () => number, ceiling: () => number): Timeline {
    const timeline = new Timeline(this.#now, ceiling)
    this.#branches.push({ timeline, nextDue })
    return timeline
  }

  /** Asks for a batch when the watermark may reach `eventTime` with no further input. In a group, it comes as input. */
  wakeForWatermark(eventTime: number): void {
    if (this.#marks.size > 0) {
      if (this.#branches.some(({ timeline, nextDue }) => timeline.#hasReached(nextDue()))) this.#carryOn()
      return
    }
    if (eventTime === Number.POSITIVE_INFINITY) return
    if (this.#hasReached(eventTime)) this.#carryOn()
    const active = this.#clocks.filter(({ idleAt }) => idleAt > this.#now)
    for (const { idleAt } of active) this.wake(idleAt)
    if (active.length > 0) return
    for (const { watermark, quietSince } of this.#clocks) this.wake(quietSince + eventTime - watermark)
  }

  #hasReached(eventTime: number): boolean {
    return eventTime <= this.watermark
  }

  /** More was due than one batch takes on. */
  #carryOn(): void {
    this.wake(this.#now)
    this.drainUntil = Math.max(this.drainUntil, this.#now)
  }
}
