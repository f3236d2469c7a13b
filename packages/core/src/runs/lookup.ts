// Looks up many keys at once. They are sorted first, so each filter and each block is read once for all the keys that
// fall into it. The chains are asked in turn, from the highest run down, and a key drops out when one has answered.

import { BlockReader } from './format/block.ts'
import type { Entry } from './format/entry.ts'
import { filterHash, mayContain } from './format/filter.ts'
import { firstNotBefore, keyAfter } from './format/keys.ts'
import type { SegmentIndex } from './format/segment-index.ts'
import { BLOCKS_PER_FILTER, filterPageOf } from './format/segment-index.ts'
import type { PageReader, PageRequest } from './page-reader.ts'
import type { Chain, Segment } from './segment.ts'
import { segmentFor } from './segment.ts'

/** Some of the keys that are looked up, by their places in the sorted list. */
interface Visit extends PageRequest {
  readonly places: number[]
}

/** Calls `found` with the newest entry of each key that has one, which may be a tombstone. The keys must be sorted. */
export async function lookUp(
  pages: PageReader,
  chains: readonly Chain[],
  keys: readonly string[],
  found: (place: number, entry: Entry) => void,
): Promise<void> {
  const hashes = Int32Array.from(keys, filterHash)
  const isAnswered = new Uint8Array(keys.length)
  const block = new BlockReader()
  for (const chain of chains) {
    const spans = spansOf(chain, keys)
    await pages.loadIndexes(spans.map(({ segment }) => segment))

    const blocks: Visit[] = []
    await pages.forEach(
      spans.flatMap((span) => filtersFor(span, keys)),
      ({ segment, firstBlock, from, until }, bytes, length) => {
        const { lastKeys } = segment.cached.index as SegmentIndex
        let page = firstBlock
        let visit: Visit | undefined
        for (let place = from; place < until; place++) {
          if (isAnswered[place] === 1 || !mayContain(bytes, length, hashes[place] as number)) continue
          while ((lastKeys[page] as string) < (keys[place] as string)) page++
          if (visit?.page !== page) {
            visit = { segment, page, places: [] }
            blocks.push(visit)
          }
          visit.places.push(place)
        }
      },
    )

    await pages.forEach(blocks, ({ segment, places }, bytes, length) => {
      block.open(bytes, length)
      const { entry } = block
      for (const place of places) {
        const key = keys[place] as string
        if (!block.seek(key) || entry.compareToText(key) !== 0 || segment.counts?.(entry) === false) continue
        isAnswered[place] = 1
        found(place, entry)
      }
    })
  }
}

/** The keys at the places from `from` to before `until`, which fall into one segment. */
interface Span {
  readonly segment: Segment
  readonly from: number
  readonly until: number
}

function spansOf(chain: Chain, keys: readonly string[]): Span[] {
  const spans: Span[] = []
  for (let place = 0; place < keys.length; ) {
    const segment = chain[segmentFor(chain, keys[place] as string)]
    if (!segment) break
    const from = firstNotBefore(keys, segment.from, place)
    place = firstNotBefore(keys, keyAfter(segment.info.lastKey), from)
    if (place > from) spans.push({ segment, from, until: place })
  }
  return spans
}

/** Cuts a span up by the filters that cover it. */
function filtersFor(
  { segment, from, until }: Span,
  keys: readonly string[],
): (Span & PageRequest & { firstBlock: number })[] {
  const index = segment.cached.index as SegmentIndex
  const { lastKeys } = index
  const filters: ReturnType<typeof filtersFor> = []
  for (let place = from; place < until; ) {
    const firstBlock = firstNotBefore(lastKeys, keys[place] as string)
    const lastBlock =
      Math.min(lastKeys.length, (Math.floor(firstBlock / BLOCKS_PER_FILTER) + 1) * BLOCKS_PER_FILTER) - 1
    const end = firstNotBefore(keys, keyAfter(lastKeys[lastBlock] as string), place)
    filters.push({ segment, page: filterPageOf(index, firstBlock), firstBlock, from: place, until: end })
    place = end
  }
  return filters
}
