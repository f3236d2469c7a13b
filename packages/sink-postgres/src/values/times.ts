// Only forms that mean the same under every TimeZone and DateStyle setting are taken.

const ISO = /^\d{4}-\d\d-\d\d(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i
const INFINITE = /^-?infinity$/

function read(value: unknown) {
  const text = value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : value
  if (typeof text === 'string' && INFINITE.test(text)) return { text, infinite: true, digits: 0, isUtc: true }
  const match = typeof text === 'string' ? ISO.exec(text) : null
  if (!match) throw new Error('needs a valid Date or ISO 8601 text, with a year of four digits')
  const [, time, fraction = '', zone] = match
  let digits = fraction.length
  while (fraction[digits - 1] === '0') digits--
  return { text: match[0], time, digits, zone, isUtc: !/[1-9]/.test(zone ?? '') }
}

export function timestampEncoder(modifier: number, withZone: boolean): (value: unknown) => string {
  const precision = modifier < 0 ? 6 : modifier
  return (value) => {
    const { text, infinite, digits, zone, isUtc } = read(value)
    if (withZone && !zone && !infinite) throw new Error('needs a time with Z or an offset')
    if (!withZone && !isUtc) throw new Error('would drop the offset; pass a Date, which is written as UTC')
    if (digits > precision) throw new Error(`would round the seconds to ${precision} decimal places`)
    return text
  }
}

export function encodeDate(value: unknown): string {
  const { text, time = '', digits, isUtc } = read(value)
  if (/[1-9]/.test(time) || digits > 0 || !isUtc)
    throw new Error("would drop the time of day; pass 'YYYY-MM-DD'")
  return text.slice(0, 10)
}
