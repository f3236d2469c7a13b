import type { BatchReport, Logger } from '@onceward/core'

/** Shows a run to a person or to a log collector. */
export interface Reporter {
  readonly logger: Logger
  batch(report: BatchReport, worker?: number): void
  /** The last line of a run that did not fail. */
  finish(message: string): void
}
