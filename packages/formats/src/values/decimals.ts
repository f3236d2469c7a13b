// Decimals as Avro and Protobuf hold them: the limits on their size, and their units as bytes.
import { type Decimal, decimalOf, formatDecimal, splitDecimal, unitsAtScale } from '@onceward/core/internal'

/** Bounds the time and memory that one number can take. */
const MAX_DIGITS = 1000

function checkDigits(digits: number): void {
  if (!(Math.abs(digits) <= MAX_DIGITS)) throw new Error(`a decimal of over ${MAX_DIGITS} digits`)
}

/** A number is taken as the digits that it prints as. Text needs a digit on each side of its point. */
export function asDecimal(value: unknown): Decimal {
  if (Number.isInteger(value) && !Number.isSafeInteger(value))
    throw new Error('needs a bigint or text at this size')
  const text = ['string', 'number', 'bigint'].includes(typeof value) && splitDecimal(String(value))
  if (!text || text.whole === '' || (text.point && text.fraction === ''))
    throw new Error('needs decimal text, a bigint or a finite number')
  checkDigits(text.sign.length + text.whole.length + text.fraction.length)
  const decimal = decimalOf(text)
  checkDigits(decimal.scale)
  return decimal
}

/** The units of the same number at another scale. Throws if that would round it. */
export function unitsAt(decimal: Decimal, scale: number): bigint {
  checkDigits(scale)
  const units = unitsAtScale(decimal, scale)
  if (units === undefined) throw new Error(`would be rounded to ${scale} decimal places`)
  return units
}

/** The text of a decoded decimal. Its scale is checked, since that may come from the message. */
export function decodedText(decimal: Decimal): string {
  checkDigits(decimal.scale)
  return formatDecimal(decimal)
}

export const digitsOf = (units: bigint): number => String(units < 0n ? -units : units).length

/** Reads a big-endian integer in two's complement. */
export function unitsFromBytes(bytes: Buffer): bigint {
  if (bytes.length === 0) throw new Error('a decimal with no bytes')
  checkDigits(bytes.length * 2)
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`))
}

/** The reverse of `unitsFromBytes`. It uses as few bytes as possible, unless `size` is given. */
export function unitsToBytes(units: bigint, size?: number): Buffer {
  const needed = ((units < 0n ? ~units : units).toString(2).length >> 3) + 1
  const length = size ?? needed
  if (needed > length) throw new Error(`does not fit in ${length} bytes`)
  return Buffer.from(
    BigInt.asUintN(length * 8, units)
      .toString(16)
      .padStart(length * 2, '0'),
    'hex',
  )
}
