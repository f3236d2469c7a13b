import { setTimeout as sleep } from 'node:timers/promises'
import { crc32 } from 'node:zlib'
import { Content, isBadGzip } from '../disk/content.ts'
import type { Segment } from '../log/rows.ts'
import type { Scope } from '../tracking/scope.ts'
import { LOOK_AGAIN_MS, type Tracker } from '../tracking/tracker.ts'
import { LoadedSegment } from './loaded-segment.ts'

/** Enough to outlast a rotation, and for the tracker to give up on a file. */
const LOOKS = 20

/** Fetches the bytes of segments from wherever their files are now, and proves them by their checksum. */
export class SegmentLoader {
  readonly #scope: Scope
  readonly #tracker: Tracker
  #last: LoadedSegment | undefined
  /** Kept between segments, since gzip cannot be entered in the middle. */
  #open: { readonly fileId: number; readonly content: Content } | undefined

  constructor(scope: Scope, tracker: Tracker) {
    this.#scope = scope
    this.#tracker = tracker
  }

  /** Gives `undefined` if the bytes are nowhere to be found. */
  async load(segment: Segment): Promise<LoadedSegment | undefined> {
    if (this.#last?.segment.from === segment.from) return this.#last
    for (let look = 0; look < LOOKS && segment.checksum !== null; look++) {
      const path = this.#tracker.pathOf(segment.fileId)
      const bytes = await this.#read(segment, path)
      if (bytes?.length === segment.length && crc32(bytes) === segment.checksum) {
        this.#last = new LoadedSegment(segment, bytes)
        return this.#last
      }
      await this.release()
      if (path === undefined) break
      if (look > 0) await sleep(LOOK_AGAIN_MS, undefined, { signal: this.#scope.signal })
      this.#scope.listing.watch(path)
      await this.#tracker.poll()
    }
    return undefined
  }

  /** An open file that is deleted would keep its disk space. */
  async release(): Promise<void> {
    const open = this.#open
    this.#open = undefined
    await open?.content.close()
  }

  async #read({ fileId, start, length }: Segment, path: string | undefined): Promise<Buffer | undefined> {
    const { signal } = this.#scope
    const held = this.#open?.content
    if (this.#open?.fileId !== fileId || (!held?.gzip && start + length > (held?.size ?? 0))) {
      await this.release()
      const content = path === undefined ? undefined : await Content.open(path, signal)
      this.#open = content && { fileId, content }
    }
    return this.#open?.content.read(start, length).catch((error: unknown) => {
      if (!isBadGzip(error)) throw error
      return undefined
    })
  }
}
