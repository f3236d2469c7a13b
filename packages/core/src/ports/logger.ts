type Log = (fields: object, message: string) => void

/** Where a pipeline reports. A pino or bunyan logger fits as it is. */
export interface Logger {
  /** Details for finding a fault. */
  debug: Log
  /** Claims, hand-overs and pauses. */
  info: Log
  /** Failures that are retried, and risks. */
  warn: Log
  /** What has ended a run. */
  error: Log
}
