import { isUtf8 } from 'node:buffer'
import {
  fromBigZigzag,
  fromZigzag,
  MAX_EXACT_VARINT_BYTES,
  MAX_VARINT32_BYTES,
  MAX_VARINT64_BYTES,
  readBigVarint,
  readVarint,
  varintEnd,
} from '@onceward/core/internal'

/** Nulls and empty records take no bytes, so the size of a message alone does not bound what it holds. */
const VALUES = { free: 1000, perByte: 16 }

/** Reads Avro's binary encoding from one message. Every length is checked before anything is allocated. */
export class Input {
  depth = 0
  readonly #bytes: Buffer
  readonly #end: number
  #at: number
  #allowance: number

  constructor(bytes: Buffer, start: number, end: number) {
    this.#bytes = bytes
    this.#at = start
    this.#end = end
    this.#allowance = VALUES.free + VALUES.perByte * (end - start)
  }

  get left(): number {
    return this.#end - this.#at
  }

  /** Counts array items and fields against what a message of this size may hold. */
  countValues(values: number): void {
    this.#allowance -= values
    if (this.#allowance < 0) throw new Error('the message claims more values than its size allows')
  }

  boolean(): boolean {
    const byte = this.#byte()
    if (byte > 1) throw new Error(`${byte} is not a boolean`)
    return byte === 1
  }

  int(): number {
    const start = this.#skipVarint(MAX_VARINT32_BYTES)
    if (start >= 0) {
      const zigzag = readVarint(this.#bytes, start, this.#at)
      if (zigzag < 2 ** 32) return fromZigzag(zigzag) | 0
    }
    throw new Error('an integer of over 32 bits')
  }

  long(): bigint {
    const start = this.#skipVarint(MAX_VARINT64_BYTES)
    if (start >= 0) {
      // Most longs fit in a number, whose arithmetic is quicker than that of bigints.
      if (this.#at - start <= MAX_EXACT_VARINT_BYTES)
        return BigInt(fromZigzag(readVarint(this.#bytes, start, this.#at)))
      const zigzag = readBigVarint(this.#bytes, start, this.#at)
      if (zigzag >> 64n === 0n) return fromBigZigzag(zigzag)
    }
    throw new Error('an integer of over 64 bits')
  }

  float(): number {
    return this.#bytes.readFloatLE(this.skip(4))
  }

  double(): number {
    return this.#bytes.readDoubleLE(this.skip(8))
  }

  /** Gives a copy, since the message's buffer is shared. */
  bytes(length = this.int()): Buffer {
    return Buffer.from(this.#bytes.subarray(this.skip(length), this.#at))
  }

  string(): string {
    const start = this.skip(this.int())
    const text = this.#bytes.toString('utf8', start, this.#at)
    if (text.includes('\ufffd') && !isUtf8(this.#bytes.subarray(start, this.#at)))
      throw new Error('not valid UTF-8')
    return text
  }

  /** The number of items in the next block of an array or map, which is 0 at its end. */
  block(): number {
    const count = this.int()
    // A negative count is followed by the block's size in bytes.
    if (count < 0) this.int()
    this.countValues(Math.abs(count))
    return Math.abs(count)
  }

  /** Returns where the skipped bytes start. */
  skip(length: number): number {
    if (length < 0 || length > this.left) throw new Error('the message ends too early')
    this.#at += length
    return this.#at - length
  }

  /** Returns where the varint starts, or -1 if it has more than `maxBytes` bytes. */
  #skipVarint(maxBytes: number): number {
    const end = varintEnd(this.#bytes, this.#at, this.#at + maxBytes)
    const start = this.skip(end < 0 ? maxBytes : end - this.#at)
    return end < 0 ? -1 : start
  }

  #byte(): number {
    return this.#bytes[this.skip(1)] as number
  }
}
