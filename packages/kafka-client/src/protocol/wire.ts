// The primitive types of Kafka's protocol. "Flexible" versions have compact lengths and tagged fields.

import { MAX_VARINT32_BYTES, pushTo, readVarint, varintEnd, writeVarint } from '@onceward/core/internal'

const endsTooEarly = (): RangeError => new RangeError('the reply ends too early')

export class WireReader {
  readonly #bytes: Buffer
  readonly #flexible: boolean
  #at = 0

  constructor(bytes: Buffer, flexible = false) {
    this.#bytes = bytes
    this.#flexible = flexible
  }

  int8 = (): number => this.#bytes.readInt8(this.#advance(1))
  int16 = (): number => this.#bytes.readInt16BE(this.#advance(2))
  int32 = (): number => this.#bytes.readInt32BE(this.#advance(4))
  int64 = (): bigint => this.#bytes.readBigInt64BE(this.#advance(8))

  /** A view, not a copy. A negative length stands for null and gives no bytes. */
  raw(length: number): Buffer {
    return this.#bytes.subarray(this.#advance(Math.max(0, length)), this.#at)
  }

  string(): string {
    return this.raw(this.#flexible ? this.#varint() - 1 : this.int16()).toString()
  }

  array<T>(item: () => T): T[] {
    const items: T[] = []
    for (let left = this.#flexible ? this.#varint() - 1 : this.int32(); left > 0; left--) items.push(item())
    return items
  }

  /** An array of structures. */
  structs<T>(item: () => T): T[] {
    return this.array(() => {
      const struct = item()
      this.skipTags()
      return struct
    })
  }

  skipTags(): void {
    for (let left = this.#flexible ? this.#varint() : 0; left > 0; left--) {
      this.#varint()
      this.raw(this.#varint())
    }
  }

  #varint(): number {
    const end = varintEnd(this.#bytes, this.#at, this.#bytes.length)
    if (end < 0) throw endsTooEarly()
    return readVarint(this.#bytes, this.#advance(end - this.#at), end)
  }

  #advance(length: number): number {
    if (!(this.#at + length <= this.#bytes.length)) throw endsTooEarly()
    this.#at += length
    return this.#at - length
  }
}

export class WireWriter {
  readonly #flexible: boolean
  #bytes = Buffer.allocUnsafe(512)
  #at = 0

  constructor(flexible = false) {
    this.#flexible = flexible
  }

  int8(value: number): this {
    this.#at = this.#room(1).writeInt8(value, this.#at)
    return this
  }

  int16(value: number): this {
    this.#at = this.#room(2).writeInt16BE(value, this.#at)
    return this
  }

  int32(value: number): this {
    this.#at = this.#room(4).writeInt32BE(value, this.#at)
    return this
  }

  int64(value: bigint): this {
    this.#at = this.#room(8).writeBigInt64BE(value, this.#at)
    return this
  }

  string(value: string): this {
    const length = Buffer.byteLength(value)
    if (this.#flexible) this.#varint(length + 1)
    else this.#at = this.#room(2).writeInt16BE(length, this.#at)
    this.#at += this.#room(length).write(value, this.#at)
    return this
  }

  bytes(value: Uint8Array): this {
    if (this.#flexible) this.#varint(value.length + 1)
    else this.int32(value.length)
    this.#room(value.length).set(value, this.#at)
    this.#at += value.length
    return this
  }

  /** `undefined` is written as null. */
  array<T>(items: readonly T[] | undefined, write: (item: T) => void): this {
    if (this.#flexible) this.#varint(items ? items.length + 1 : 0)
    else this.int32(items?.length ?? -1)
    for (const item of items ?? []) write(item)
    return this
  }

  /** An array of structures. */
  structs<T>(items: readonly T[] | undefined, write: (item: T) => void): this {
    return this.array(items, (item) => {
      write(item)
      this.noTags()
    })
  }

  noTags(): this {
    return this.#flexible ? this.int8(0) : this
  }

  finish(): Buffer {
    return this.#bytes.subarray(0, this.#at)
  }

  #varint(value: number): void {
    this.#at = writeVarint(this.#room(MAX_VARINT32_BYTES), this.#at, value)
  }

  #room(length: number): Buffer {
    const needed = this.#at + length
    if (needed > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * needed)
    return this.#bytes
  }
}

/**
 * Groups items by topic, which is how requests list partitions. The first item stays first, because a fetch
 * returns a record batch for its first partition with data even if that exceeds the size limit.
 */
export function byTopic<T extends { readonly topic: string }>(
  items: readonly T[],
): { topic: string; items: T[] }[] {
  const groups = new Map<string, T[]>()
  for (const item of items) {
    pushTo(groups, item.topic, item)
  }
  return [...groups].map(([topic, grouped]) => ({ topic, items: grouped }))
}
