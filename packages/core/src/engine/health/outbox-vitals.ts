import type { Clock } from '../../ports/clock.ts'
import type { WorkerVitals } from './vitals.ts'

/** The outbox's part of a worker's vitals. Batches may commit well while nothing is delivered. */
export class OutboxVitals {
  readonly #clock: Clock
  /** The channels that this worker empties, and since when each has been waiting for a delivery. */
  #waitingSince = new Map<string, number | undefined>()
  #bytes = 0

  constructor(clock: Clock) {
    this.#clock = clock
  }

  get vitals(): WorkerVitals['outbox'] {
    const now = this.#clock.elapsed()
    const oldest = Math.min(now, ...[...this.#waitingSince.values()].map((since) => since ?? now))
    return { bytes: this.#waitingSince.size > 0 ? this.#bytes : 0, stalledMs: now - oldest }
  }

  /** Counts these channels as overdue from now. Otherwise a relay that never connects would look healthy. */
  serve(channels: readonly string[]): void {
    const now = this.#clock.elapsed()
    this.#waitingSince = new Map(channels.map((channel) => [channel, this.#waitingSince.get(channel) ?? now]))
  }

  /** What a relay found when it read its channel. */
  found(channel: string, entries: number): void {
    this.#waitingSince.set(
      channel,
      entries > 0 ? (this.#waitingSince.get(channel) ?? this.#clock.elapsed()) : undefined,
    )
    if ([...this.#waitingSince.values()].every((since) => since === undefined)) this.#bytes = 0
  }

  delivered(channel: string, bytes: number): void {
    this.#waitingSince.set(channel, this.#clock.elapsed())
    this.#bytes = Math.max(0, this.#bytes - bytes)
  }

  added(bytes: number): void {
    this.#bytes += bytes
  }

  measured(bytes: number): void {
    this.#bytes = bytes
  }
}
