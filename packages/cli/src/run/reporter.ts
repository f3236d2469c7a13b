import type { BatchReport, Logger } from '@onceward/core'
import type { Progress } from './drain-progress.ts'

/** Shows a run to a person or to a log collector. */
export interface Reporter {
  readonly logger: Logger
  batch(report: BatchReport, worker?: number): void
  /** Called twice a second during a drain. */
  progress(progress: Progress): void
  /** Ends the output with a closing line. A run that failed passes none, so that its error comes last. */
  finish(message: string | undefined): void
}
