import { allocateBuffer } from '../memory/large-buffers.ts'

const SIZE_BYTES = 4

/**
 * Cuts a socket's chunks into frames, each of which starts with its length. A chunk is copied into its frame as
 * soon as it arrives, so a minor garbage collection can reclaim the chunk. Collecting all chunks of a large
 * fetch first would double the memory that waits for a full collection.
 */
export class FrameAssembler {
  readonly #size = Buffer.alloc(SIZE_BYTES)
  #frame: Buffer = this.#size
  #filled = 0

  /** Calls `deliver` with each whole frame, including its length. Throws on a length that no frame can have. */
  push(chunk: Buffer, deliver: (frame: Buffer) => void): void {
    for (let at = 0; at < chunk.length; ) {
      const copied = chunk.copy(this.#frame, this.#filled, at)
      at += copied
      this.advance(copied, deliver)
    }
  }

  /** The part of a begun frame that has yet to arrive, for a socket to read into. */
  rest(): Buffer | undefined {
    return this.#frame === this.#size ? undefined : this.#frame.subarray(this.#filled)
  }

  /** Notes that `count` more bytes have been written into the current frame. */
  advance(count: number, deliver: (frame: Buffer) => void): void {
    this.#filled += count
    if (this.#filled < this.#frame.length) return
    if (this.#frame === this.#size) this.#startFrame()
    else deliver(this.#takeFrame())
  }

  #startFrame(): void {
    const size = this.#size.readInt32BE()
    if (size < 4) throw new Error('the peer does not speak the Kafka protocol')
    this.#frame = allocateBuffer(SIZE_BYTES + size)
    this.#size.copy(this.#frame)
  }

  #takeFrame(): Buffer {
    const frame = this.#frame
    this.#frame = this.#size
    this.#filled = 0
    return frame
  }
}
