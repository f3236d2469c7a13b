import type { Client } from './client.ts'

const GIVE_UP_AFTER_MS = 15_000
/**
 * The first pause is short: every delivery waits for Kafka to finish a transaction, which takes a few
 * milliseconds.
 */
const FIRST_PAUSE_MS = 1
const LONGEST_PAUSE_MS = 250

/** Growing pauses between the tries of one request that Kafka has answered with a temporary error. */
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
