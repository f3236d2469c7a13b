const STRETCH_MS = 2
const MAX_ITEMS = 1024

/**
 * Interrupts a computation about every 2 ms, so that I/O can run. Each round trip of the commit in flight waits for
 * such a break. Reading the clock for each item would cost too much, so it counts items, and adapts their number
 * to the speed of the user's functions.
 */
export class Yielder {
  readonly #clock: { elapsed(): number }
  readonly #pause: () => Promise<void>
  #items = MAX_ITEMS / 16
  #left = this.#items
  #startedAt: number

  constructor(clock: { elapsed(): number }, pause: () => Promise<void>) {
    this.#clock = clock
    this.#pause = pause
    this.#startedAt = clock.elapsed()
  }

  /** Counts an item. If this returns true, await `yield`. */
  isDue(): boolean {
    return --this.#left <= 0
  }

  async yield(): Promise<void> {
    const fitting = (this.#items * STRETCH_MS) / (this.#clock.elapsed() - this.#startedAt)
    this.#left = this.#items = Math.ceil(Math.min(fitting, 4 * this.#items, MAX_ITEMS))
    await this.#pause()
    this.#startedAt = this.#clock.elapsed()
  }
}
