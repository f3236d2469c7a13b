import type { Clock } from '../ports/clock.ts'

/** Settles like `work`, or resolves with `undefined` as soon as `signal` aborts. */
export function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const abandon = (): void => resolve(undefined)
    if (signal.aborted) abandon()
    else signal.addEventListener('abort', abandon, { once: true })
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abandon))
  })
}

/** Ends early when `signal` aborts, or `unless` settles. */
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

/** Wakes whoever waits. Each sleep has its own promise: a shared one would hold on to all that ran out before a ring. */
export class Bell {
  readonly #sleeper: Sleeper
  readonly #waiting = new Set<() => void>()
  #rings = 0

  constructor(sleeper: Sleeper) {
    this.#sleeper = sleeper
  }

  /** Returns a sleep that any ring from now on cuts short. Call it before looking at the condition. */
  listen(): (ms: number) => Promise<void> {
    const heard = this.#rings
    return (ms) => {
      let wake = (): void => {}
      const rung = new Promise<void>((resolve) => {
        wake = resolve
      })
      if (this.#rings > heard) wake()
      this.#waiting.add(wake)
      return this.#sleeper.sleep(ms, rung).finally(() => this.#waiting.delete(wake))
    }
  }

  ring(): void {
    this.#rings++
    for (const wake of this.#waiting) wake()
  }
}
