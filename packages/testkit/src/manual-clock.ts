import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Clock } from '@onceward/core/connector'

interface Timer {
  readonly at: number
  readonly callback: () => void
}

/** A clock that stands still until it is told to move. */
export class ManualClock implements Clock {
  #now: number
  readonly #timers = new Set<Timer>()

  constructor(start = 0) {
    this.#now = start
  }

  now(): number {
    return this.#now
  }

  elapsed(): number {
    return this.#now
  }

  after(ms: number, callback: () => void): () => void {
    const timer = { at: this.#now + Math.max(0, ms), callback }
    this.#timers.add(timer)
    return () => void this.#timers.delete(timer)
  }

  async yield(): Promise<void> {}

  /** Moves on by `ms`. Timers fire in order, and what each sets off runs before the next. */
  async advance(ms: number): Promise<void> {
    const end = this.#now + ms
    while (await this.step(end));
    this.#now = end
  }

  /** Lets pending promise callbacks run, then fires the next timer. Returns false if none is due by `limit`. */
  async step(limit = Number.POSITIVE_INFINITY): Promise<boolean> {
    await nextTurn()
    let next: Timer | undefined
    for (const timer of this.#timers) if (timer.at <= limit && (!next || timer.at < next.at)) next = timer
    if (!next) return false
    this.#timers.delete(next)
    this.#now = Math.max(this.#now, next.at)
    next.callback()
    return true
  }
}
