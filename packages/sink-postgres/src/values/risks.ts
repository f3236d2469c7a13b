// Which encoded values the server may still refuse. Calling a good value risky only costs a query, so these
// tests err on that side.
import type { ColumnType } from './encoder.ts'

export type IsRisky = (cell: string) => boolean

/** For these types, the encoder checks everything that the server does. */
const FULLY_CHECKED = /^(int[248]|float[48]|bool|json|bytea|uuid|text|varchar|bpchar)$/

const DAY =
  /(?!0000)\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)/
const TIME = /[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?/
const VALID_TIME = new RegExp(`^${DAY.source}(?:${TIME.source})?$`)

/** Escapes that `jsonb` cannot store, and numbers that may overflow `numeric`. */
const ODD_JSON = /\\u(?:0000|d[89a-f])|[:,[\s]-?[\d.]+e[+-]?\d{4}|^-?[\d.]+e|(?<!\d)\d{5000}/i

/** Returns `undefined` if the server takes every value that the type's encoder lets through. */
export function riskOf({ base, isArray, modifier }: ColumnType): IsRisky | undefined {
  const isFullyChecked = FULLY_CHECKED.test(base) || (base === 'numeric' && modifier < 0)
  // The server refuses nested arrays of unequal lengths, which the encoder does not check.
  if (isArray) return isFullyChecked ? (cell) => cell.includes('{', 1) : () => true
  if (isFullyChecked) return undefined
  if (base === 'numeric') return precisionRisk(modifier)
  if (base === 'jsonb') return (cell) => ODD_JSON.test(cell)
  if (/^(date|timestamp|timestamptz)$/.test(base)) return (cell) => !VALID_TIME.test(cell)
  return () => true
}

function precisionRisk(modifier: number): IsRisky {
  const [precision, scale] = [(modifier - 4) >> 16, ((modifier - 4) << 21) >> 21]
  const limit = Number(`1e${precision - scale}`)
  return (cell) => Math.abs(Number(cell)) >= limit
}
