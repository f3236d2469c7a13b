import type { Clock } from '../ports/clock.ts'
import type { WorkerVitals } from './vitals.ts'

/** The outbox's part of a worker's vitals. Batches may commit well while nothing is delivered. */
export class OutboxPulse {
  readonly #clock: Clock
  /** The channels that this worker empties, and since when each owes a delivery. */
  #owedSince = new Map<string, number | undefined>()
  #bytes = 0

  constructor(clock: Clock) {
    this.#clock = clock
  }

  get vitals(): WorkerVitals['outbox'] {
    const now = this.#clock.elapsed()
    const oldest = Math.min(now, ...[...this.#owedSince.values()].map((since) => since ?? now))
    return { bytes: this.#owedSince.size > 0 ? this.#bytes : 0, stalledMs: now - oldest }
  }

  /** A channel owes from the start, since a relay that cannot recover never gets to see an entry. */
  serve(channels: readonly string[]): void {
    const now = this.#clock.elapsed()
    this.#owedSince = new Map(channels.map((channel) => [channel, this.#owedSince.get(channel) ?? now]))
  }

  /** What a relay found when it read its channel. */
  found(channel: string, entries: number): void {
    this.#owedSince.set(
      channel,
      entries > 0 ? (this.#owedSince.get(channel) ?? this.#clock.elapsed()) : undefined,
    )
    if ([...this.#owedSince.values()].every((since) => since === undefined)) this.#bytes = 0
  }

  delivered(channel: string, bytes: number): void {
    this.#owedSince.set(channel, this.#clock.elapsed())
    this.#bytes = Math.max(0, this.#bytes - bytes)
  }

  added(bytes: number): void {
    this.#bytes += bytes
  }

  measured(bytes: number): void {
    this.#bytes = bytes
  }
}
