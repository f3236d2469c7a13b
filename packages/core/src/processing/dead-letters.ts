import type { RecordFailure } from '../pass/record-failure.ts'
import { RecordWalk } from '../pass/record-index.ts'
import type { DeadLetter } from '../ports/commit.ts'
import { abbreviate, messageOf, OncewardError } from '../shared/errors.ts'
import type { ReadBatch } from './batch.ts'

const MAX_ERROR_LENGTH = 4000

/** Finds the raw record behind each failure. */
export function deadLettersOf(
  batch: ReadBatch,
  badRecords: ReadonlyMap<number, RecordFailure>,
): DeadLetter[] {
  const letters: DeadLetter[] = []
  if (badRecords.size === 0) return letters
  for (const walk = new RecordWalk(batch); letters.length < badRecords.size && walk.next(); ) {
    const failure = badRecords.get(walk.origin)
    if (!failure) continue
    const {
      cursor: record,
      part: { range },
    } = walk
    const field = (start: number, end: number) => (start < 0 ? null : record.bytes.subarray(start, end))
    const place = record.place?.()
    letters.push({
      source: range.source,
      topic: range.topic,
      partition: range.partition,
      offset: record.offset(),
      timestamp: record.timestamp(),
      key: field(record.keyStart, record.keyEnd),
      value: field(record.valueStart, record.valueEnd),
      headers: record.headers(),
      stage: failure.stage,
      operator: failure.operator,
      error: abbreviate(`${place ? `${place}: ` : ''}${messageOf(failure.error)}`, MAX_ERROR_LENGTH),
    })
  }
  return letters
}

const FAILURES = {
  decode: 'cannot be decoded',
  process: 'made an operator throw',
  output: 'cannot be written',
}

/** The error that stops a pipeline which keeps no dead letters. */
export function badRecordError(batch: ReadBatch, origin: number, failure: RecordFailure): OncewardError {
  const [letter] = deadLettersOf(batch, new Map([[origin, failure]]))
  const { topic, partition, offset, operator, stage, error } = letter as DeadLetter
  return new OncewardError('BAD_RECORD', `A record ${FAILURES[stage]}: ${abbreviate(error, 500)}`, {
    operator: stage === 'decode' ? undefined : operator,
    topic,
    partition,
    offset,
    remedy:
      "Nothing was lost. Fix the cause and restart, or set onBadRecord: 'dead-letter' to set such records aside.",
    cause: failure.error,
  })
}
