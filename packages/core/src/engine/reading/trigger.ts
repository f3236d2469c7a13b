import type { Remainder } from '../../processing/batch.ts'
import type { AttemptScope } from '../attempt-scope.ts'

/** What the last read left behind. `idle`: it found no input at all. */
export type Pace = Remainder | 'idle'

export interface TriggerParts {
  readonly scope: AttemptScope
  /** `undefined` for a continuous trigger. */
  readonly intervalMs: number | undefined
  /** A drain does not wait for the interval. */
  readonly isDraining: boolean
  readonly lastBatchTime: number
  /** The time, once it is known that the clock can be trusted. */
  readonly checkedNow: () => Promise<number>
}

const THROTTLED_WAIT_MS = 250

/** Decides when the next batch starts, and what its time is. */
export class Trigger {
  readonly #parts: TriggerParts
  readonly #intervalMs: number
  readonly #waitsForInterval: boolean
  /** When the last wait ended. */
  #wokeAt = 0
  #lastBatchTime: number

  constructor(parts: TriggerParts) {
    this.#parts = parts
    this.#intervalMs = parts.intervalMs ?? 1
    this.#lastBatchTime = parts.lastBatchTime
    this.#waitsForInterval = parts.intervalMs !== undefined && !parts.isDraining
  }

  /** The time that a batch would get now: a multiple of the interval, as in Spark, or just after the last. */
  get batchTime(): number {
    return Math.max(this.#lastBatchTime + 1, this.#intervalStart)
  }

  /** No batch has run in this interval yet. */
  get isNewInterval(): boolean {
    return this.#waitsForInterval && this.#intervalStart > this.#lastBatchTime
  }

  /** Whether a batch would be late enough for work that is due at `time`. */
  reaches(time: number): boolean {
    return time <= Math.max(this.#lastBatchTime, this.#intervalStart)
  }

  /** Waits until the next batch is due, and returns by how many milliseconds it is late. */
  async wait(pace: Pace, wakeAt: number, waitForInput: (() => Promise<void>) | undefined): Promise<number> {
    const { scope, checkedNow } = this.#parts
    const { clock } = scope
    const intervalMs = this.#intervalMs
    let lateMs = 0
    if (pace === 'backlog' || this.reaches(wakeAt)) {
      // Work is waiting.
    } else if (this.#waitsForInterval) {
      const next = this.#intervalStart + intervalMs
      // One interval at most, in case the clock was set back.
      if (clock.now() < next) await scope.sleep(Math.min(next - clock.now(), intervalMs))
      // A timer may fire a millisecond early.
      if (clock.now() === next - 1) await scope.sleep(1)
      lateMs = Math.max(0, clock.now() - next)
    } else if (pace !== 'none') {
      const untilWakeMs = Math.ceil(wakeAt / intervalMs) * intervalMs - clock.now()
      if (pace === 'throttled') await scope.sleep(Math.min(THROTTLED_WAIT_MS, untilWakeMs))
      else await scope.sleep(untilWakeMs, waitForInput && scope.withDeadline('plan', waitForInput()))
    }
    this.#wokeAt = await checkedNow()
    return lateMs
  }

  /** A batch that is repeated keeps its time, and later ones must come after it. */
  moveAfter(time: number): void {
    this.#lastBatchTime = Math.max(this.#lastBatchTime, time)
  }

  takeBatchTime(): number {
    this.#lastBatchTime = this.batchTime
    return this.#lastBatchTime
  }

  /** The time for a batch of dead letters, which waits for no interval. One that was pinned keeps its own. */
  async timeForLetters(pinnedTime: number | undefined): Promise<number> {
    this.#wokeAt = await this.#parts.checkedNow()
    if (pinnedTime !== undefined) this.moveAfter(pinnedTime)
    return pinnedTime ?? this.takeBatchTime()
  }

  get #intervalStart(): number {
    return Math.floor(this.#wokeAt / this.#intervalMs) * this.#intervalMs
  }
}
