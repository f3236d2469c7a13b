const whole = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 })
const short = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 })
const rough = new Intl.NumberFormat('en-US', {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 1,
  roundingPriority: 'lessPrecision',
})

export const count = (value: number): string => whole.format(value)
export const compact = (value: number): string => short.format(value)
export const rate = (value: number): string => (value < 10 ? rough.format(value) : count(value))

/** Offsets come as text, since they may not fit a number. */
export const offset = (digits: string): string => whole.format(BigInt(digits))

export const plural = (value: number, one: string, many = `${one}s`): string =>
  `${count(value)} ${value === 1 ? one : many}`

export const estimate = (found: { count: number; estimated: boolean }): string =>
  found.estimated ? `about ${compact(found.count)}` : count(found.count)

type Units = readonly (readonly [size: number, name: string])[]

function scaled(value: number, units: Units): string {
  const [size, name] = units.findLast(([size], index) => index === 0 || value >= size) as Units[number]
  return `${rough.format(value / size)} ${name}`
}

const TIMES: Units = [
  [1, 'ms'],
  [1000, 's'],
  [60_000, 'min'],
  [3_600_000, 'h'],
  [86_400_000, 'd'],
]
const SIZES: Units = [
  [1, 'B'],
  [1e3, 'kB'],
  [1e6, 'MB'],
  [1e9, 'GB'],
  [1e12, 'TB'],
]

export const duration = (ms: number): string => scaled(ms, TIMES)
export const bytes = (size: number): string => scaled(size, SIZES)

export function ago(time: number, now: number): string {
  const found = TIMES.findLast(([size]) => now - time >= 2 * size && size > 1)
  return found ? `${Math.floor((now - time) / found[0])} ${found[1]} ago` : 'just now'
}

export const clock = (time: number): string => new Date(time).toLocaleTimeString('en-GB')

/** An event time may be beyond what a date can hold. */
export const instant = (time: number): string =>
  Math.abs(time) > 8.64e15
    ? String(time)
    : new Date(time)
        .toISOString()
        .replace('T', ' ')
        .replace(/\.\d+Z/, ' UTC')

/** Escapes characters that would be invisible, or would reorder the text around them. */
export const visible = (text: string): string =>
  text.replace(
    /(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
