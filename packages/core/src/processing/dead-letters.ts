import { abbreviate, messageOf, OncewardError } from '../errors.ts'
import type { DeadLetter } from '../ports/store.ts'
import type { ReadBatch } from './batch.ts'
import { RecordWalk } from './record-index.ts'
import type { Verdict } from './verdict.ts'

const MAX_ERROR_LENGTH = 4000

/** Finds the raw record behind each verdict. */
export function deadLettersOf(batch: ReadBatch, verdicts: ReadonlyMap<number, Verdict>): DeadLetter[] {
  const letters: DeadLetter[] = []
  if (verdicts.size === 0) return letters
  for (const walk = new RecordWalk(batch); letters.length < verdicts.size && walk.next(); ) {
    const verdict = verdicts.get(walk.origin)
    if (!verdict) continue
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
      stage: verdict.stage,
      operator: verdict.operator,
      error: abbreviate(`${place ? `${place}: ` : ''}${messageOf(verdict.error)}`, MAX_ERROR_LENGTH),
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
export function badRecordError(batch: ReadBatch, origin: number, verdict: Verdict): OncewardError {
  const [letter] = deadLettersOf(batch, new Map([[origin, verdict]]))
  const { topic, partition, offset, operator, stage, error } = letter as DeadLetter
  return new OncewardError('BAD_RECORD', `A record ${FAILURES[stage]}: ${abbreviate(error, 500)}`, {
    operator: stage === 'decode' ? undefined : operator,
    topic,
    partition,
    offset,
    remedy:
      "Nothing was lost. Fix the cause and restart, or set onBadRecord: 'dead-letter' to set such records aside.",
    cause: verdict.error,
  })
}
