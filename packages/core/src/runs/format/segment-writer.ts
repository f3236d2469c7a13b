import { randomUUID } from 'node:crypto'
import type { NewSegment } from '../../ports/segments.ts'
import { BlockWriter, MAX_BLOCK_BYTES } from './block.ts'
import type { Entry } from './entry.ts'
import { buildFilter, filterHash } from './filter.ts'
import { packPage } from './page.ts'
import type { SegmentIndex } from './segment-index.ts'
import { BLOCKS_PER_FILTER, writeIndex } from './segment-index.ts'

/** What a segment's filters hold. `sub-keys`: each entry's key without its sub-key. */
export type Filtering = 'none' | 'keys' | 'sub-keys'

export type WrittenSegment = Omit<NewSegment, 'tree' | 'run' | 'share' | 'exclusions'> & {
  readonly index: SegmentIndex
}

export interface SegmentWriterOptions {
  readonly blockBytes: number
  readonly filtering: Filtering
  /** Is given each page's content as it is finished. The content is valid only during the call. */
  onPage(page: number, content: Buffer): void
}

/** Packs entries, which must come in the order of their keys, into the bytes of one segment. */
export class SegmentWriter {
  readonly id = randomUUID()
  /** The size of the finished blocks, before compression. */
  plainBytes = 0
  readonly #options: SegmentWriterOptions
  readonly #block = new BlockWriter()
  readonly #pages: Buffer[] = []
  readonly #starts = [0]
  readonly #lastKeys: string[] = []
  readonly #filters: Buffer[] = []
  #hashes: number[] = []
  #firstKey = ''
  #entries = 0
  #tombstones = 0
  /** NaN once an entry has had no due time. */
  #lastDue = Number.NEGATIVE_INFINITY

  constructor(options: SegmentWriterOptions) {
    this.#options = options
  }

  /** Returns true if the entry has filled a block. */
  add(entry: Entry): boolean {
    if (this.#entries++ === 0) this.#firstKey = entry.keyText()
    if (entry.isTombstone) this.#tombstones++
    else this.#lastDue = Math.max(this.#lastDue, entry.due)
    if (this.#options.filtering !== 'none') this.#addHash(entry)
    this.#block.add(entry)
    const isFull = this.#block.size >= Math.min(this.#options.blockBytes, MAX_BLOCK_BYTES)
    if (isFull) this.#endBlock()
    return isFull
  }

  /** There must be at least one entry. */
  finish(): WrittenSegment {
    if (this.#block.size > 0) this.#endBlock()
    this.#endFilter()
    for (const filter of this.#filters) this.#addPage(filter, false)
    const index = { lastKeys: this.#lastKeys, starts: this.#starts }
    const indexPage = packPage(writeIndex(index), this.id, this.#starts.at(-1) as number, true)
    const data = Buffer.concat([...this.#pages, indexPage])
    return {
      id: this.id,
      data,
      index,
      bytes: data.length,
      indexBytes: indexPage.length,
      firstKey: this.#firstKey,
      lastKey: this.#lastKeys.at(-1) as string,
      entries: this.#entries,
      tombstones: this.#tombstones,
      lastDue: Number.isFinite(this.#lastDue) ? this.#lastDue : undefined,
    }
  }

  #addHash({ key, keyLength }: Entry): void {
    let length = this.#options.filtering === 'sub-keys' ? 0 : keyLength
    while (length < keyLength && key[length] !== 0) length++
    const hash = filterHash(key, length)
    if (hash !== this.#hashes.at(-1)) this.#hashes.push(hash)
  }

  #endBlock(): void {
    this.#lastKeys.push(this.#block.last.keyText())
    const block = this.#block.finish()
    this.plainBytes += block.length
    this.#addPage(block, true)
    if (this.#lastKeys.length % BLOCKS_PER_FILTER === 0) this.#endFilter()
  }

  #endFilter(): void {
    if (this.#hashes.length > 0) this.#filters.push(buildFilter(this.#hashes))
    this.#hashes = []
  }

  #addPage(content: Buffer, compress: boolean): void {
    const start = this.#starts.at(-1) as number
    const page = packPage(content, this.id, start, compress)
    this.#options.onPage(this.#pages.length, content)
    this.#pages.push(page)
    this.#starts.push(start + page.length)
  }
}
