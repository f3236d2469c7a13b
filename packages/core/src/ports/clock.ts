/** The engine's only access to time, so that tests can run it on a manual clock. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number
  /** Milliseconds from an arbitrary start. Never jumps, so it serves for measuring. */
  elapsed(): number
  /** Calls back once after `ms`. Returns a function that cancels the call. */
  after(ms: number, callback: () => void): () => void
  /** Lets pending I/O run in the middle of a long computation. */
  yield(): Promise<void>
}

const LONGEST_TIMER_MS = 2 ** 31 - 1

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(ms, callback) {
    let timer: NodeJS.Timeout
    const arm = (left: number): void => {
      const next = left > LONGEST_TIMER_MS ? () => arm(left - LONGEST_TIMER_MS) : callback
      timer = setTimeout(next, Math.min(Math.max(0, left), LONGEST_TIMER_MS))
    }
    arm(ms)
    return () => clearTimeout(timer)
  },
  yield: () => new Promise((resolve) => setImmediate(resolve)),
}
