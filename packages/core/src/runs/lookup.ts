// Looks up many keys at once. They are sorted first, so each filter and each block is read once for all the keys that
// fall into it. The chains are asked in turn, from the highest run down, and a key drops out when one has answered.

import type { EntryList } from './entry-list.ts'
import { BlockReader } from './format/block.ts'
import { Entry } from './format/entry.ts'
import { filterHash, mayContain } from './format/filter.ts'
import { firstNotBefore, keyAfter } from './format/keys.ts'
import type { SegmentIndex } from './format/segment-index.ts'
import { BLOCKS_PER_FILTER, filterPageOf } from './format/segment-index.ts'
import type { PageReader, PageRequest } from './page-reader.ts'
import type { Chain, Segment } from './segment.ts'
import { segmentFor } from './segment.ts'

/** The keys of a list by their *places*, which count them in sorted order. */
class SortedKeys {
  /** By place, like the next. */
  readonly order: Uint32Array
  readonly hashes: Int32Array
  readonly #list: EntryList
  readonly #entry = new Entry()

  constructor(list: EntryList) {
    this.#list = list
    this.order = list.order()
    // In the list's own order, which is that of memory.
    const hashes = new Int32Array(list.length).map((_, index) => {
      const { key, keyLength } = list.read(index, this.#entry)
      return filterHash(key, keyLength)
    })
    this.hashes = hashes.map((_, place) => hashes[this.order[place] as number] as number)
  }

  /** It is valid until the next call. */
  at(place: number): Entry {
    return this.#list.read(this.order[place] as number, this.#entry)
  }

  /** The first place from `from` on whose key is not before the byte string. It is usually near, so the steps start small. */
  firstNotBefore(key: string, from: number): number {
    let [low, high] = [from, this.order.length]
    for (let step = 4; low < high; step *= 4) {
      const middle = Math.min(low + step, (low + high) >>> 1)
      if (this.at(middle).compareToText(key) < 0) low = middle + 1
      else high = middle
    }
    return low
  }
}

/** Some of the keys that are looked up, by their places in the sorted list. */
interface Visit extends PageRequest {
  readonly places: number[]
}

/** Calls `found` with the newest entry of each key that has one, which may be a tombstone. */
export async function lookUp(
  pages: PageReader,
  chains: readonly Chain[],
  list: EntryList,
  found: (index: number, entry: Entry) => void,
): Promise<void> {
  const keys = new SortedKeys(list)
  const { hashes } = keys
  const isAnswered = new Uint8Array(list.length)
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
          const key = keys.at(place)
          while (key.compareToText(lastKeys[page] as string) > 0) page++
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
        const key = keys.at(place)
        if (!block.seek(key) || entry.compareTo(key) !== 0 || segment.counts?.(entry) === false) continue
        isAnswered[place] = 1
        found(keys.order[place] as number, entry)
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

function spansOf(chain: Chain, keys: SortedKeys): Span[] {
  const spans: Span[] = []
  for (let place = 0; place < keys.order.length; ) {
    const segment = chain[segmentFor(chain, keys.at(place).keyText())]
    if (!segment) break
    const from = keys.firstNotBefore(segment.from, place)
    place = keys.firstNotBefore(keyAfter(segment.info.lastKey), from)
    if (place > from) spans.push({ segment, from, until: place })
  }
  return spans
}

/** Cuts a span up by the filters that cover it. */
function filtersFor(
  { segment, from, until }: Span,
  keys: SortedKeys,
): (Span & PageRequest & { firstBlock: number })[] {
  const index = segment.cached.index as SegmentIndex
  const { lastKeys } = index
  const filters: ReturnType<typeof filtersFor> = []
  for (let place = from; place < until; ) {
    const firstBlock = firstNotBefore(lastKeys, keys.at(place).keyText())
    const lastBlock =
      Math.min(lastKeys.length, (Math.floor(firstBlock / BLOCKS_PER_FILTER) + 1) * BLOCKS_PER_FILTER) - 1
    const end = keys.firstNotBefore(keyAfter(lastKeys[lastBlock] as string), place)
    filters.push({ segment, page: filterPageOf(index, firstBlock), firstBlock, from: place, until: end })
    place = end
  }
  return filters
}
