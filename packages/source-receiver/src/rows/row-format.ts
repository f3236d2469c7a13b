// A stored format. A payload is a version byte, then for each record: its offset from the row's first (6 bytes),
// its time (a double), the number of its headers (4 bytes), and the fields key, value, and name and value of
// each header. A field is a length (4 bytes, -1 for null) and that many bytes. Numbers are big-endian.
import { OncewardError } from '@onceward/core'
import type { RawHeader, RecordCursor } from '@onceward/core/connector'
import type { Offsets } from './offsets.ts'

const VERSION = 1
const OFFSET_BYTES = 6
const FIXED_BYTES = OFFSET_BYTES + 8 + 4
const LENGTH_BYTES = 4

export const NO_HEADERS: readonly RawHeader[] = []

export interface LogRecord {
  readonly timestamp: number
  readonly key: Uint8Array | null
  readonly value: Uint8Array | null
  readonly headers: readonly RawHeader[]
}

/** The records of a range of offsets. The rows of a partition follow each other with no gap. */
export interface Row extends Offsets {
  readonly payload: Buffer
  /** Offsets that were gone from the input. */
  readonly lost?: Offsets
}

const fieldSize = (field: Uint8Array | null): number => LENGTH_BYTES + (field?.length ?? 0)

export function sizeOf({ key, value, headers }: LogRecord): number {
  let size = FIXED_BYTES + fieldSize(key) + fieldSize(value)
  for (const header of headers) size += fieldSize(header.name) + fieldSize(header.value)
  return size
}

/** `distances` has each record's offset, counted from the row's first. */
export function payloadOf(records: readonly LogRecord[], distances: readonly number[]): Buffer {
  const payload = Buffer.allocUnsafe(records.reduce((size, record) => size + sizeOf(record), 1))
  let at = payload.writeUInt8(VERSION)
  const writeField = (field: Uint8Array | null): void => {
    payload.writeInt32BE(field?.length ?? -1, at)
    if (field) payload.set(field, at + LENGTH_BYTES)
    at += fieldSize(field)
  }
  for (const [index, { timestamp, key, value, headers }] of records.entries()) {
    at = payload.writeUIntBE(distances[index] as number, at, OFFSET_BYTES)
    at = payload.writeDoubleBE(timestamp, at)
    at = payload.writeUInt32BE(headers.length, at)
    writeField(key)
    writeField(value)
    for (const header of headers) {
      writeField(header.name)
      writeField(header.value)
    }
  }
  return payload
}

/** Goes over `count` records of `rows`, after leaving out the first `skip`. */
export class RowCursor implements RecordCursor {
  bytes: Buffer = Buffer.alloc(0)
  keyStart = -1
  keyEnd = -1
  valueStart = -1
  valueEnd = -1
  readonly #rows: readonly Row[]
  #left = Number.POSITIVE_INFINITY
  #row = -1
  #recordAt = 0
  #at = 0
  #headers = NO_HEADERS

  constructor(rows: readonly Row[], skip = 0, count = Number.POSITIVE_INFINITY) {
    this.#rows = rows
    for (let skipped = 0; skipped < skip; skipped++) this.next()
    this.#left = count
  }

  /** The bytes that the current record takes in its row. */
  get size(): number {
    return this.#at - this.#recordAt
  }

  next(): boolean {
    if (this.#left-- <= 0) return false
    while (this.#at >= this.bytes.length) if (!this.#nextRow()) return false
    this.#recordAt = this.#at
    this.#at += FIXED_BYTES
    this.keyStart = this.#passField()
    this.keyEnd = this.keyStart < 0 ? -1 : this.#at
    this.valueStart = this.#passField()
    this.valueEnd = this.valueStart < 0 ? -1 : this.#at
    const length = this.bytes.readUInt32BE(this.#recordAt + OFFSET_BYTES + 8)
    this.#headers =
      length === 0
        ? NO_HEADERS
        : Array.from({ length }, () => ({ name: this.#field() as Buffer, value: this.#field() }))
    return true
  }

  offset(): bigint {
    return (this.#rows[this.#row] as Row).from + BigInt(this.bytes.readUIntBE(this.#recordAt, OFFSET_BYTES))
  }

  timestamp(): number {
    return this.bytes.readDoubleBE(this.#recordAt + OFFSET_BYTES)
  }

  headers(): readonly RawHeader[] {
    return this.#headers
  }

  #nextRow(): boolean {
    const row = this.#rows[this.#row + 1]
    if (!row) return false
    if (row.payload[0] !== VERSION) {
      throw new OncewardError('SCHEMA_TOO_NEW', `The log holds a row of format ${row.payload[0]}`, {
        offset: row.from,
        remedy: 'Run the newer version of Onceward that wrote it.',
      })
    }
    this.#row++
    this.bytes = row.payload
    this.#at = 1
    return true
  }

  /** Returns where the field's bytes start, or -1 for null. */
  #passField(): number {
    const length = this.bytes.readInt32BE(this.#at)
    const start = this.#at + LENGTH_BYTES
    this.#at = start + Math.max(0, length)
    return length < 0 ? -1 : start
  }

  #field(): Buffer | null {
    const start = this.#passField()
    return start < 0 ? null : this.bytes.subarray(start, this.#at)
  }
}
