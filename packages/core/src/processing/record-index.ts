import type { BatchPart } from './batch.ts'

/** Finds a record's partition and timestamp by its index in the batch, for the few steps that need them. */
export class RecordIndex {
  readonly #parts: readonly BatchPart[]
  readonly #ends: number[] = []
  #last = 0
  #timestamps: Float64Array | undefined

  constructor(parts: readonly BatchPart[]) {
    this.#parts = parts
    for (const { slice } of parts) this.#ends.push((this.#ends.at(-1) ?? 0) + slice.records)
  }

  /** Records mostly come in order, so the search starts where the last one ended. */
  partOf(origin: number): BatchPart {
    while (this.#last > 0 && origin < (this.#ends[this.#last - 1] as number)) this.#last--
    while (origin >= (this.#ends[this.#last] as number)) this.#last++
    return this.#parts[this.#last] as BatchPart
  }

  timestampOf(origin: number): number {
    if (!this.#timestamps) {
      this.#timestamps = new Float64Array(this.#ends.at(-1) ?? 0)
      let index = 0
      for (const { slice } of this.#parts) {
        for (const record = slice.cursor(); record.next(); ) this.#timestamps[index++] = record.timestamp()
      }
    }
    return this.#timestamps[origin] as number
  }
}
