/** Bounds the time and memory that one number can claim. */
const MAX_DIGITS = 1000

/** `units` divided by 10 to the power of `scale`. */
export interface Decimal {
  readonly units: bigint
  readonly scale: number
}

const DECIMAL = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i

function checkDigits(digits: number): void {
  if (!(Math.abs(digits) <= MAX_DIGITS)) throw new Error(`a decimal of over ${MAX_DIGITS} digits`)
}

/** A number stands for the digits that it prints as. */
export function asDecimal(value: unknown): Decimal {
  if (Number.isInteger(value) && !Number.isSafeInteger(value))
    throw new Error('needs a bigint or text at this size')
  const match = ['string', 'number', 'bigint'].includes(typeof value) && DECIMAL.exec(String(value))
  if (!match) throw new Error('needs decimal text, a bigint or a finite number')
  const [, whole = '', fraction = '', exponent = 0] = match
  const scale = fraction.length - Number(exponent)
  checkDigits(whole.length + fraction.length)
  checkDigits(scale)
  return { units: BigInt(whole + fraction), scale }
}

/** The units of the same number at another scale. */
export function unitsAt({ units, scale }: Decimal, wanted: number): bigint {
  checkDigits(wanted)
  if (wanted >= scale) return units * 10n ** BigInt(wanted - scale)
  const divisor = 10n ** BigInt(scale - wanted)
  if (units % divisor !== 0n) throw new Error(`would be rounded to ${wanted} decimal places`)
  return units / divisor
}

export function formatDecimal({ units, scale }: Decimal): string {
  checkDigits(scale)
  if (scale <= 0) return String(units * 10n ** BigInt(-scale))
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0')
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
}

export const digitsOf = (units: bigint): number => String(units < 0n ? -units : units).length

/** Two's complement, big-endian. */
export function unitsFromBytes(bytes: Buffer): bigint {
  if (bytes.length === 0) throw new Error('a decimal with no bytes')
  checkDigits(bytes.length * 2)
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`))
}

/** In as few bytes as will do, unless `size` is given. */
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
