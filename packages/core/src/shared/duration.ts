import * as E from 'fp-ts/lib/Either.js'

/** A length of time, such as `'250ms'`, `'2s'`, `'10m'`, `'1h'` or `'7d'`. */
export type Duration = `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }
const MAX_MS = 36_500 * 86_400_000

/** Gives the milliseconds, or on failure a phrase that says what was expected. */
export function parseDuration(text: unknown): E.Either<string, number> {
  const [, amount, unit = ''] = (typeof text === 'string' && /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(text)) || []
  const ms = Number(amount) * (UNIT_MS[unit] ?? Number.NaN)
  if (Number.isNaN(ms)) return E.left("a duration such as '250ms', '2s', '10m', '1h' or '7d'")
  if (Math.abs(ms - Math.round(ms)) > 1e-6) return E.left('a whole number of milliseconds')
  return ms > MAX_MS ? E.left('at most 100 years') : E.right(Math.round(ms))
}
