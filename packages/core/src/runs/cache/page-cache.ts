import type { ScratchFile } from '../../ports/segments.ts'
import { messageOf } from '../../shared/errors.ts'
import type { SegmentIndex } from '../format/segment-index.ts'
import type { CachedPage, PageBuffer } from './slabs.ts'
import { Slabs } from './slabs.ts'

/** What a worker has cached of one segment. */
export interface CachedSegment {
  index: SegmentIndex | undefined
  readonly pages: (CachedPage | undefined)[]
}

export interface PageCacheOptions {
  readonly memoryBytes: number
  readonly blockBytes: number
  readonly openScratch: (() => ScratchFile) | undefined
  readonly warn: (message: string) => void
}

const LARGEST_SLAB = 1024 * 1024

const WARNINGS = {
  failed: (cause: string): string =>
    `The scratch file for cached state cannot be written${cause}. State that does not fit in memory is now fetched from the store each time, which is slow. Set scratch.directory of postgresStore() to a disk with room.`,
  damaged: (cause: string): string =>
    `A page of cached state was damaged in the scratch file${cause}. It is fetched from the store again, and nothing is lost. Check that disk.`,
}

/**
 * The pages that a worker has written or fetched, uncompressed. A segment never changes and its id is never used again,
 * so a cached page cannot be stale. The cache therefore outlasts a worker's attempts.
 */
export class PageCache {
  readonly slabs: Slabs
  readonly #segments = new Map<string, CachedSegment>()

  constructor({ memoryBytes, blockBytes, openScratch, warn }: PageCacheOptions) {
    const warned = new Set<string>()
    this.slabs = new Slabs({
      memoryBytes,
      slabBytes: Math.min(LARGEST_SLAB, Math.max(4 * blockBytes, Math.floor(memoryBytes / 8))),
      openScratch,
      onTrouble(trouble, error) {
        if (warned.has(trouble)) return
        warned.add(trouble)
        warn(WARNINGS[trouble](error ? `: ${messageOf(error)}` : ''))
      },
    })
  }

  segment(id: string): CachedSegment {
    const cached = this.#segments.get(id) ?? { index: undefined, pages: [] }
    this.#segments.set(id, cached)
    return cached
  }

  put(segment: CachedSegment, page: number, content: Buffer): void {
    if (this.has(segment, page)) return
    segment.pages[page] = this.slabs.add(content)
  }

  has({ pages }: CachedSegment, page: number): boolean {
    const cached = pages[page]
    return cached !== undefined && this.slabs.has(cached)
  }

  /** Returns false if the page must be fetched. */
  read({ pages }: CachedSegment, page: number, into: PageBuffer): boolean {
    const cached = pages[page]
    if (!cached) return false
    if (this.slabs.read(cached, into)) return true
    this.slabs.free(cached)
    pages[page] = undefined
    return false
  }

  forget(id: string): void {
    const segment = this.#segments.get(id)
    if (!segment) return
    this.#segments.delete(id)
    for (const page of segment.pages) if (page) this.slabs.free(page)
  }

  /** Forgets all other segments. */
  retain(ids: ReadonlySet<string>): void {
    for (const id of this.#segments.keys()) if (!ids.has(id)) this.forget(id)
  }

  close(): void {
    this.#segments.clear()
    this.slabs.close()
  }
}
