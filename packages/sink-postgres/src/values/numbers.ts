import { fitsScale, formatDecimal, parseDecimal } from './decimal.ts'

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

function decimalOf(value: unknown) {
  const numeric = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string'
  const decimal = numeric ? parseDecimal(String(value)) : undefined
  if (!decimal) throw new Error('needs a finite number, a bigint or decimal text')
  return decimal
}

export function numericEncoder(modifier: number): (value: unknown) => string {
  // The scale is the signed low 11 bits of the type modifier, after its 4-byte header.
  const scale = modifier < 0 ? Number.POSITIVE_INFINITY : ((modifier - 4) << 21) >> 21
  return (value) => {
    const decimal = decimalOf(value)
    if (!fitsScale(decimal, scale))
      throw new Error(`would round to ${scale} decimal places; round it yourself`)
    return formatDecimal(decimal)
  }
}

export function encodeDouble(value: unknown): string {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value)
  const given = decimalOf(value)
  const held = parseDecimal(String(Number(value)))
  if (!held || held.units * 10n ** BigInt(given.scale) !== given.units * 10n ** BigInt(held.scale)) {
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
