/** The offsets `[from, until)`. */
export interface Offsets {
  readonly from: bigint
  readonly until: bigint
}

export const earlier = (a: bigint, b: bigint): bigint => (a < b ? a : b)
const later = (a: bigint, b: bigint): bigint => (a > b ? a : b)

export function overlap(a: Offsets | undefined, b: Offsets): Offsets | undefined {
  if (!a) return undefined
  const [from, until] = [later(a.from, b.from), earlier(a.until, b.until)]
  return from < until ? { from, until } : undefined
}
