/** The exact number `units / 10 ** scale`. */
export interface Decimal {
  readonly units: bigint
  readonly scale: number
}

const DECIMAL = /^([+-]?)(\d{0,2000})(?:\.(\d{0,2000}))?(?:e([+-]?\d{1,3}))?$/i

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? []
  if (whole === '' && fraction === '') return undefined
  const units = BigInt(`${sign}${whole}${fraction}`)
  const scale = fraction.length - Number(exponent)
  return scale >= 0 ? { units, scale } : { units: units * 10n ** BigInt(-scale), scale: 0 }
}

export function formatDecimal({ units, scale }: Decimal): string {
  if (scale === 0) return String(units)
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0')
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale)
  const unitsOf = (each: Decimal): bigint => each.units * 10n ** BigInt(scale - each.scale)
  return { units: unitsOf(a) + unitsOf(b), scale }
}

/** Whether a column with this scale holds the number without rounding. */
export function fitsScale({ units, scale }: Decimal, columnScale: number): boolean {
  return scale <= columnScale || units % 10n ** BigInt(scale - columnScale) === 0n
}
