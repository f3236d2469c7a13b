import { setTimeout as sleep } from 'node:timers/promises'

const SENDS_BETWEEN_LULLS = 100
const LULL_MS = 600

/**
 * Sends input until it is stopped. The Java producer is idempotent and waits out a broker's absence, so the topic
 * holds what was counted. An input with `endWindow` gets lulls, in which only timers and windows cause commits.
 */
export class Load {
  #java
  #topic
  #input
  #sending = false
  #sends = 0
  #done

  constructor(java, topic, input) {
    this.#java = java
    this.#topic = topic
    this.#input = input
    this.start()
  }

  start() {
    this.#sending = true
    this.#done = this.#keepSending()
  }

  stop() {
    this.#sending = false
    return this.#done
  }

  /** The client takes its commands in order, so records reach their partitions in the order of these calls. */
  send(records) {
    return this.#java.send(this.#topic, records, { 'delivery.timeout.ms': 600_000, 'linger.ms': 0 })
  }

  async #keepSending() {
    while (this.#sending) {
      await this.send(this.#input.next(10))
      const isLull = this.#input.endWindow && ++this.#sends % SENDS_BETWEEN_LULLS === 0
      if (isLull) await this.send(this.#input.endWindow())
      await sleep(isLull ? LULL_MS : 10)
    }
  }
}
