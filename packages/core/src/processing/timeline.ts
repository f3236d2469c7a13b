/** One partition's event time after a batch, as one `eventTime` operator sees it. */
export interface PartitionClock {
  /** Its latest event time, less the delay allowed. -Infinity before its first record. */
  readonly watermark: number
  /** The batch time of its last record. */
  readonly quietSince: number
  /** The batch time from which it counts as idle. Infinity while it has a backlog. */
  readonly idleAt: number
}

/** Time in one pass: the pipeline's watermark, and when a batch is needed even with no input. */
export class Timeline {
  /** The watermark after the previous batch. */
  previous = Number.NEGATIVE_INFINITY
  /** The batch time at which an operator next has work. */
  wakeAt = Number.POSITIVE_INFINITY
  /** A drain must go on until this batch time, for input that has not been emitted yet. */
  drainUntil = Number.NEGATIVE_INFINITY
  readonly #now: number
  readonly #clocks: PartitionClock[] = []
  #heldAt = Number.POSITIVE_INFINITY

  constructor(now: number) {
    this.#now = now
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

  /** The event time up to which windows and timers may fire. */
  get firingLimit(): number {
    return Math.min(this.watermark, this.#heldAt)
  }

  /** A step has results for `time` left over, so later steps must not close what those belong to. */
  holdBefore(time: number): void {
    this.#heldAt = Math.min(this.#heldAt, time - 1)
  }

  wake(time: number): void {
    this.wakeAt = Math.min(this.wakeAt, time)
  }

  /** Asks for a batch when the watermark may reach `eventTime` with no further input. */
  wakeForWatermark(eventTime: number): void {
    if (eventTime === Number.POSITIVE_INFINITY) return
    if (eventTime <= this.watermark) this.wake(this.#now)
    const active = this.#clocks.filter(({ idleAt }) => idleAt > this.#now)
    for (const { idleAt } of active) this.wake(idleAt)
    if (active.length > 0) return
    for (const { watermark, quietSince } of this.#clocks) this.wake(quietSince + eventTime - watermark)
  }
}
