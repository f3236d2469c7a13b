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

  /** Waits until the next batch is due, and returns by how many milliseconds it is late. */
  async wait(pace: Pace, waitForInput: () => Promise<void>): Promise<number> {
    const { clock, intervalMs = 0 } = this.#attempt.settings
    let lateMs = 0
    if (this.#waitsForTicks && pace !== 'backlog') {
      const tick = this.#tickAt(this.#lastLook) + intervalMs
      // One interval at most, in case the clock was set back.
      if (clock.now() < tick) await this.#attempt.sleep(Math.min(tick - clock.now(), intervalMs))
      // A timer may fire a millisecond early.
      if (clock.now() === tick - 1) await this.#attempt.sleep(1)
      lateMs = Math.max(0, clock.now() - tick)
    } else if (pace === 'throttled') {
      await this.#attempt.sleep(THROTTLED_WAIT_MS)
    } else if (pace === 'idle') {
      await this.#attempt.withDeadline('plan', waitForInput())
    }
    this.#lastLook = clock.now()
    return lateMs
  }

  /** A multiple of the interval, as in Spark. Further batches within one interval count up from it. */
  nextBatchTime(): number {
    this.#lastBatchTime = Math.max(this.#lastBatchTime + 1, this.#tickAt(this.#lastLook))
    return this.#lastBatchTime
  }

  #tickAt(time: number): number {
    const { intervalMs = 1 } = this.#attempt.settings
    return Math.floor(time / intervalMs) * intervalMs
  }
}
