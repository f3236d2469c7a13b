import type { RawHeader, RecordCursor } from '@onceward/core/connector'
import type { LoadedSegment } from './loaded-segment.ts'
import { headersOf } from './provenance.ts'

/** The records `[first, until)` of a segment, by their index. */
export interface Run {
  readonly loaded: LoadedSegment
  readonly first: number
  readonly until: number
}

/** Goes over runs, none of which is empty. */
export class SegmentCursor implements RecordCursor {
  bytes: Buffer = Buffer.alloc(0)
  readonly keyStart = -1
  readonly keyEnd = -1
  valueStart = -1
  valueEnd = -1
  readonly #runs: Iterator<Run, undefined>
  #run: Run | undefined
  #index = 0

  constructor(runs: readonly Run[]) {
    this.#runs = runs.values()
  }

  next(): boolean {
    if (!this.#run || ++this.#index === this.#run.until) {
      this.#run = this.#runs.next().value
      if (!this.#run) return false
      this.#index = this.#run.first
    }
    const { bytes, starts, ends } = this.#run.loaded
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
    return (this.#run as Run).loaded
  }
}
