import type { Clock } from '../ports/clock.ts'
import type { Logger } from '../ports/logger.ts'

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

/** The default: quiet while all is well, never silent about a failure. */
export const consoleLogger: Logger = {
  debug() {},
  info() {},
  warn: (_fields, message) => console.warn(`onceward: ${message}`),
  error: (_fields, message) => console.error(`onceward: ${message}`),
}
