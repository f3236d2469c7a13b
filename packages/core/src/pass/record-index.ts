import type { RecordCursor } from '../ports/source.ts'
import type { OffsetRange } from '../shared/offsets.ts'
import type { BatchPart, InputBatch, RecordOrder } from './input-batch.ts'

type Records = Pick<InputBatch, 'parts' | 'order'>

/** By default, one part comes after the other. */
const orderOf = ({ parts, order }: Records): RecordOrder =>
  order ?? { parts: [...parts.keys()], lengths: parts.map(({ slice }) => slice.records) }

/** Goes over the records of a batch, in the order in which they are processed. */
export class RecordWalk {
  /** The index of the current record in the batch. */
  origin = -1
  /** These two are valid once `next` has returned true. */
  part!: BatchPart
  cursor!: RecordCursor
  readonly #parts: readonly BatchPart[]
  readonly #cursors: readonly RecordCursor[]
  readonly #order: RecordOrder
  readonly #isInterleaved: boolean
  #stretch = -1
  #left = 0

  constructor(batch: Records) {
    this.#parts = batch.parts
    this.#cursors = batch.parts.map(({ slice }) => slice.cursor())
    this.#order = orderOf(batch)
    this.#isInterleaved = batch.order !== undefined
  }

  next(): boolean {
    while (this.#left-- <= 0 || !this.cursor.next()) {
      const index = this.#order.parts[++this.#stretch]
      if (index === undefined) return false
      this.part = this.#parts[index] as BatchPart
      this.cursor = this.#cursors[index] as RecordCursor
      // A part by itself is read until its cursor ends, so that a source which miscounts loses nothing.
      this.#left = this.#isInterleaved ? (this.#order.lengths[this.#stretch] as number) : 2 ** 30
    }
    this.origin++
    return true
  }
}

/** Finds a record's partition and timestamp by its index in the batch, for the few steps that need them. */
export class RecordIndex {
  readonly #batch: Records
  readonly #partOfStretch: readonly number[]
  readonly #ends: number[] = []
  #last = 0
  #timestamps: Float64Array | undefined

  constructor(batch: Records) {
    this.#batch = batch
    const { parts, lengths } = orderOf(batch)
    this.#partOfStretch = parts
    let end = 0
    for (const length of lengths) {
      end += length
      this.#ends.push(end)
    }
  }

  /** Records mostly come in order, so the search starts where the last one ended. */
  partOf(origin: number): BatchPart {
    while (this.#last > 0 && origin < (this.#ends[this.#last - 1] as number)) this.#last--
    while (origin >= (this.#ends[this.#last] as number)) this.#last++
    return this.#batch.parts[this.#partOfStretch[this.#last] as number] as BatchPart
  }

  /** The index of the last record of each part. */
  lastOrigins(): Map<OffsetRange, number> {
    const lasts = new Int32Array(this.#batch.parts.length)
    for (const [stretch, part] of this.#partOfStretch.entries())
      lasts[part] = (this.#ends[stretch] as number) - 1
    return new Map(this.#batch.parts.map(({ range }, part) => [range, lasts[part] as number]))
  }

  timestampOf(origin: number): number {
    if (!this.#timestamps) {
      this.#timestamps = new Float64Array(this.#ends.at(-1) ?? 0)
      for (const walk = new RecordWalk(this.#batch); walk.next(); )
        this.#timestamps[walk.origin] = walk.cursor.timestamp()
    }
    return this.#timestamps[origin] as number
  }
}
