import type { CachedPage } from './cache/slabs.ts'
import { filterHash, mayContain } from './format/filter.ts'
import { endOfSubKeys, firstNotBefore } from './format/keys.ts'
import type { SegmentIndex } from './format/segment-index.ts'
import { filterPageOf } from './format/segment-index.ts'
import type { PageReader, PageRequest } from './page-reader.ts'
import type { Chain, Segment } from './segment.ts'
import { segmentFor } from './segment.ts'

/** Pages that stay in the cache until `release`, so that they can be read without waiting. */
export class HeldPages {
  readonly #pages: PageReader
  readonly #held = new Set<CachedPage>()

  constructor(pages: PageReader) {
    this.#pages = pages
  }

  /**
   * Holds every block that may have an entry of one of these keys, whatever its sub-key. The keys must be sorted.
   * Returns for each key the chains that have such blocks, with the highest run first.
   */
  async holdKeys(chains: readonly Chain[], keys: readonly string[]): Promise<(Chain[] | undefined)[]> {
    const chainsOfKey = Array<Chain[] | undefined>(keys.length).fill(undefined)
    for (const chain of chains) {
      const spans = spansOf(chain, keys)
      await this.#pages.loadIndexes([...new Set(spans.map(({ segment }) => segment))])
      const blocks: PageRequest[] = []
      const take = ({ segment, place, firstBlock, lastBlock }: BlockSpan): void => {
        chainsOfKey[place] ??= []
        if (chainsOfKey[place].at(-1) !== chain) chainsOfKey[place].push(chain)
        for (let page = firstBlock; page <= lastBlock; page++) blocks.push({ segment, page })
      }
      // A key whose entries start a segment or cross the end of a block is there for certain. A filter decides the rest.
      const filters: (PageRequest & { readonly spans: BlockSpan[] })[] = []
      for (const span of spans.map(blocksOf)) {
        const { segment, firstBlock, lastBlock } = span
        const page = filterPageOf(segment.cached.index as SegmentIndex, firstBlock)
        const last = filters.at(-1)
        if (lastBlock > firstBlock || span.key < segment.from) take(span)
        else if (last?.segment === segment && last.page === page) last.spans.push(span)
        else filters.push({ segment, page, spans: [span] })
      }
      await this.#pages.forEach(filters, ({ spans }, bytes, length) => {
        for (const span of spans)
          if (mayContain(bytes, length, filterHash(Buffer.from(span.key, 'latin1'), span.key.length)))
            take(span)
      })
      await this.#hold(blocks)
    }
    return chainsOfKey
  }

  release(): void {
    for (const page of this.#held) this.#pages.cache.slabs.release(page)
    this.#held.clear()
  }

  async #hold(requests: readonly PageRequest[]): Promise<void> {
    const { cache } = this.#pages
    const hold = ({ segment, page }: PageRequest): void => {
      const cached = segment.cached.pages[page] as CachedPage
      if (!this.#held.has(cached)) cache.slabs.hold(cached)
      this.#held.add(cached)
    }
    const missing = new Map<string, PageRequest>()
    for (const request of requests) {
      if (cache.has(request.segment.cached, request.page)) hold(request)
      else missing.set(`${request.segment.info.id} ${request.page}`, request)
    }
    await this.#pages.fetch([...missing.values()], (request, content) => {
      cache.put(request.segment.cached, request.page, content)
      hold(request)
    })
  }
}

/** A segment whose range meets the entries of the key at `place`. */
interface KeySpan {
  readonly segment: Segment
  readonly key: string
  readonly place: number
}

interface BlockSpan extends KeySpan {
  readonly firstBlock: number
  readonly lastBlock: number
}

function spansOf(chain: Chain, keys: readonly string[]): KeySpan[] {
  const spans: KeySpan[] = []
  for (const [place, key] of keys.entries()) {
    for (let at = segmentFor(chain, key); at < chain.length; at++) {
      const segment = chain[at] as Segment
      if (segment.from > key && segment.from >= endOfSubKeys(key)) break
      spans.push({ segment, key, place })
    }
  }
  return spans
}

function blocksOf({ segment, key, place }: KeySpan): BlockSpan {
  const { lastKeys } = segment.cached.index as SegmentIndex
  const firstBlock = firstNotBefore(lastKeys, key)
  const lastBlock = Math.min(lastKeys.length - 1, firstNotBefore(lastKeys, endOfSubKeys(key), firstBlock))
  return { segment, key, place, firstBlock, lastBlock }
}
