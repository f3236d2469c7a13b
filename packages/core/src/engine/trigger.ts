import type { Remainder } from '../processing/batch.ts'
import type { Attempt } from './attempt.ts'

/** How the last look at the sources ended. */
export type Pace = Remainder | 'idle'

const THROTTLED_WAIT_MS = 250

/** Decides when the next batch starts, and what its time is. */
export class Trigger {
  readonly #attempt: Attempt
  readonly #waitsForTicks: boolean
  #lastLook = 0
  #lastBatchTime: number

  constructor(attempt: Attempt, lastBatchTime: number, draining: boolean) {
    this.#attempt = attempt
    this.#lastBatchTime = lastBatchTime
    this.#waitsForTicks = attempt.settings.intervalMs !== undefined && !draining
  }

  /** The time that a batch would get now: a multiple of the interval, as in Spark, or just after the last. */
  get batchTime(): number {
    return Math.max(this.#lastBatchTime + 1, this.#tickAt(this.#lastLook))
  }

  /** No batch has run in this interval yet. */
  get isNewTick(): boolean {
    return this.#waitsForTicks && this.#tickAt(this.#lastLook) > this.#lastBatchTime
  }

  /** Whether a batch would be late enough for work that is due at `time`. */
  reaches(time: number): boolean {
    return time <= Math.max(this.#lastBatchTime, this.#tickAt(this.#lastLook))
  }

  /** Waits until the next batch is due, and returns by how many milliseconds it is late. */
  async wait(pace: Pace, wakeAt: number, waitForInput: (() => Promise<void>) | undefined): Promise<number> {
    const { clock, intervalMs = 1 } = this.#attempt.settings
    let lateMs = 0
    if (pace === 'backlog' || this.reaches(wakeAt)) {
      // Work is waiting.
    } else if (this.#waitsForTicks) {
      const tick = this.#tickAt(this.#lastLook) + intervalMs
      // One interval at most, in case the clock was set back.
      if (clock.now() < tick) await this.#attempt.sleep(Math.min(tick - clock.now(), intervalMs))
      // A timer may fire a millisecond early.
      if (clock.now() === tick - 1) await this.#attempt.sleep(1)
      lateMs = Math.max(0, clock.now() - tick)
    } else if (pace !== 'none') {
      const untilWakeMs = Math.ceil(wakeAt / intervalMs) * intervalMs - clock.now()
      if (pace === 'throttled') await this.#attempt.sleep(Math.min(THROTTLED_WAIT_MS, untilWakeMs))
      else
        await this.#attempt.sleep(
          untilWakeMs,
          waitForInput && this.#attempt.withDeadline('plan', waitForInput()),
        )
    }
    this.#lastLook = await this.#attempt.checkedNow()
    return lateMs
  }

  /** A batch that is repeated keeps its time, and later ones must come after it. */
  pass(time: number): void {
    this.#lastBatchTime = Math.max(this.#lastBatchTime, time)
  }

  takeBatchTime(): number {
    this.#lastBatchTime = this.batchTime
    return this.#lastBatchTime
  }

  #tickAt(time: number): number {
    const { intervalMs = 1 } = this.#attempt.settings
    return Math.floor(time / intervalMs) * intervalMs
  }
}
