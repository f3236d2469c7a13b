// Walks over entries in the order of their keys. A step never waits: if it needs a page that is not cached, it says
// `missing`, and the caller awaits `load` and tries the step again. So the loop over entries allocates no promises, and
// the same cursors serve the synchronous reads of `process()`, whose pages are fetched beforehand.

import { pageBuffer } from './cache/slabs.ts'
import { BlockReader } from './format/block.ts'
import { Entry } from './format/entry.ts'
import { firstNotBefore } from './format/keys.ts'
import type { PageReader, PageRequest } from './page-reader.ts'
import type { Chain, Segment } from './segment.ts'
import { segmentFor } from './segment.ts'

export type CursorStep = 'entry' | 'end' | 'missing'

/** The keys from `from` to before `until`, as byte strings. */
export interface KeyRange {
  readonly from: string
  readonly until?: string | undefined
}

/** A cursor that goes on fetches twice as many blocks each time, up to this number. */
const MOST_READ_AHEAD = 64

class ChainCursor {
  readonly #block = new BlockReader()
  readonly entry = this.#block.entry
  /** Among entries with the same key, that of the lowest rank is the newest. */
  readonly rank: number
  /** The cursor that is next in line has an older entry of the same key. */
  hidesNext = false
  readonly #pages: PageReader
  readonly #buffer = pageBuffer()
  readonly #target = new Entry()
  #chain: Chain = []
  #range: KeyRange = { from: '' }
  #segment = 0
  /** The block that is being read, or is next. It is -1 until the segment's first block in range is known. */
  #page = -1
  #isInBlock = false
  #mustSeek = false
  /** The range ends within the current block. */
  #isLastBlock = false
  /** The block that `#buffer` holds. Reads of one key's entries keep coming back to it. */
  #buffered: { readonly segment: Segment; readonly page: number } | undefined
  readonly #fetched = new Map<number, Buffer>()
  #readAhead = 1

  constructor(pages: PageReader, rank: number) {
    this.#pages = pages
    this.rank = rank
  }

  start(chain: Chain, range: KeyRange): void {
    this.#chain = chain
    this.#range = range
    this.#enterSegment(segmentFor(chain, range.from))
  }

