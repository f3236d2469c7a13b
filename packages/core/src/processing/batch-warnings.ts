import type { Clock } from '../ports/clock.ts'
import type { UntrustedTimes } from '../ports/commit.ts'
import type { Logger } from '../ports/logger.ts'

const REPEAT_AFTER_MS = 600_000

const UNTRUSTED: Readonly<Record<UntrustedTimes['cause'], string>> = {
  'record-timestamps':
    "are later than their records' timestamps, by more than maxFuture. The producer may give Kafka timestamps in seconds, or 0: make them milliseconds, or raise maxFuture",
  'event-times':
    'lie in the future, by more than maxFuture. They may be microseconds or nanoseconds: make time() give milliseconds',
}

/** Warns of what an operator has met in a batch, but not with every batch. */
export class BatchWarnings {
  readonly #warnedAt = new Map<string, number>()
  readonly #pipeline: string
  readonly #clock: Clock
  readonly #logger: Logger

  constructor(pipeline: string, clock: Clock, logger: Logger) {
    this.#pipeline = pipeline
    this.#clock = clock
    this.#logger = logger
  }

  dropsLate(operator: string): void {
    this.warn(
      operator,
      `${operator} drops items that are behind the watermark. Raise maxDelay or idleAfter of eventTime(), or keep them with .late().`,
    )
  }

  distrusts(operator: string, { items, cause }: UntrustedTimes): void {
    this.warn(
      operator,
      `${operator} cannot move the watermark, so windows stay open: a partition's event times (${items} in this batch) all ${UNTRUSTED[cause]}.`,
    )
  }

  warn(operator: string, message: string): void {
    const now = this.#clock.elapsed()
    if (now - (this.#warnedAt.get(operator) ?? Number.NEGATIVE_INFINITY) < REPEAT_AFTER_MS) return
    this.#warnedAt.set(operator, now)
    this.#logger.warn({ pipeline: this.#pipeline, operator }, message)
  }
}
