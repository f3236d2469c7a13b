import type { PageCache } from './cache/page-cache.ts'
import { SegmentGone } from './page-reader.ts'

/**
 * Lets reads run beside merges. A read keeps to the segments that it began with, and a merge may delete one of them
 * meanwhile. That is harmless while the segment's pages are cached, so they are kept until no read is under way. If a
 * read does miss a deleted segment, it is repeated, and this time no merge may commit until it has ended.
 */
export class ReadGuard {
  readonly #cache: PageCache
  #turn: Promise<unknown> = Promise.resolve()
  #reads = 0
  #deleted: string[] = []

  constructor(cache: PageCache) {
    this.#cache = cache
  }

  /** `work` may be called twice. With `isAlone`, no merge commits even during the first call. */
  async read<T>(work: () => Promise<T>, isAlone: boolean): Promise<T> {
    this.#reads++
    try {
      if (isAlone) return await this.alone(work)
      return await work().catch((error: unknown) => {
        if (error instanceof SegmentGone) return this.alone(work)
        throw error
      })
    } finally {
      this.#reads--
      this.forget([])
    }
  }

  /** Runs `work` when all earlier calls of this method have ended. */
  alone<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work)
    this.#turn = result.catch(() => {})
    return result
  }

  /** These segments have been deleted. */
  forget(ids: readonly string[]): void {
    this.#deleted = this.#deleted.concat(ids)
    if (this.#reads === 0) for (const id of this.#deleted.splice(0)) this.#cache.forget(id)
  }
}
