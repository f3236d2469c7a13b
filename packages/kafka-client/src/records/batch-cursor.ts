// The loop that runs for every record read from Kafka. It copies nothing: `next()` only finds where the key and
// the value lie in the bytes. The offset, the timestamp and the headers are decoded when they are asked for.
//
// A record holds, in this order: its length, one byte of attributes, a timestamp delta, an offset delta, the
// key, the value and the headers. Every number is a signed varint, and a length of -1 means null.
import type { RawHeader, RecordCursor } from '@onceward/core/connector'
import { fromZigzag, readVarint } from '@onceward/core/internal'
import { corruptBatch } from './batch-errors.ts'
import type { RecordBatch } from './record-batch.ts'

/** Consecutive records of one batch. */
export interface RecordSpan {
  readonly batch: RecordBatch
  /** The batch's records, decompressed. */
  readonly bytes: Buffer
  /** Where the first of them starts in `bytes`. */
  readonly start: number
  readonly count: number
}

const NO_BYTES = Buffer.alloc(0)
const NO_HEADERS: readonly RawHeader[] = Object.freeze([])

export class BatchCursor implements RecordCursor {
  bytes: Buffer = NO_BYTES
  keyStart = -1
  keyEnd = -1
  valueStart = -1
  valueEnd = -1
  /** Where the current record starts and ends in `bytes`. */
  start = 0
  end = 0

  readonly #spans: readonly RecordSpan[]
  #spanIndex = -1
  #left = 0
  #at = 0
  #timestampAt = 0
  #offsetAt = 0
  #headersAt = 0

  constructor(spans: readonly RecordSpan[]) {
    this.#spans = spans
  }

  next(): boolean {
    while (this.#left === 0) {
      const span = this.#spans[this.#spanIndex + 1]
      if (!span) return false
      this.#spanIndex++
      this.bytes = span.bytes
      this.end = span.start
      this.#left = span.count
    }
    this.#left--
    this.start = this.#at = this.end
    const length = this.#varint()
    this.end = this.#at + length
    this.#timestampAt = ++this.#at // after the unused attributes
    this.#skipVarint()
    this.#offsetAt = this.#at
    this.#skipVarint()

    const keyLength = this.#varint()
    this.keyStart = keyLength < 0 ? -1 : this.#at
    if (keyLength > 0) this.#at += keyLength
    this.keyEnd = keyLength < 0 ? -1 : this.#at

    const valueLength = this.#varint()
    this.valueStart = valueLength < 0 ? -1 : this.#at
    if (valueLength > 0) this.#at += valueLength
    this.valueEnd = valueLength < 0 ? -1 : this.#at

    this.#headersAt = this.#at
    if (this.#at >= this.end || this.end > this.bytes.length) throw this.#corrupt()
    return true
  }

  /** The record's offset, counted from the base offset of its record batch. */
  offsetDelta(): number {
    this.#at = this.#offsetAt
    return this.#varint()
  }

  offset(): bigint {
    return this.#batch.baseOffset + BigInt(this.offsetDelta())
  }

  timestamp(): number {
    const { appendTime, baseTimestamp } = this.#batch
    if (appendTime !== undefined) return appendTime
    return baseTimestamp + fromZigzag(readVarint(this.bytes, this.#timestampAt, this.#offsetAt))
  }

  headers(): readonly RawHeader[] {
    this.#at = this.#headersAt
    const count = this.#varint()
    if (count === 0) return NO_HEADERS
    if (count < 0) throw this.#corrupt()
    const headers: RawHeader[] = []
    while (headers.length < count) {
      const name = this.#field()
      if (name === null) throw this.#corrupt()
      headers.push({ name, value: this.#field() })
    }
    return headers
  }

  get #batch(): RecordBatch {
    return (this.#spans[this.#spanIndex] as RecordSpan).batch
  }

  #field(): Buffer | null {
    const length = this.#varint()
    const start = this.#at
    this.#at += Math.max(0, length)
    if (this.#at > this.end) throw this.#corrupt()
    return length < 0 ? null : this.bytes.subarray(start, this.#at)
  }

  /**
   * A signed varint of 32 bits. Past the end of `bytes` it reads zeros, which the callers' bounds checks catch.
   *
   * This and `#skipVarint` are the one exception to the shared varint functions. They run five times for each
   * record, in one pass and on 32-bit integers. With `varintEnd` and `readVarint`, `next()` was measurably slower.
   */
  #varint(): number {
    let byte = this.bytes[this.#at++] ?? 0
    let zigzag = byte & 0x7f
    for (let shift = 7; byte >= 0x80; shift += 7) {
      if (shift > 28) throw this.#corrupt()
      byte = this.bytes[this.#at++] ?? 0
      zigzag |= (byte & 0x7f) << shift
    }
    return (zigzag >>> 1) ^ -(zigzag & 1)
  }

  #skipVarint(): void {
    const limit = this.#at + 10
    while ((this.bytes[this.#at++] ?? 0) >= 0x80) if (this.#at === limit) throw this.#corrupt()
  }

  #corrupt(): Error {
    return corruptBatch('a record does not fit its length', this.#batch.baseOffset)
  }
}

/** A cursor over every record of one batch. */
export function cursorOver(batch: RecordBatch, bytes: Buffer): BatchCursor {
  return new BatchCursor([{ batch, bytes, start: 0, count: batch.count }])
}
