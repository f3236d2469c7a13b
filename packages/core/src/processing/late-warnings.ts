import type { Clock } from '../ports/clock.ts'
import type { Logger } from '../ports/logger.ts'

const REPEAT_AFTER_MS = 600_000

/** Says that an operator drops late items, but not with every batch. */
export class LateWarnings {
  readonly #warnedAt = new Map<string, number>()
  readonly #pipeline: string
  readonly #clock: Clock
  readonly #logger: Logger

  constructor(pipeline: string, clock: Clock, logger: Logger) {
    this.#pipeline = pipeline
    this.#clock = clock
    this.#logger = logger
  }

  warnOf(operator: string): void {
    const now = this.#clock.elapsed()
    if (now - (this.#warnedAt.get(operator) ?? Number.NEGATIVE_INFINITY) < REPEAT_AFTER_MS) return
    this.#warnedAt.set(operator, now)
    this.#logger.warn(
      { pipeline: this.#pipeline, operator },
      `${operator} drops items that are behind the watermark. Raise maxDelay or idleAfter of eventTime(), or keep them with .late().`,
    )
  }
}
