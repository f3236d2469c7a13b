// Times are counts of units since 1970 or midnight. `digits` is the unit, as decimal places of a second.
import { unitsAt } from './decimals.ts'

const FIRST_SECOND = BigInt(Date.parse('0001-01-01T00:00:00Z') / 1000)
const LAST_SECOND = BigInt(Date.parse('9999-12-31T23:59:59Z') / 1000)
const ISO = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,18}))?(Z|[+-]\d\d:\d\d)?$/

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

/** A local time has no zone. A `Date` given for one is taken as UTC. */
export function asTime(value: unknown, digits: number, zone: 'zoned' | 'local'): bigint {
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return unitsAt({ units: BigInt(value.getTime()), scale: 3 }, digits)
  }
  const [, day, time, fraction = '0', offset] = (typeof value === 'string' && ISO.exec(value)) || []
  const ms = Date.parse(`${day}T${time}${offset ?? 'Z'}`)
  // Date.parse takes February 30 for a day in March.
  if (Number.isNaN(ms) || !new Date(`${day}T${time}Z`).toISOString().startsWith(`${day}T${time}`)) {
    throw new Error('needs a valid Date or ISO 8601 text')
  }
  if (zone === 'zoned' && !offset) throw new Error('needs a time with Z or an offset')
  if (zone === 'local' && offset) throw new Error('needs a time with no zone')
  const rest = unitsAt({ units: BigInt(fraction), scale: fraction.length }, digits)
  return BigInt(ms / 1000) * 10n ** BigInt(digits) + rest
}
