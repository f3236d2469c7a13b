import type { SizeLimits } from '../settings.ts'

const FIRST_BATCH_RECORDS = 2000
const MAX_GROWTH = 16
const BACK_OFF = 4

/** Backpressure: sizes batches so that one takes about the target time at the measured speed. */
export class BatchSizer {
  readonly #limits: SizeLimits
  #records = 0

  constructor(limits: SizeLimits) {
    this.#limits = limits
    this.#resize(FIRST_BATCH_RECORDS)
  }

  /** The most records that the next batch may have. */
  get records(): number {
    return this.#records
  }

  /** `isFolding`: a larger batch would have written fewer results for each record. */
  observe(records: number, durationMs: number, isFolding = false): void {
    const targetMs = (isFolding ? this.#limits.foldingTargetMs : undefined) ?? this.#limits.targetMs
    if (targetMs === undefined || records === 0) return
    const fitting = (records * targetMs) / Math.max(durationMs, 0.01)
    // A small, quick batch is mostly fixed cost, so it is no reason to shrink.
    if (durationMs > targetMs) this.#resize(Math.min(this.#records, fitting))
    else this.#resize(Math.max(this.#records, Math.min(fitting, records * MAX_GROWTH)))
  }

  /** A batch ran out of time, so its speed is unknown. */
  backOff(): void {
    this.#resize(this.#records / BACK_OFF)
  }

  #resize(records: number): void {
    const { minRecords, maxRecords, targetMs } = this.#limits
    this.#records =
      targetMs === undefined ? maxRecords : Math.min(maxRecords, Math.max(minRecords, Math.floor(records)))
  }
}
