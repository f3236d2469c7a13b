import { allocateBuffer } from './large-buffers.ts'

const LARGEST_BLOCK = 1024 * 1024

/** Copies the many small results of decompression into a few large buffers, which `freeBuffers` can reuse. */
export class Arena {
  #block: Buffer = Buffer.alloc(0)
  #used = 0

  keep(bytes: Buffer): Buffer {
    if (bytes.length > this.#block.length - this.#used) {
      const size = Math.max(bytes.length, Math.min(4 * this.#block.length, LARGEST_BLOCK))
      this.#block = allocateBuffer(size)
      this.#used = 0
    }
    const start = this.#used
    this.#used += bytes.copy(this.#block, start)
    return this.#block.subarray(start, this.#used)
  }
}
