import { addDecimals, type Decimal, formatDecimal } from '@onceward/core/internal'
import type { ColumnType } from './encoder.ts'
import { parseDecimal } from './numbers.ts'

const INTEGER_LIMITS: Readonly<Record<string, bigint>> = { int2: 2n ** 15n, int4: 2n ** 31n, int8: 2n ** 63n }

/** The sum of two encoded numbers, or `undefined` if it overflows their base type. */
export function addCells({ base }: ColumnType, a: string, b: string): string | undefined {
  const limit = INTEGER_LIMITS[base]
  if (limit) {
    const sum = BigInt(a) + BigInt(b)
    return sum < limit && sum >= -limit ? String(sum) : undefined
  }
  if (base === 'numeric')
    return formatDecimal(addDecimals(parseDecimal(a) as Decimal, parseDecimal(b) as Decimal))
  const [x, y] = [Number(a), Number(b)]
  const held = base === 'float4' ? Math.fround(x + y) : x + y
  return Number.isFinite(held) || !Number.isFinite(x) || !Number.isFinite(y) ? String(x + y) : undefined
}
