import type { Clock } from '../ports/clock.ts'

const TURN_MS = 2
const MAX_ITEMS = 1024

/**
 * Cuts a computation into turns, between which I/O runs. Each round trip of the commit in flight waits for
 * the end of a turn, so a turn is kept short however slow the user's functions are.
 */
export class Turns {
  readonly #clock: Clock
  readonly #pause: () => Promise<void>
  #items = MAX_ITEMS / 16
  #left = this.#items
  #startedAt: number

  constructor(clock: Clock, pause: () => Promise<void>) {
    this.#clock = clock
    this.#pause = pause
    this.#startedAt = clock.elapsed()
  }

  /** Counts an item. If this returns true, await `next`. */
  isOver(): boolean {
    return --this.#left <= 0
  }

  async next(): Promise<void> {
    const fitting = (this.#items * TURN_MS) / (this.#clock.elapsed() - this.#startedAt)
    this.#left = this.#items = Math.ceil(Math.min(fitting, 4 * this.#items, MAX_ITEMS))
    await this.#pause()
    this.#startedAt = this.#clock.elapsed()
  }
}
