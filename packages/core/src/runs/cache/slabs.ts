// Keeps pages off the JavaScript heap, first in memory and then in a scratch file.
//
// Pages are appended to a *slab*, a buffer of up to a megabyte. A slab is in one of three states:
//
// - in memory. When there are too many, the oldest is spilled;
// - in the scratch file, in a slot of its own. When the file is full, the oldest is dropped;
// - gone, because it was dropped or because all of its pages were freed. Its buffer or slot is used again.
//
// Working by slabs needs no allocator, makes no garbage, and writes to the file in large pieces.
//
// The invariant: `read` gives exactly the bytes that `add` was given, or says that it has none. Pages in the file have
// a checksum for that. A slab that is held is never gone, even if that takes more room than is allowed.

import { crc32 } from 'node:zlib'
import type { ScratchFile } from '../../ports/segments.ts'
import { withRoom } from '../format/entry.ts'

interface Slab {
  memory: Buffer | undefined
  /** Where it starts in the file. */
  position: number | undefined
  used: number
  pages: CachedPage[]
  livePages: number
  holds: number
}

export interface CachedPage {
  readonly slab: Slab
  readonly offset: number
  readonly length: number
  checksum: number
  isFreed: boolean
}

/** A buffer that a page is read into. It grows as needed. */
export interface PageBuffer {
  bytes: Buffer
  length: number
}

export const pageBuffer = (): PageBuffer => ({ bytes: Buffer.alloc(0), length: 0 })

export interface SlabOptions {
  readonly memoryBytes: number
  readonly slabBytes: number
  /** It is called when memory first runs out. */
  readonly openScratch: (() => ScratchFile) | undefined
  /** The file has failed, or a page in it was damaged. Neither loses anything. */
  readonly onTrouble: (trouble: 'failed' | 'damaged', error?: unknown) => void
}

export class Slabs {
  readonly #options: SlabOptions
  /** Oldest first, like the next. */
  readonly #inMemory = new Set<Slab>()
  readonly #inFile = new Set<Slab>()
  readonly #spareBuffers: Buffer[] = []
  readonly #sparePositions: number[] = []
  #memoryBytes = 0
  #current: Slab | undefined
  #file: ScratchFile | undefined
  #fileBytes = 0
  #mayWrite = true

  constructor(options: SlabOptions) {
    this.#options = options
  }

  add(content: Buffer): CachedPage {
    const { length } = content
    let slab = this.#current
    if (!slab?.memory || slab.used + length > slab.memory.length) {
      slab = this.#newSlab(Math.max(length, this.#options.slabBytes))
      this.#current = slab
    }
    const page = { slab, offset: slab.used, length, checksum: 0, isFreed: false }
    slab.used += content.copy(slab.memory as Buffer, slab.used)
    slab.pages.push(page)
    slab.livePages++
    return page
  }

  has({ slab }: CachedPage): boolean {
    return slab.memory !== undefined || slab.position !== undefined
  }

  /** Returns false if the page is no longer here. */
  read(page: CachedPage, into: PageBuffer): boolean {
    const { slab, offset, length } = page
    if (!this.has(page)) return false
    into.bytes = withRoom(into.bytes, length)
    into.length = length
    if (slab.memory) return slab.memory.copy(into.bytes, 0, offset, offset + length) === length
    let error: unknown
    try {
      const read = this.#file?.read(into.bytes, length, (slab.position as number) + offset)
      if (read === length && crc32(into.bytes.subarray(0, length)) === page.checksum) return true
    } catch (thrown) {
      error = thrown
    }
    this.#options.onTrouble('damaged', error)
    return false
  }

  free(page: CachedPage): void {
    if (page.isFreed) return
    page.isFreed = true
    page.slab.livePages--
    this.#dropIfUnused(page.slab)
  }

  /** Keeps the page readable until `release` is called for it. */
  hold({ slab }: CachedPage): void {
    slab.holds++
  }

  release({ slab }: CachedPage): void {
    slab.holds--
    this.#dropIfUnused(slab)
  }

  close(): void {
    this.#mayWrite = false
    for (const slab of [...this.#inMemory, ...this.#inFile]) this.#drop(slab)
    this.#spareBuffers.length = 0
    this.#file?.close()
    this.#file = undefined
  }

  #newSlab(bytes: number): Slab {
    for (const oldest of this.#inMemory) {
      if (this.#memoryBytes + bytes <= this.#options.memoryBytes) break
      if (!this.#spill(oldest) && oldest.holds === 0) this.#drop(oldest)
    }
    const spare = bytes === this.#options.slabBytes ? this.#spareBuffers.pop() : undefined
    const memory = spare ?? Buffer.allocUnsafeSlow(bytes)
    const slab = { memory, position: undefined, used: 0, pages: [], livePages: 0, holds: 0 }
    this.#inMemory.add(slab)
    this.#memoryBytes += bytes
    return slab
  }

  /** Returns false if the slab cannot go to the file. One that was made for a single large page fits no slot. */
  #spill(slab: Slab): boolean {
    const { openScratch, slabBytes, onTrouble } = this.#options
    const memory = slab.memory as Buffer
    if (!openScratch || !this.#mayWrite || memory.length > slabBytes) return false
    try {
      this.#file ??= openScratch()
      const position = this.#takePosition(this.#file.maxBytes)
      if (position === undefined) return false
      this.#file.write(memory, slab.used, position)
      slab.position = position
    } catch (error) {
      // What the file holds already stays readable.
      this.#mayWrite = false
      onTrouble('failed', error)
      return false
    }
    for (const page of slab.pages)
      page.checksum = crc32(memory.subarray(page.offset, page.offset + page.length))
    slab.pages = []
    this.#leaveMemory(slab)
    this.#inFile.add(slab)
    return true
  }

  #takePosition(maxBytes: number): number | undefined {
    const { slabBytes } = this.#options
    if (this.#sparePositions.length === 0 && this.#fileBytes + slabBytes <= maxBytes) {
      this.#fileBytes += slabBytes
      return this.#fileBytes - slabBytes
    }
    for (const oldest of this.#inFile) {
      if (this.#sparePositions.length > 0) break
      if (oldest.holds === 0) this.#drop(oldest)
    }
    return this.#sparePositions.pop()
  }

  #dropIfUnused(slab: Slab): void {
    if (slab.livePages === 0 && slab.holds === 0) this.#drop(slab)
  }

  #drop(slab: Slab): void {
    this.#leaveMemory(slab)
    if (slab.position !== undefined) this.#sparePositions.push(slab.position)
    slab.position = undefined
    slab.pages = []
    this.#inFile.delete(slab)
  }

  #leaveMemory(slab: Slab): void {
    if (!slab.memory) return
    const { slabBytes, memoryBytes } = this.#options
    this.#memoryBytes -= slab.memory.length
    const hasRoom = this.#memoryBytes + this.#spareBuffers.length * slabBytes <= memoryBytes
    if (slab.memory.length === slabBytes && hasRoom) this.#spareBuffers.push(slab.memory)
    slab.memory = undefined
    this.#inMemory.delete(slab)
  }
}
