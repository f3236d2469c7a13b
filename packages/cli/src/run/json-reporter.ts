import { destination, pino } from 'pino'
import { escapedLines } from '../escaped.ts'
import { describeError } from './describe-error.ts'
import { progressText } from './progress-bar.ts'
import type { Reporter } from './reporter.ts'

const PROGRESS_EVERY_MS = 5000

/** One line of JSON per event, on stderr, so that stdout is left to `print()`. */
export function jsonReporter(): Reporter {
  const logger = pino(
    {
      // JSON leaves some control characters unescaped, and a log is often read in a terminal.
      hooks: { streamWrite: escapedLines },
      formatters: { level: (level) => ({ level }) },
      // An error from a supervised worker has been through `describeError` already.
      serializers: { err: (error) => (error instanceof Error ? describeError(error) : error) },
    },
    destination({ fd: 2, sync: true }),
  )
  let progressAt = Number.NEGATIVE_INFINITY
  return {
    logger,
    batch(
      { pipeline, time, records, shuffled, bytes, deadLetters, lateRecords, lag, schedulingDelayMs, phases },
      worker,
    ) {
      const rounded = Object.entries(phases).map(([phase, ms]) => [phase, Math.round(ms * 10) / 10])
      const fields = {
        pipeline,
        batchTime: time,
        worker,
        records,
        shuffled: shuffled || undefined,
        bytes,
        deadLetters,
        lateRecords,
        lag,
        schedulingDelayMs,
      }
      logger.info({ ...fields, ...Object.fromEntries(rounded) }, 'Committed a batch')
    },
    progress(progress) {
      if (performance.now() - progressAt < PROGRESS_EVERY_MS) return
      progressAt = performance.now()
      const { share, offsetsLeft, secondsLeft } = progress
      logger.info(
        { percent: Math.floor(share * 100), offsetsLeft, secondsLeft },
        `Draining: ${progressText(progress)}`,
      )
    },
    finish(message) {
      if (message) logger.info({}, message)
    },
  }
}
