import {
  MAX_VARINT32_BYTES,
  MAX_VARINT64_BYTES,
  toBigZigzag,
  toZigzag,
  writeBigVarint,
  writeVarint,
} from '@onceward/core/internal'

const USUAL_BYTES = 4096

/** Avro's binary encoding, one message at a time. */
export class Output {
  depth = 0
  length = 0
  #bytes = Buffer.allocUnsafeSlow(USUAL_BYTES)

  reset(): void {
    this.depth = 0
    this.length = 0
    if (this.#bytes.length > USUAL_BYTES) this.#bytes = Buffer.allocUnsafeSlow(USUAL_BYTES)
  }

  /** The bytes written so far. They are valid only until the next `reset`. */
  view(): Buffer {
    return this.#bytes.subarray(0, this.length)
  }

  byte(value: number): void {
    const at = this.#reserve(1)
    this.#bytes[at] = value
  }

  int(value: number): void {
    const at = this.#reserve(MAX_VARINT32_BYTES)
    this.length = writeVarint(this.#bytes, at, toZigzag(value))
  }

  long(value: bigint): void {
    const at = this.#reserve(MAX_VARINT64_BYTES)
    this.length = writeBigVarint(this.#bytes, at, toBigZigzag(value))
  }

  float(value: number): void {
    const at = this.#reserve(4)
    this.#bytes.writeFloatLE(value, at)
  }

  double(value: number): void {
    const at = this.#reserve(8)
    this.#bytes.writeDoubleLE(value, at)
  }

  fixed(value: Uint8Array): void {
    const at = this.#reserve(value.length)
    this.#bytes.set(value, at)
  }

  bytes(value: Uint8Array): void {
    this.int(value.length)
    this.fixed(value)
  }

  string(value: string): void {
    const length = Buffer.byteLength(value)
    this.int(length)
    const at = this.#reserve(length)
    this.#bytes.write(value, at)
  }

  /**
   * Makes room for `count` bytes, and returns where to write them. It may replace `#bytes`, so call it before
   * using that.
   */
  #reserve(count: number): number {
    const at = this.length
    this.length += count
    if (this.length > this.#bytes.length) {
      const larger = Buffer.allocUnsafeSlow(this.length * 2)
      this.#bytes.copy(larger, 0, 0, at)
      this.#bytes = larger
    }
    return at
  }
}
