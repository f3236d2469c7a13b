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

/** Wakes whoever waits. Ask for `next` before looking at the condition, so that no ring is missed. */
export class Bell {
  #next: Promise<void> | undefined
  #ring = (): void => {}

  next(): Promise<void> {
    this.#next ??= new Promise((resolve) => {
      this.#ring = resolve
    })
    return this.#next
  }

  ring(): void {
    this.#next = undefined
    this.#ring()
  }
}
