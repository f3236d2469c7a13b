import { asText, type Fields } from '../values/checks.ts'
import {
  asDecimal,
  decodedText,
  digitsOf,
  unitsAt,
  unitsFromBytes,
  unitsToBytes,
} from '../values/decimals.ts'
import { asTime, formatTime } from '../values/times.ts'

/**
 * A logical type, such as a date or a decimal. It converts between the raw Avro value and the value that
 * users see.
 */
export interface Logical {
  readonly name: string
  /** Set if `decode` gives a `Date`. All other logical types give text. */
  readonly givesDate?: boolean
  decode(raw: never): string | Date
  encode(value: unknown): unknown
}

const DIGITS: Readonly<Record<string, number>> = { millis: 3, micros: 6, nanos: 9 }
const DAY_SECONDS = 86_400n
const MAX_DATE_MS = 8_640_000_000_000_000n

/** As the specification asks, a logical type that is unknown or invalid is ignored. */
export function logicalOf(attributes: Fields): Logical | undefined {
  const { type, logicalType: name, size } = attributes
  if (typeof name !== 'string') return undefined
  const [, family, unit = ''] = /^(.*)-(millis|micros|nanos)$/.exec(name) ?? []
  const digits = DIGITS[unit] ?? 0
  if (name === 'decimal' && (type === 'bytes' || type === 'fixed')) return decimal(attributes)
  if (name === 'uuid' && type === 'fixed' && size === 16) return uuid
  if (name === 'date' && type === 'int') return date
  if ((name === 'time-millis' && type === 'int') || (name === 'time-micros' && type === 'long')) {
    return timeOfDay(name, digits)
  }
  if (type !== 'long') return undefined
  if (name === 'timestamp-millis') return instant
  if (family === 'timestamp') return timestamp(name, digits, 'zoned')
  return family === 'local-timestamp' ? timestamp(name, digits, 'local') : undefined
}

function decimal(attributes: Fields): Logical | undefined {
  const {
    precision,
    scale = 0,
    size,
    type,
  } = attributes as Fields & Record<'precision' | 'scale' | 'size', number>
  if (!Number.isInteger(precision) || !Number.isInteger(scale) || scale < 0 || scale > precision)
    return undefined
  return {
    name: 'decimal',
    decode: (bytes: Buffer) => decodedText({ units: unitsFromBytes(bytes), scale }),
    encode(value) {
      const units = unitsAt(asDecimal(value), scale)
      if (digitsOf(units) > precision) throw new Error(`has more than ${precision} digits`)
      return unitsToBytes(units, type === 'fixed' ? size : undefined)
    },
  }
}

const uuid: Logical = {
  name: 'uuid',
  decode: (bytes: Buffer) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  encode(value) {
    if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(asText(value))) throw new Error('needs a UUID')
    return Buffer.from(asText(value).replaceAll('-', ''), 'hex')
  },
}

const date: Logical = {
  name: 'date',
  decode: (days: number) => formatTime(BigInt(days) * DAY_SECONDS, 0).slice(0, 10),
  encode(value) {
    const ms = asTime(typeof value === 'string' ? `${value}T00:00:00` : value, 3, 'local')
    if (ms % (DAY_SECONDS * 1000n) !== 0n) throw new Error("would drop the time of day; pass 'YYYY-MM-DD'")
    return ms / (DAY_SECONDS * 1000n)
  },
}

const instant: Logical = {
  name: 'timestamp-millis',
  givesDate: true,
  decode(ms: bigint) {
    if (ms > MAX_DATE_MS || ms < -MAX_DATE_MS) throw new Error('a time that no Date can hold')
    return new Date(Number(ms))
  },
  encode: (value) => asTime(value, 3, 'zoned'),
}

const timestamp = (name: string, digits: number, zone: 'zoned' | 'local'): Logical => ({
  name,
  decode: (units: bigint) => `${formatTime(units, digits)}${zone === 'zoned' ? 'Z' : ''}`,
  encode: (value) => asTime(value, digits, zone),
})

const timeOfDay = (name: string, digits: number): Logical => ({
  name,
  decode(units: number | bigint) {
    const [day, time = ''] = formatTime(BigInt(units), digits).split('T')
    if (day !== '1970-01-01') throw new Error('not a time of day')
    return time
  },
  encode: (value) => asTime(`1970-01-01T${asText(value)}`, digits, 'local'),
})
