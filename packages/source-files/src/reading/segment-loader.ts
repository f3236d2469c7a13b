import { setTimeout as sleep } from 'node:timers/promises'
import { crc32 } from 'node:zlib'
import { FileContent, isBadGzip } from '../disk/file-content.ts'
import type { Segment } from '../log/rows.ts'
import type { TrackingContext } from '../tracking/context.ts'
import { type FileTracker, POLL_AGAIN_MS } from '../tracking/file-tracker.ts'
import { LoadedSegment } from './loaded-segment.ts'

/** Enough tries to wait out a rotation, or for the tracker to decide that the file is gone. */
const MAX_TRIES = 20

/**
 * Reads the bytes of segments from wherever their files are now, and verifies them against the logged
 * checksum.
 */
export class SegmentLoader {
  readonly #context: TrackingContext
  readonly #tracker: FileTracker
  #last: LoadedSegment | undefined
  /** The file stays open between segments, since gzip can only be inflated from its start. */
  #open: { readonly fileId: number; readonly content: FileContent } | undefined

  constructor(context: TrackingContext, tracker: FileTracker) {
    this.#context = context
    this.#tracker = tracker
  }

  /** Gives `undefined` if the bytes are nowhere to be found. */
  async load(segment: Segment): Promise<LoadedSegment | undefined> {
    if (this.#last?.segment.from === segment.from) return this.#last
    for (let tries = 0; tries < MAX_TRIES && segment.checksum !== null; tries++) {
      const path = this.#tracker.pathOf(segment.fileId)
      const bytes = await this.#read(segment, path)
      if (bytes?.length === segment.length && crc32(bytes) === segment.checksum) {
        this.#last = new LoadedSegment(segment, bytes)
        return this.#last
      }
      await this.release()
      if (path === undefined) break
      if (tries > 0) await sleep(POLL_AGAIN_MS, undefined, { signal: this.#context.signal })
      this.#context.listing.watch(path)
      await this.#tracker.poll()
    }
    return undefined
  }

  /** Closes the open file. If it has been deleted, keeping it open would keep its disk space in use. */
  async release(): Promise<void> {
    const open = this.#open
    this.#open = undefined
    await open?.content.close()
  }

  async #read({ fileId, start, length }: Segment, path: string | undefined): Promise<Buffer | undefined> {
    const { signal } = this.#context
    const held = this.#open?.content
    if (this.#open?.fileId !== fileId || (!held?.gzip && start + length > (held?.size ?? 0))) {
      await this.release()
      const content = path === undefined ? undefined : await FileContent.open(path, signal)
      this.#open = content && { fileId, content }
    }
    return this.#open?.content.read(start, length).catch((error: unknown) => {
      if (!isBadGzip(error)) throw error
      return undefined
    })
  }
}