  next(): CursorStep {
    const { until } = this.#range
    for (;;) {
      const segment = this.#chain[this.#segment]
      if (!segment || (!this.#isInBlock && until !== undefined && segment.from >= until)) return 'end'
      if (!this.#isInBlock && !this.#openBlock(segment)) return 'missing'
      const hasEntry = this.#mustSeek ? this.#block.seek(this.#target) : this.#block.next()
      this.#mustSeek = false
      if (this.#isLastBlock && (!hasEntry || this.entry.compareToText(until as string) >= 0)) return 'end'
      if (hasEntry && segment.counts?.(this.entry) !== false) return 'entry'
      if (hasEntry) continue
      this.#isInBlock = false
      if (++this.#page === segment.cached.index?.lastKeys.length) this.#enterSegment(this.#segment + 1)
    }
  }

  /** Fetches what the last step has missed. */
  async load(keepsPages: boolean): Promise<void> {
    const segment = this.#chain[this.#segment] as Segment
    const { cached } = segment
    if (!cached.index) return this.#pages.loadIndexes([segment])
    const end = Math.min(cached.index.lastKeys.length, this.#page + this.#readAhead)
    this.#readAhead = Math.min(MOST_READ_AHEAD, 2 * this.#readAhead)
    const requests: PageRequest[] = []
    for (let page = this.#page; page < end; page++)
      if (!this.#pages.cache.has(cached, page)) requests.push({ segment, page })
    await this.#pages.fetch(requests, ({ page }, content) => {
      this.#fetched.set(page, content)
      if (keepsPages) this.#pages.cache.put(cached, page, content)
    })
  }

  #enterSegment(segment: number): void {
    this.#segment = segment
    this.#page = -1
    this.#isInBlock = this.#isLastBlock = false
    if (this.#fetched.size > 0) this.#fetched.clear()
  }

  #startIn({ from }: Segment): string {
    return from > this.#range.from ? from : this.#range.from
  }

  #openBlock(segment: Segment): boolean {
    const { index } = segment.cached
    if (!index) return false
    if (this.#page < 0) {
      this.#page = firstNotBefore(index.lastKeys, this.#startIn(segment))
      this.#target.setKey(this.#startIn(segment))
      this.#mustSeek = true
    }
    const page = this.#page
    const fetched = this.#fetched.get(page)
    if (fetched) {
      this.#fetched.delete(page)
      this.#block.open(fetched, fetched.length)
    } else {
      if (this.#buffered?.segment !== segment || this.#buffered.page !== page) {
        const isRead = this.#pages.cache.read(segment.cached, page, this.#buffer)
        this.#buffered = isRead ? { segment, page } : undefined
        if (!isRead) return false
      }
      this.#block.open(this.#buffer.bytes, this.#buffer.length)
    }
    const { until } = this.#range
    this.#isLastBlock = until !== undefined && (index.lastKeys[page] as string) >= until
    this.#isInBlock = true
    return true
  }
}

/** Gives the newest entry of each key in several chains, tombstones included. One cursor can be started many times. */
export class Cursor {
  /** It is valid until the next step. */
  entry = new Entry()
  /** How many entries it has passed over, hidden ones included. */
  passed = 0
  readonly #pages: PageReader
  readonly #cursors: ChainCursor[] = []
  /** Those whose entry is still to come, with the first at the end. They are few, so a heap would compare more often. */
  readonly #ahead: ChainCursor[] = []
  /** Those whose entry has been used. */
  #behind: ChainCursor[] = []

  constructor(pages: PageReader) {
    this.#pages = pages
  }

  /** The chains must come with the highest run first. */
  start(chains: readonly Chain[], range: KeyRange): this {
    this.#ahead.length = 0
    this.#behind = chains.map((chain, rank) => {
      this.#cursors[rank] ??= new ChainCursor(this.#pages, rank)
      this.#cursors[rank].start(chain, range)
      return this.#cursors[rank]
    })
    return this
  }

  next(): CursorStep {
    const behind = this.#behind
    const ahead = this.#ahead
    while (behind.length > 0) {
      const cursor = behind[behind.length - 1] as ChainCursor
      const step = cursor.next()
      if (step === 'missing') return step
      behind.pop()
      if (step === 'entry') this.#enqueue(cursor)
    }
    let last = ahead.pop()
    if (!last) return 'end'
    this.entry = last.entry
    for (behind.push(last); last.hidesNext; behind.push(last)) last = ahead.pop() as ChainCursor
    this.passed += behind.length
    return 'entry'
  }

  #enqueue(cursor: ChainCursor): void {
    const ahead = this.#ahead
    let low = 0
    let high = ahead.length
    cursor.hidesNext = false
    // The first comparison is with the front of the line, since the chain that gave the last entry often has the next too.
    for (let middle = high - 1; low < high; middle = (low + high) >>> 1) {
      const other = ahead[middle] as ChainCursor
      const difference = cursor.entry.compareTo(other.entry)
      if ((difference || cursor.rank - other.rank) < 0) {
        low = middle + 1
        cursor.hidesNext = difference === 0
      } else {
        high = middle
        if (difference === 0) other.hidesNext = true
      }
    }
    for (let at = ahead.length; at > low; at--) ahead[at] = ahead[at - 1] as ChainCursor
    ahead[low] = cursor
  }

  /** Calls `visit` with each entry until it returns false. A merge keeps no pages, since its inputs are about to go. */
  async each(visit: (entry: Entry) => boolean, { keepsPages = true } = {}): Promise<'stopped' | 'end'> {
    const { yielder } = this.#pages
    for (let steps = 1; ; steps++) {
      const step = this.next()
      if (step === 'end') return step
      if (step === 'missing') await this.#behind.at(-1)?.load(keepsPages)
      else if (!visit(this.entry)) return 'stopped'
      if (steps % 256 === 0 && yielder.isDue()) await yielder.yield()
    }
  }
}
