// Builds a slice, the records of one partition for one batch, out of successive fetches. It does no I/O.
//
// Kafka returns whole record batches, which rarely match the range that was requested. They may start before it
// or end after it, belong to aborted transactions, or have holes left by compaction. The builder keeps only the
// visible records within the range, as spans of bytes that are decoded later.
//
// It goes through these states:
// 1. Verifying. The fetch starts at the last record of the previous slice, which is compared with the stored
//    fingerprint. A different record there means that the log was rewritten. With no such record stored, this
//    state is skipped.
// 2. Collecting. Each fetch starts at `position`, and moves it forward.
// 3. Done. It has reached the end of the range, the limit on records or on bytes, or a gap of deleted records.
//
// Invariant: every visible record from the start of the request up to `position` is in the slice exactly once,
// in order, unless it is reported as `lost`. So the slice can end wherever the builder stops.
import type { Position, ReadRequest, Slice } from '@onceward/core/connector'
import type { Arena, FetchedPartition } from '@onceward/kafka-client/internal'
import {
  AbortedFilter,
  BatchCursor,
  corruptBatch,
  cursorOver,
  decompress,
  digestOf,
  type Fingerprint,
  formatFingerprint,
  freeBuffers,
  isCodecLoaded,
  loadCodec,
  logRewritten,
  parseFingerprint,
  type RecordBatch,
  type RecordSpan,
  recordBatchAt,
} from '@onceward/kafka-client/internal'
import * as E from 'fp-ts/lib/Either.js'

/** Bytes that the slices of one read may still take. */
interface Budget {
  bytes: number
}

export interface SliceLimits {
  readonly shared: Budget
  /** Shared by the slices of one read. */
  readonly arena: Arena
  /** This slice's fair part of the budget. It is checked between record batches. */
  readonly maxBytes: number
  readonly maxDecompressedBytes: number
}

export class SliceBuilder {
  readonly request: ReadRequest
  /** How many bytes the slice so far takes in the log, where it may be compressed. */
  logBytes = 0
  /** The size in the log of the last batch seen. */
  lastBatchSize = 0
  readonly #limits: SliceLimits
  readonly #topicId: string
  readonly #spans: RecordSpan[] = []
  readonly #previous: Fingerprint['record']
  #verified: boolean
  #position: bigint
  #records = 0
  #bytes = 0
  #lost: Slice['lost']
  #inPlace: ArrayBufferLike | undefined
  #stopped = false

  constructor(request: ReadRequest, topicId: string, limits: SliceLimits) {
    this.request = request
    this.#limits = limits
    this.#topicId = topicId
    this.#position = request.position.offset
    this.#previous = parseFingerprint(request.position.fingerprint).record
    this.#verified = this.#previous === undefined
  }

  /** The next offset to take. */
  get position(): bigint {
    return this.#position
  }

  /** Where the next fetch must start: at the last record of the previous slice until that is verified. */
  get fetchOffset(): bigint {
    return this.#verified || !this.#previous ? this.#position : this.#previous.offset
  }

