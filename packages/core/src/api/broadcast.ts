import type { BroadcastLoader } from '../graph/graph.ts'
import type { Logger } from '../ports/logger.ts'
import type { Duration } from '../shared/duration.ts'
import { messageOf, OncewardError } from '../shared/errors.ts'
import { loadError } from '../shared/load-error.ts'
import { checkDuration, checkFunction, checkOptions } from '../shared/option-checks.ts'

/**
 * A read-only value for operators to share. It never changes in the middle of a batch, unless another worker in
 * the same process refreshes it.
 */
export interface Broadcast<T> {
  /** Read it inside an operator's function. It throws before the first load. */
  readonly value: Readonly<T>
}

/** The options of `pipeline.broadcast()`. */
export interface BroadcastOptions {
  /** Loads the value again, between two batches, once it is this old. By default it is loaded once. */
  readonly refreshEvery?: Duration
}

export class BroadcastValue<T> implements Broadcast<T>, BroadcastLoader {
  readonly #load: () => T | Promise<T>
  readonly #refreshMs: number
  #loaded: { readonly value: T } | undefined
  #triedAt = 0

  constructor(load: () => T | Promise<T>, options: BroadcastOptions) {
    checkFunction('The argument of broadcast()', load)
    checkOptions('broadcast()', options, ['refreshEvery'])
    this.#load = load
    const { refreshEvery } = options
    this.#refreshMs =
      refreshEvery === undefined ? Number.POSITIVE_INFINITY : checkDuration('refreshEvery', refreshEvery)
  }

  get value(): T {
    if (this.#loaded) return this.#loaded.value
    throw new OncewardError(
      'INVALID_PIPELINE',
      'A broadcast value was read before the pipeline had loaded it',
      {
        remedy: "Read .value inside an operator's function.",
      },
    )
  }

  async fetch(now: number, logger: Logger): Promise<() => void> {
    const keep = (): void => {}
    if (this.#loaded && Math.abs(now - this.#triedAt) < this.#refreshMs) return keep
    this.#triedAt = now
    try {
      const value = await this.#load()
      return () => {
        this.#loaded = { value }
      }
    } catch (error) {
      if (!this.#loaded) throw loadError('A broadcast value', 'broadcast', error)
      logger.warn({}, `A broadcast value could not be refreshed, so the old one stays: ${messageOf(error)}`)
      return keep
    }
  }
}
