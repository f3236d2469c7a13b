// Exact decimal numbers, for every package that reads, writes or adds them.
//
// Nothing here rounds. Nothing here limits the size of a number either, because each caller has limits and error
// messages of its own. A short text such as `1e999999999` stands for a huge number, so a caller must check the
// `DecimalText` of untrusted input before it calls `decimalOf`.
//
// A decimal library such as decimal.js is not used. Avro, Protobuf and PostgreSQL need the scale kept as it was
// written, so that 1.50 stays 1.50, and `bigint` already does the arithmetic.

/** The exact number `units / 10 ** scale`. The scale may be negative. 1.50 is `{ units: 150n, scale: 2 }`. */
export interface Decimal {
  readonly units: bigint
  readonly scale: number
}

/** The parts of decimal text such as `-12.50e+3`. A part that the text leaves out is empty. */
export interface DecimalText {
  readonly sign: string
  /** The digits before the point. */
  readonly whole: string
  readonly point: string
  /** The digits after the point. */
  readonly fraction: string
  /** What follows the `e`, with its sign. */
  readonly exponent: string
}

const DECIMAL = /^([+-]?)(\d*)(?:(\.)(\d*))?(?:e([+-]?\d+))?$/i

/** Gives `undefined` if the text is not a decimal number. `.5` and `5.` are taken. */
export function splitDecimal(text: string): DecimalText | undefined {
  const match = DECIMAL.exec(text)
  if (!match) return undefined
  const [, sign = '', whole = '', point = '', fraction = '', exponent = ''] = match
  return whole === '' && fraction === '' ? undefined : { sign, whole, point, fraction, exponent }
}

export function decimalOf({ sign, whole, fraction, exponent }: DecimalText): Decimal {
  const scale = exponent === '' ? fraction.length : fraction.length - Number(exponent)
  return { units: BigInt(sign + whole + fraction), scale }
}

/** Plain digits with no exponent, and with as many decimal places as the scale says. */
export function formatDecimal({ units, scale }: Decimal): string {
  if (scale <= 0) return String(shifted(units, -scale))
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0')
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
}

/** Whether the number can be written with `wanted` decimal places without rounding. */
export function fitsScale({ units, scale }: Decimal, wanted: number): boolean {
  return scale <= wanted || units % 10n ** BigInt(scale - wanted) === 0n
}

/** The units of the same number at another scale, or `undefined` if that would round it. */
export function unitsAtScale(decimal: Decimal, wanted: number): bigint | undefined {
  const { units, scale } = decimal
  if (scale <= wanted) return shifted(units, wanted - scale)
  return fitsScale(decimal, wanted) ? units / 10n ** BigInt(scale - wanted) : undefined
}

/** The units of both numbers at the larger of their scales, where they can be compared or divided. */
export function atOneScale(a: Decimal, b: Decimal): [bigint, bigint] {
  const scale = Math.max(a.scale, b.scale)
  return [shifted(a.units, scale - a.scale), shifted(b.units, scale - b.scale)]
}

/** Compares by value, so 1.5 equals 1.50. */
export function decimalsAreEqual(a: Decimal, b: Decimal): boolean {
  const [x, y] = atOneScale(a, b)
  return x === y
}

/** The sum has the larger of the two scales. */
export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const [x, y] = atOneScale(a, b)
  return { units: x + y, scale: Math.max(a.scale, b.scale) }
}

const shifted = (units: bigint, places: number): bigint =>
  places === 0 ? units : units * 10n ** BigInt(places)