  get recordsWanted(): number {
    return Math.min(this.request.maxRecords - this.#records, Number(this.request.until - this.#position))
  }

  get bytesWanted(): number {
    return Math.min(this.#limits.maxBytes - this.#bytes, this.#limits.shared.bytes)
  }

  get done(): boolean {
    return this.#stopped || this.recordsWanted <= 0 || this.bytesWanted <= 0
  }

  /**
   * Whether the slice points into `memory`, the buffer of the latest fetch. If so, that buffer must not be
   * freed.
   */
  uses(memory: ArrayBufferLike): boolean {
    return this.#inPlace === memory
  }

  /** Takes what it can of a fetch that started at `fetchOffset`. */
  async addFetch({ records: log, aborted, highWatermark }: FetchedPartition): Promise<void> {
    const filter = new AbortedFilter(aborted)
    let previousLast = -1n
    for (let at = 0; !this.done; ) {
      const parsed = recordBatchAt(log, at)
      if (E.isLeft(parsed)) throw parsed.left
      const batch = parsed.right
      if (!batch) return
      // The checksum does not cover the base offset, so damage to it can only be seen from the order of the
      // offsets.
      if (batch.baseOffset <= previousLast || batch.lastOffset >= highWatermark) {
        throw corruptBatch('its offsets are out of order', batch.baseOffset)
      }
      if (!isCodecLoaded(batch.codec)) await loadCodec(batch)
      this.#addBatch(batch, filter.isVisible(batch))
      previousLast = batch.lastOffset
      this.lastBatchSize = batch.size
      at += batch.size
    }
  }

  /** Skips records that Kafka has deleted: the log now starts at `earliest`, which is past `fetchOffset`. */
  skipTo(earliest: bigint): void {
    this.#verified = true
    if (earliest <= this.#position) return
    // A slice can report a gap only at its start. This one has already advanced, so the next read reports the
    // gap.
    if (this.#position > this.request.position.offset) {
      this.#stopped = true
      return
    }
    this.#advanceTo(earliest)
    this.#lost = { from: this.request.position.offset, until: this.#position }
  }

  build(): Slice {
    const { topic, partition } = this.request.position
    const fingerprint = formatFingerprint({
      topicId: this.#topicId,
      record: this.#lastRecord() ?? this.#previous,
    })
    const next: Position = { topic, partition, offset: this.#position, fingerprint }
    const spans = this.#spans
    const topicId = this.#topicId
    return {
      next,
      records: this.#records,
      bytes: this.#bytes,
      lost: this.#lost,
      cursor: () => new BatchCursor(spans),
      positionAfter(record) {
        const offset = record.offset()
        const fingerprint = formatFingerprint({ topicId, record: { offset, digest: digestOf(record) } })
        return { topic, partition, offset: offset + 1n, fingerprint }
      },
      release: () => freeBuffers(spans.map(({ bytes }) => bytes)),
    }
  }

  #addBatch(batch: RecordBatch, visible: boolean): void {
    const verifying = !this.#verified && batch.lastOffset >= this.fetchOffset
    const wanted = batch.lastOffset >= this.#position
    if (!verifying && !wanted) return
    const bytes =
      visible && batch.count > 0 ? decompress(batch, this.#limits.maxDecompressedBytes) : undefined
    if (verifying) this.#verify(batch, visible, bytes)
    if (!wanted) return

    const before = this.#bytes
    if (!bytes) this.#skip(batch)
    else if (bytes === batch.body) this.#takeInPlace(batch)
    // Only the decompressed bytes are kept, so that the buffer of the fetch can be freed.
    else this.#take({ ...batch, body: this.#limits.arena.keep(bytes) })
    this.#limits.shared.bytes -= this.#bytes - before
  }

  #skip(batch: RecordBatch): void {
    this.#advanceTo(batch.lastOffset + 1n)
    this.#bytes += batch.size
    this.logBytes += batch.size
  }

  #takeInPlace(batch: RecordBatch): void {
    this.#inPlace = batch.body.buffer
    this.#take(batch)
  }

  /**
   * Adds the records of `batch` that lie within the range and the limit on records. Its body must be
   * decompressed.
   */
  #take(batch: RecordBatch): void {
    const bytes = batch.body
    const { until, maxRecords } = this.request
    const whole = batch.baseOffset >= this.#position && batch.lastOffset < until
    let span: RecordSpan = { batch, bytes, start: 0, count: batch.count }
    let end = bytes.length
    let next = batch.lastOffset + 1n

    if (!whole || batch.count > maxRecords - this.#records) {
      const first = Number(this.#position - batch.baseOffset)
      const limit = Number(until - batch.baseOffset)
      const record = cursorOver(batch, bytes)
      let start = 0
      let count = 0
      while (record.next()) {
        const delta = record.offsetDelta()
        if (delta < first) {
          start = record.end
        } else if (delta < limit && count < maxRecords - this.#records) {
          count++
        } else {
          if (delta > batch.lastOffset - batch.baseOffset)
            throw corruptBatch('a record lies past its end', batch.baseOffset)
          next = record.offset()
          end = record.start
          break
        }
      }
      span = { batch, bytes, start, count }
    }

    if (span.count > 0) this.#spans.push(span)
    this.#records += span.count
    this.#bytes += end - span.start
    this.logBytes += (batch.size * (end - span.start)) / bytes.length
    this.#advanceTo(next)
  }

  #advanceTo(offset: bigint): void {
    this.#position = offset < this.request.until ? offset : this.request.until
  }

  /**
   * Throws if the offset of the last record read now holds a different record. A missing record is accepted,
   * since compaction may have removed it.
   */
  #verify(batch: RecordBatch, visible: boolean, bytes: Buffer | undefined): void {
    const { offset, digest } = this.#previous as NonNullable<Fingerprint['record']>
    const delta = Number(offset - batch.baseOffset)
    let differs = delta >= 0 && !visible && batch.count > 0
    if (bytes && delta >= 0) {
      const record = cursorOver(batch, bytes)
      let found = false
      while (!found && record.next()) found = record.offsetDelta() === delta
      differs = found && digestOf(record) !== digest
    }
    if (differs) throw logRewritten(`offset ${offset} now holds another record`, this.request.position)
    this.#verified = true
  }

  #lastRecord(): Fingerprint['record'] {
    const span = this.#spans.at(-1)
    if (!span) return undefined
    const record = new BatchCursor([span])
    for (let left = span.count; left > 0; left--) record.next()
    return { offset: record.offset(), digest: digestOf(record) }
  }
}
