// The loop that runs for every message written to Kafka. A message is encoded once, when it is added, and
// copied once, into its record batch. records/batch-cursor.ts describes the layout of a record.
import { murmur2, pushTo, toZigzag, varintSize, writeVarint } from '@onceward/core/internal'
import type { PartitionBatch } from '../protocol/produce.ts'
import { AT } from '../records/record-batch.ts'
import { finishBatch } from './batch-header.ts'
import type { Compression } from './compress.ts'

/** Text is written as UTF-8. */
export type Field = string | Uint8Array | null

/** A message with its key, value and headers ready to be written. */
export interface EncodedMessage {
  readonly key: Field
  readonly value: Field
  readonly headers: readonly { readonly name: string | Uint8Array; readonly value: Field }[]
  readonly timestamp: number
}

export interface PackedBatch extends PartitionBatch {
  /** An upper bound on its size before compression. */
  readonly plainBytes: number
}

/** The most bytes that a record's length, attributes, timestamp delta and offset delta take together. */
const RECORD_PREFIX_BYTES = 5 + 1 + 10 + 5
/** Large enough to compress well, and small enough for consumers with default fetch sizes. */
const BATCH_BYTES = 512 * 1024
const NO_BYTES = Buffer.alloc(0)

// Every integer in a record is a signed varint.
const signedSize = (value: number): number => varintSize(toZigzag(value))
const writeSigned = (bytes: Buffer, start: number, value: number): number =>
  writeVarint(bytes, start, toZigzag(value))

const lengthOf = (field: Field): number =>
  field === null ? -1 : typeof field === 'string' ? Buffer.byteLength(field) : field.length

const sizeOf = (length: number): number => signedSize(length) + Math.max(0, length)

/** The partition that Kafka's Java producer gives a key. */
export function partitionOfKey(key: string | Uint8Array, partitions: number): number {
  return murmur2(Buffer.isBuffer(key) ? key : Buffer.from(key)) % partitions
}

/** Messages on their way into record batches. */
export class MessageList {
  readonly #maxBatchBytes: number
  /** The key, value and headers of each message, as a record holds them. */
  #bytes = NO_BYTES
  /** Where each message starts in `#bytes`, and where the last one ends. */
  readonly #starts = [0]
  readonly #partitions: number[] = []
  readonly #timestamps: number[] = []

  constructor(maxBatchBytes: number) {
    this.#maxBatchBytes = maxBatchBytes
  }

  get byteLength(): number {
    return this.#starts[this.#partitions.length] as number
  }

  /** Throws, and leaves the list unchanged, if the message would not fit even in a record batch of its own. */
  add(partition: number, { key, value, headers, timestamp }: EncodedMessage): void {
    const keyLength = lengthOf(key)
    const valueLength = lengthOf(value)
    let size = sizeOf(keyLength) + sizeOf(valueLength) + signedSize(headers.length)
    for (const header of headers) size += sizeOf(lengthOf(header.name)) + sizeOf(lengthOf(header.value))
    // In a batch of its own, the attributes and the two deltas take one byte each.
    const alone = AT.body + sizeOf(3 + size)
    if (alone > this.#maxBatchBytes) {
      throw new RangeError(
        `the message takes ${alone} bytes, and the topic's max.message.bytes allows ${this.#maxBatchBytes}`,
      )
    }

    let at = this.byteLength
    if (at + size > this.#bytes.length) {
      const grown = Buffer.allocUnsafe(2 * (at + size))
      this.#bytes.copy(grown, 0, 0, at)
      this.#bytes = grown
    }
    at = this.#write(this.#write(at, key, keyLength), value, valueLength)
    at = writeSigned(this.#bytes, at, headers.length)
    for (const header of headers) at = this.#write(this.#write(at, header.name), header.value)
    this.#starts.push(at)
    this.#partitions.push(partition)
    this.#timestamps.push(timestamp)
  }

  /** Keeps only the first `count` messages. */
  truncate(count: number): void {
    this.#starts.length = count + 1
    this.#partitions.length = this.#timestamps.length = count
  }

  /**
   * Packs the messages into record batches. Within each partition, they keep the order in which they were
   * added.
   */
  batches(compression: Compression): Promise<PackedBatch[]> {
    const byPartition = new Map<number, number[]>()
    for (const [index, partition] of this.#partitions.entries()) pushTo(byPartition, partition, index)
    const room = Math.min(this.#maxBatchBytes, BATCH_BYTES)
    const batches: Promise<PackedBatch>[] = []
    for (const [partition, indexes] of byPartition) {
      for (let from = 0, until = 0; from < indexes.length; from = until) {
        let bound = AT.body
        do bound += this.#boundOf(indexes[until++] as number)
        while (until < indexes.length && bound + this.#boundOf(indexes[until] as number) <= room)
        const sealed = this.#batch(indexes.slice(from, until), bound, compression)
        batches.push(sealed.then((bytes) => ({ partition, plainBytes: bound, bytes })))
      }
    }
    return Promise.all(batches)
  }

  #boundOf(index: number): number {
    return RECORD_PREFIX_BYTES + (this.#starts[index + 1] as number) - (this.#starts[index] as number)
  }

  #batch(indexes: readonly number[], bound: number, compression: Compression): Promise<Buffer> {
    const out = Buffer.allocUnsafe(bound)
    const baseTimestamp = this.#timestamps[indexes[0] as number] as number
    let maxTimestamp = baseTimestamp
    let at: number = AT.body
    let count = 0
    for (const index of indexes) {
      const start = this.#starts[index] as number
      const end = this.#starts[index + 1] as number
      const timestamp = this.#timestamps[index] as number
      const later = timestamp - baseTimestamp
      at = writeSigned(out, at, 1 + signedSize(later) + signedSize(count) + end - start)
      out[at++] = 0 // no attributes
      at = writeSigned(out, writeSigned(out, at, later), count++)
      at += this.#bytes.copy(out, at, start, end)
      if (timestamp > maxTimestamp) maxTimestamp = timestamp
    }
    return finishBatch(out.subarray(0, at), { count, baseTimestamp, maxTimestamp, compression })
  }

  #write(start: number, field: Field, length = lengthOf(field)): number {
    const at = writeSigned(this.#bytes, start, length)
    if (field === null) return at
    if (typeof field === 'string') this.#bytes.write(field, at)
    else this.#bytes.set(field, at)
    return at + length
  }
}
