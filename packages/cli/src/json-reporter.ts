import { destination, pino } from 'pino'
import type { Reporter } from './reporter.ts'

/** Only the code, text and stack: other fields of a driver's error may hold credentials. */
function describeError(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { type: typeof error }
  const { name: type, message, stack, cause, code } = error as NodeJS.ErrnoException
  return {
    type,
    code,
    message,
    stack,
    cause: cause === undefined || depth > 4 ? undefined : describeError(cause, depth + 1),
  }
}

/** One line of JSON per event, on stderr, so that stdout is left to `print()`. */
export function jsonReporter(): Reporter {
  const logger = pino(
    { formatters: { level: (level) => ({ level }) }, serializers: { err: describeError } },
    destination({ fd: 2, sync: true }),
  )
  return {
    logger,
    batch({ pipeline, time, records, bytes, deadLetters, lateRecords, lag, schedulingDelayMs, phases }) {
      const rounded = Object.entries(phases).map(([phase, ms]) => [phase, Math.round(ms * 10) / 10])
      const fields = {
        pipeline,
        batchTime: time,
        records,
        bytes,
        deadLetters,
        lateRecords,
        lag,
        schedulingDelayMs,
      }
      logger.info({ ...fields, ...Object.fromEntries(rounded) }, 'Committed a batch')
    },
    finish: (message) => logger.info({}, message),
  }
}
