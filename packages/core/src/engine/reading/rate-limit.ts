/** A token bucket for one partition. It saves up for one batch interval at most, so a pause earns no burst. */
export class RateLimit {
  readonly #perMs: number
  readonly capacity: number
  #tokens: number
  #refilledAt: number

  constructor(recordsPerSecond: number, intervalMs: number, now: number) {
    this.#perMs = recordsPerSecond / 1000
    this.capacity = Math.max(1, this.#perMs * intervalMs)
    this.#tokens = this.capacity
    this.#refilledAt = now
  }

  /** Records that may be read at `now`. */
  allowance(now: number): number {
    const earned = Math.max(0, now - this.#refilledAt) * this.#perMs
    // The fraction that rounding leaves over is kept, or slow rates would fall short.
    this.#tokens = Math.min(this.capacity + (this.#tokens % 1), this.#tokens + earned)
    this.#refilledAt = now
    return Math.floor(Math.min(this.#tokens, Math.ceil(this.capacity)) + 1e-9)
  }

  spend(records: number): void {
    this.#tokens = Math.max(0, this.#tokens - records)
  }
}
