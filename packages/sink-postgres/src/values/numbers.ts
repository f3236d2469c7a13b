import {
  type Decimal,
  decimalOf,
  decimalsAreEqual,
  fitsScale,
  formatDecimal,
  splitDecimal,
} from '@onceward/core/internal'

/** These bound the time and memory that one number can take. The first counts each side of the point. */
const MAX_DIGITS = 2000
const MAX_EXPONENT_DIGITS = 3

/** Gives `undefined` for text that is not a decimal number, or is too large a one. */
export function parseDecimal(given: string): Decimal | undefined {
  const text = splitDecimal(given)
  if (!text || text.whole.length > MAX_DIGITS || text.fraction.length > MAX_DIGITS) return undefined
  const { exponent } = text
  const isExponentTooLong =
    exponent.length > MAX_EXPONENT_DIGITS && exponent.replace(/^[+-]/, '').length > MAX_EXPONENT_DIGITS
  return isExponentTooLong ? undefined : decimalOf(text)
}

export function integerEncoder(bits: number): (value: unknown) => string {
  const limit = 2 ** (bits - 1)
  return (value) => {
    const exact = typeof value === 'string' && /^[+-]?\d{1,30}$/.test(value) ? BigInt(value) : value
    if (typeof exact !== 'bigint' && !Number.isSafeInteger(exact)) {
      throw new Error('needs a bigint, or a number that is a safe integer')
    }
    if ((exact as number) < -limit || (exact as number) >= limit)
      throw new Error(`holds ${bits}-bit integers`)
    return String(exact)
  }
}

function asDecimal(value: unknown): Decimal {
  const numeric = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string'
  const decimal = numeric ? parseDecimal(String(value)) : undefined
  if (!decimal) throw new Error('needs a finite number, a bigint or decimal text')
  return decimal
}

export function numericEncoder(modifier: number): (value: unknown) => string {
  // The scale is the signed low 11 bits of the type modifier, after its 4-byte header.
  const scale = modifier < 0 ? Number.POSITIVE_INFINITY : ((modifier - 4) << 21) >> 21
  return (value) => {
    const decimal = asDecimal(value)
    if (!fitsScale(decimal, scale))
      throw new Error(`would round to ${scale} decimal places; round it yourself`)
    return formatDecimal(decimal)
  }
}

export function encodeDouble(value: unknown): string {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value)
  const given = asDecimal(value)
  const held = parseDecimal(String(Number(value)))
  if (!held || !decimalsAreEqual(held, given)) {
    throw new Error('would round it; pass a number')
  }
  return String(Number(value))
}

/** Takes a number that a `real` holds exactly, or that it prints with the same digits, such as 0.1. */
export function encodeReal(value: unknown): string {
  const text = encodeDouble(value)
  const given = Number(text)
  const held = Math.fround(given)
  if (Object.is(held, given)) return text
  for (let digits = 1; digits <= 9; digits++) {
    const printed = Number(held.toPrecision(digits))
    if (Math.fround(printed) !== held) continue
    if (printed === given) return text
    break
  }
  throw new Error('would round it; use Math.fround, or a double precision column')
}
