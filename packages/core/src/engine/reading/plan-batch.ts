export interface Backlog {
  /** The next offset to read. */
  readonly from: bigint
  /** The offset up to which the partition can be read. */
  readonly until: bigint
  /** Records that the rate limit allows now. */
  readonly allowance: number
}

/** Reading a partition costs a whole record batch at least, so small shares are handed out in turns. */
const SMALLEST_SHARE = 500

/**
 * How many records to read from each partition, at most `maxRecords` in all.
 *
 * Shares are equal, and what a short backlog leaves over goes to the longer ones. When there are too many
 * partitions to serve at once, those first in the list are served: the caller puts them last next time.
 */
export function planBatch(backlogs: readonly Backlog[], maxRecords: number): number[] {
  const shares = backlogs.map(() => 0)
  const served: { index: number; demand: number }[] = []
  let reserved = 0
  for (const [index, backlog] of backlogs.entries()) {
    const demand = demandOf(backlog)
    if (demand === 0) continue
    reserved += Math.min(demand, SMALLEST_SHARE)
    if (reserved > maxRecords && served.length > 0) break
    served.push({ index, demand })
  }

  let left = maxRecords
  served.sort((a, b) => a.demand - b.demand)
  for (const [rank, { index, demand }] of served.entries()) {
    const share = Math.min(demand, Math.floor(left / (served.length - rank)))
    shares[index] = share
    left -= share
  }
  return shares
}

/** An upper bound only: with holes or markers, a range has fewer records than offsets. */
function demandOf({ from, until, allowance }: Backlog): number {
  return Math.max(0, Math.min(Number(until - from), Math.floor(allowance)))
}
