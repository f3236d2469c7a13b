import type { RawHeader, RecordCursor } from '@onceward/core/connector'
import type { LoadedSegment } from './loaded-segment.ts'
import { headersOf } from './record-origin.ts'

/** The records `[first, until)` of a segment, by their index. */
export interface RecordRange {
  readonly loaded: LoadedSegment
  readonly first: number
  readonly until: number
}

/** Goes over the records of several ranges. No range may be empty. */
export class SegmentCursor implements RecordCursor {
  bytes: Buffer = Buffer.alloc(0)
  readonly keyStart = -1
  readonly keyEnd = -1
  valueStart = -1
  valueEnd = -1
  readonly #ranges: Iterator<RecordRange, undefined>
  #range: RecordRange | undefined
  #index = 0

  constructor(ranges: readonly RecordRange[]) {
    this.#ranges = ranges.values()
  }

  next(): boolean {
    if (!this.#range || ++this.#index === this.#range.until) {
      this.#range = this.#ranges.next().value
      if (!this.#range) return false
      this.#index = this.#range.first
    }
    const { bytes, starts, ends } = this.#range.loaded
    this.bytes = bytes
    this.valueStart = starts[this.#index] as number
    this.valueEnd = ends[this.#index] as number
    return true
  }

  offset(): bigint {
    return BigInt(this.#loaded.segment.from + this.valueStart)
  }

  timestamp(): number {
    return -1
  }

  headers(): readonly RawHeader[] {
    return headersOf(this.#loaded, this)
  }

  place(): string {
    const { segment, lines } = this.#loaded
    return `${segment.path}:${lines[this.#index]}`
  }

  get #loaded(): LoadedSegment {
    return (this.#range as RecordRange).loaded
  }
}
