// Encoders for dates and timestamps. They take only forms that mean the same under every TimeZone and DateStyle
// setting. Whether the day and the hour exist is left to the server.
import { splitIsoTime } from '@onceward/core/internal'

/** What the encoders need to know about a value. */
interface Time {
  readonly text: string
  readonly isInfinite: boolean
  readonly clock: string
  /** The decimal places of the seconds, without trailing zeros. */
  readonly digits: number
  readonly zone: string
}

function read(value: unknown): Time {
  const text = value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : value
  if (text === 'infinity' || text === '-infinity')
    return { text, isInfinite: true, clock: '', digits: 0, zone: '' }
  const time = typeof text === 'string' && splitIsoTime(text)
  if (!time) throw new Error('needs a valid Date or ISO 8601 text, with a year of four digits')
  const { clock, fraction, zone } = time
  let digits = fraction.length
  while (digits > 0 && fraction[digits - 1] === '0') digits--
  return { text, isInfinite: false, clock, digits, zone }
}

/** Whether a clock time or a zone's offset is other than zero. */
const isNonZero = (part: string): boolean => /[1-9]/.test(part)

export function timestampEncoder(modifier: number, withZone: boolean): (value: unknown) => string {
  const precision = modifier < 0 ? 6 : modifier
  return (value) => {
    const { text, isInfinite, digits, zone } = read(value)
    if (withZone && !zone && !isInfinite) throw new Error('needs a time with Z or an offset')
    if (!withZone && isNonZero(zone))
      throw new Error('would drop the offset; pass a Date, which is written as UTC')
    if (digits > precision) throw new Error(`would round the seconds to ${precision} decimal places`)
    return text
  }
}

export function encodeDate(value: unknown): string {
  const { text, clock, digits, zone } = read(value)
  if (isNonZero(clock) || digits > 0 || isNonZero(zone))
    throw new Error("would drop the time of day; pass 'YYYY-MM-DD'")
  return text.slice(0, 10)
}
