import type { Client } from './client.ts'

const GIVE_UP_AFTER_MS = 15_000
/** Kafka finishes a transaction within a few milliseconds, and every delivery waits for that. */
const FIRST_PAUSE_MS = 1
const LONGEST_PAUSE_MS = 250

/** Paces the tries of one request that Kafka has answered with "not now". */
export class Backoff {
  readonly #client: Client
  readonly #deadline = performance.now() + GIVE_UP_AFTER_MS
  #pauseMs = FIRST_PAUSE_MS

  constructor(client: Client) {
    this.#client = client
  }

  /** Pauses, or returns false if it is time to give up. */
  async wait(): Promise<boolean> {
    if (performance.now() > this.#deadline) return false
    await this.#client.pause(this.#pauseMs)
    this.#pauseMs = Math.min(LONGEST_PAUSE_MS, this.#pauseMs * 1.3)
    return true
  }
}
