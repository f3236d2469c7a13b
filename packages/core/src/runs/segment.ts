import type { Exclusion, SegmentInfo } from '../ports/segments.ts'
import type { KeyShare } from '../ports/state.ts'
import { possibleRemainders } from '../store-rules/exclusions.ts'
import type { CachedSegment, PageCache } from './cache/page-cache.ts'
import type { Entry } from './format/entry.ts'

export const ALL_KEYS: KeyShare = { modulus: 1, remainders: [0] }

/** The keys that one reader of a tree looks after, and how it tells whose a key is. */
export interface KeyOwner {
  readonly share: KeyShare
  /** The hash that decides which worker has the entry's key. */
  hashOf(entry: Entry): number
}

/** A segment as one worker sees it: only the entries of its own share that no exclusion covers. */
export interface Segment {
  readonly info: SegmentInfo
  readonly cached: CachedSegment
  /** No entry before this key counts. */
  readonly from: string
  /**
   * Whether an entry from `from` on counts. It is missing where all of them do, which also means that no other worker
   * has any left here. That is the usual case, and no key then needs to be hashed.
   */
  readonly counts: ((entry: Entry) => boolean) | undefined
}

/** Gives `undefined` if the segment is known to have nothing for this owner. */
export function segmentOf(info: SegmentInfo, cache: PageCache, owner: KeyOwner): Segment | undefined {
  const { modulus } = owner.share
  const own = new Set(owner.share.remainders)
  const comparable = info.exclusions.filter((each) => each.modulus === modulus || each.modulus === 1)
  /** The key from which the entries with this remainder count, if any do. */
  const startOf = (remainder: number): string | undefined => {
    let start = own.has(remainder) ? info.firstKey : undefined
    for (const { modulus, remainders, before } of comparable) {
      if (start === undefined || !remainders.includes(remainder % modulus)) continue
      if (before === undefined || before > start) start = before
    }
    return start
  }
  const starts = possibleRemainders(info.share, modulus).map(startOf)
  const [from] = starts.filter((start) => start !== undefined).sort()
  if (from === undefined) return undefined

  const allCount = comparable.length === info.exclusions.length && starts.every((start) => start === from)
  const counts = (entry: Entry): boolean => {
    const hash = owner.hashOf(entry)
    return own.has(hash % modulus) && !isExcluded(entry, hash, info.exclusions)
  }
  return { info, cached: cache.segment(info.id), from, counts: allCount ? undefined : counts }
}

export const isExcluded = (entry: Entry, hash: number, exclusions: readonly Exclusion[]): boolean =>
  exclusions.some(
    ({ modulus, remainders, before }) =>
      remainders.includes(hash % modulus) && (before === undefined || entry.compareToText(before) < 0),
  )

/** Segments of one run that do not overlap, in the order of their keys. A key is in at most one of them. */
export type Chain = readonly Segment[]

export const byFirstKey = (a: Segment, b: Segment): number => (a.from < b.from ? -1 : a.from > b.from ? 1 : 0)

/** The highest run first. A run has several chains where several workers, or several folds, have added to it. */
export function chainsOf(segments: Iterable<Segment>): Chain[] {
  const chains: Segment[][] = []
  let firstOfRun = 0
  for (const segment of [...segments].sort((a, b) => b.info.run - a.info.run || byFirstKey(a, b))) {
    if (chains[firstOfRun]?.[0]?.info.run !== segment.info.run) firstOfRun = chains.length
    const chain = chains
      .slice(firstOfRun)
      .find((each) => (each.at(-1) as Segment).info.lastKey < segment.from)
    if (chain) chain.push(segment)
    else chains.push([segment])
  }
  return chains
}

/** The index of the first segment that ends at `key` or later. */
export function segmentFor(chain: Chain, key: string): number {
  let [low, high] = [0, chain.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((chain[middle] as Segment).info.lastKey < key) low = middle + 1
    else high = middle
  }
  return low
}
