import type { ByteRange } from '../ports/segments.ts'
import type { StateReader } from '../ports/state.ts'
import type { Yielder } from '../shared/yielder.ts'
import type { PageCache } from './cache/page-cache.ts'
import { pageBuffer } from './cache/slabs.ts'
import { DamagedPage, unpackPage } from './format/page.ts'
import type { SegmentIndex } from './format/segment-index.ts'
import { readIndex } from './format/segment-index.ts'
import type { Segment } from './segment.ts'

export interface PageRequest {
  readonly segment: Segment
  readonly page: number
}

/** The store has no such segment. A merge may just have deleted it, or the server may have lost commits. */
export class SegmentGone extends Error {}

/** The most pages that one query fetches, which bounds the memory of a read. */
const PAGES_PER_FETCH = 512

/** Gets the pages of segments, from the cache where it can and otherwise from the store. */
export class PageReader {
  readonly cache: PageCache
  readonly yielder: Yielder
  readonly #store: Pick<StateReader, 'readRanges'>

  constructor(cache: PageCache, store: Pick<StateReader, 'readRanges'>, yielder: Yielder) {
    this.cache = cache
    this.yielder = yielder
    this.#store = store
  }

  async loadIndexes(segments: readonly Segment[]): Promise<void> {
    const lacking = segments.filter(({ cached }) => !cached.index)
    if (lacking.length === 0) return
    const ranges = lacking.map(({ info: { id, bytes, indexBytes } }) => ({
      segment: id,
      start: bytes - indexBytes,
      length: indexBytes,
    }))
    const found = await this.#read(ranges)
    for (const [at, { cached }] of lacking.entries()) {
      const { segment, start } = ranges[at] as ByteRange
      cached.index = namingSegment(segment, () => readIndex(unpackPage(found[at] as Buffer, segment, start)))
    }
  }

  /** Calls `visit` once for each request, in any order. The bytes are valid only during the call. */
  async forEach<Request extends PageRequest>(
    requests: readonly Request[],
    visit: (request: Request, bytes: Buffer, length: number) => void,
  ): Promise<void> {
    const buffer = pageBuffer()
    const missing: Request[] = []
    for (const request of requests) {
      if (!this.cache.read(request.segment.cached, request.page, buffer)) missing.push(request)
      else visit(request, buffer.bytes, buffer.length)
      if (this.yielder.isDue()) await this.yielder.yield()
    }
    await this.fetch(missing, (request, content) => {
      this.cache.put(request.segment.cached, request.page, content)
      visit(request, content, content.length)
    })
  }

  /** Fetches pages from the store, in the order given. The indexes of their segments must have been loaded. */
  async fetch<Request extends PageRequest>(
    requests: readonly Request[],
    receive: (request: Request, content: Buffer) => void,
  ): Promise<void> {
    for (let first = 0; first < requests.length; first += PAGES_PER_FETCH) {
      const some = requests.slice(first, first + PAGES_PER_FETCH)
      const pages = some.map(rangeOf)
      const ranges = joinNeighbours(pages)
      const found = await this.#read(ranges)
      let [range, offset] = [0, 0]
      for (const [at, { segment, start, length }] of pages.entries()) {
        if (offset === ranges[range]?.length) [range, offset] = [range + 1, 0]
        const page = (found[range] as Buffer).subarray(offset, offset + length)
        offset += length
        receive(
          some[at] as Request,
          namingSegment(segment, () => unpackPage(page, segment, start)),
        )
        if (this.yielder.isDue()) await this.yielder.yield()
      }
    }
  }

  async #read(ranges: readonly ByteRange[]): Promise<readonly Buffer[]> {
    const found = await this.#store.readRanges(ranges)
    if (found.includes(undefined)) throw new SegmentGone()
    return found as Buffer[]
  }
}

function rangeOf({ segment: { info, cached }, page }: PageRequest): ByteRange {
  const { starts } = cached.index as SegmentIndex
  const start = starts[page] as number
  return { segment: info.id, start, length: (starts[page + 1] as number) - start }
}

function joinNeighbours(ranges: readonly ByteRange[]): ByteRange[] {
  const joined: ByteRange[] = []
  for (const range of ranges) {
    const last = joined.at(-1)
    if (last?.segment === range.segment && last.start + last.length === range.start)
      joined[joined.length - 1] = { ...last, length: last.length + range.length }
    else joined.push(range)
  }
  return joined
}

function namingSegment<T>(id: string, read: () => T): T {
  try {
    return read()
  } catch (error) {
    throw error instanceof DamagedPage ? new DamagedPage(`in the segment ${id}, ${error.message}`) : error
  }
}
