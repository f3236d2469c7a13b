import { abbreviate } from '../../shared/errors.ts'
import { parseIsoTime } from '../../shared/iso-time.ts'

/** A `Date`, milliseconds since 1970, or ISO 8601 text with a zone, such as `'2030-01-31T09:00:00Z'`. */
export type Time = Date | number | string

const LATEST_DATE = 8.64e15

export function millisecondsOf(time: Time): number {
  const ms = typeof time === 'string' ? parseIsoTime(time) : time instanceof Date ? time.getTime() : time
  if (typeof ms === 'number' && Math.abs(ms) <= LATEST_DATE / 2) return Math.floor(ms)
  throw new Error(
    `a time must be a valid Date, milliseconds since 1970 or ISO 8601 text with a zone, but is ${show(time)}`,
  )
}

function show(time: unknown): string {
  if (typeof time === 'string') return `'${abbreviate(time, 40)}'`
  return typeof time === 'number' || time instanceof Date || time === null ? String(time) : typeof time
}
