// Avro and Protobuf hold a time as a count of units since 1970, or since midnight. `digits` gives the unit as
// decimal places of a second: 3 for milliseconds, 6 for microseconds and 9 for nanoseconds.
import {
  hasSeconds,
  hasStandardZone,
  type IsoTime,
  isPastEndOfMonth,
  splitIsoTime,
} from '@onceward/core/internal'
import { unitsAt } from './decimals.ts'

const FIRST_SECOND = BigInt(Date.parse('0001-01-01T00:00:00Z') / 1000)
const LAST_SECOND = BigInt(Date.parse('9999-12-31T23:59:59Z') / 1000)
const MAX_FRACTION_DIGITS = 18

/** Whole seconds, rounded down, and the units that are left. */
export function splitSeconds(units: bigint, digits: number): [bigint, bigint] {
  const perSecond = 10n ** BigInt(digits)
  const rest = ((units % perSecond) + perSecond) % perSecond
  return [(units - rest) / perSecond, rest]
}

/** ISO 8601, with all the digits and no zone. */
export function formatTime(units: bigint, digits: number): string {
  const [seconds, rest] = splitSeconds(units, digits)
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND) throw new Error('a time outside the years 1 to 9999')
  const whole = new Date(Number(seconds) * 1000).toISOString().slice(0, 19)
  return digits === 0 ? whole : `${whole}.${String(rest).padStart(digits, '0')}`
}

/**
 * The units of a `Date` or of ISO 8601 text. Text for a local time must have no zone, and a `Date` for one is
 * taken as UTC.
 */
export function asTime(value: unknown, digits: number, zone: 'zoned' | 'local'): bigint {
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return unitsAt({ units: BigInt(value.getTime()), scale: 3 }, digits)
  }
  const time = typeof value === 'string' ? splitIsoTime(value) : undefined
  const ms =
    time && isAccepted(time) ? Date.parse(`${time.date}T${time.clock}${time.zone || 'Z'}`) : Number.NaN
  if (!time || Number.isNaN(ms)) throw new Error('needs a valid Date or ISO 8601 text')
  if (zone === 'zoned' && !time.zone) throw new Error('needs a time with Z or an offset')
  if (zone === 'local' && time.zone) throw new Error('needs a time with no zone')
  const rest = unitsAt({ units: BigInt(time.fraction), scale: time.fraction.length }, digits)
  return BigInt(ms / 1000) * 10n ** BigInt(digits) + rest
}

/** A time must have its seconds, and midnight must be written as 00:00:00. */
function isAccepted(time: IsoTime): boolean {
  return (
    time.separator !== 't' &&
    hasSeconds(time) &&
    !time.clock.startsWith('24') &&
    time.fraction.length <= MAX_FRACTION_DIGITS &&
    (time.zone === '' || hasStandardZone(time)) &&
    !isPastEndOfMonth(time)
  )
}
