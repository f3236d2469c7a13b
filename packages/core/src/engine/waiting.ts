import type { Clock } from '../ports/clock.ts'

/** Resolves or rejects like `work`, but resolves with `undefined` as soon as `signal` aborts. */
export function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const abandon = (): void => resolve(undefined)
    if (signal.aborted) abandon()
    else signal.addEventListener('abort', abandon, { once: true })
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abandon))
  })
}

/** Ends early when `signal` aborts, or `unless` resolves or rejects. */
export async function sleep(
  clock: Clock,
  ms: number,
  signal: AbortSignal,
  unless?: Promise<void>,
): Promise<void> {
  let cancel = (): void => {}
  const timer = new Promise<void>((resolve, reject) => {
    if (ms !== Number.POSITIVE_INFINITY) cancel = clock.after(ms, resolve)
    unless?.then(resolve, reject)
  })
  await unlessAborted(signal, timer).finally(cancel)
}

/** For work that is awaited later, or never: its rejection does not count as unhandled meanwhile. */
export function inBackground<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {})
  return work
}

interface Sleeper {
  sleep(ms: number, unless: Promise<void>): Promise<void>
}

/** Wakes whoever waits. Each sleep has its own promise, since a shared one would keep every timed-out sleep in memory. */
export class WakeSignal {
  readonly #sleeper: Sleeper
  readonly #waiting = new Set<() => void>()
  #wakes = 0

  constructor(sleeper: Sleeper) {
    this.#sleeper = sleeper
  }

  /** Returns a sleep that any `wake` from now on cuts short. Call it before looking at the condition. */
  listen(): (ms: number) => Promise<void> {
    const heard = this.#wakes
    return (ms) => {
      let wake = (): void => {}
      const woken = new Promise<void>((resolve) => {
        wake = resolve
      })
      if (this.#wakes > heard) wake()
      this.#waiting.add(wake)
      return this.#sleeper.sleep(ms, woken).finally(() => this.#waiting.delete(wake))
    }
  }

  wake(): void {
    this.#wakes++
    for (const wake of this.#waiting) wake()
  }
}
