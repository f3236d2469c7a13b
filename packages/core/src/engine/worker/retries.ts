import { OncewardError } from '../../shared/errors.ts'
import type { Settings } from '../settings.ts'

export const FIRST_RETRY_DELAY_MS = 100
/** A worker that has never started is more likely misconfigured than unlucky, so by default it gives up. */
const GIVE_UP_AT_START_MS = 60_000

type RetrySettings = Pick<Settings, 'clock' | 'giveUpAfterMs' | 'maxRetryDelayMs'>

/** Counts a worker's failures in a row, and decides how long it waits and when it gives up. */
export class Retries {
  readonly #settings: RetrySettings
  #hasStarted = false
  #failures = 0
  #failingSince = 0

  constructor(settings: RetrySettings) {
    this.#settings = settings
  }

  /** The worker has claimed, or has found that it must wait. */
  started(): void {
    this.#hasStarted = true
  }

  succeeded(): void {
    this.#failures = 0
  }

  /** Throws `GAVE_UP` if the worker has been failing for too long. */
  failed(error: OncewardError): { readonly failures: number; readonly delayMs: number } {
    const { clock, giveUpAfterMs, maxRetryDelayMs } = this.#settings
    const now = clock.elapsed()
    if (this.#failures++ === 0) this.#failingSince = now
    const failingMs = Math.round(now - this.#failingSince)
    const limitMs = giveUpAfterMs ?? (this.#hasStarted ? Number.POSITIVE_INFINITY : GIVE_UP_AT_START_MS)
    if (failingMs >= limitMs) {
      const reason = `Gave up after failing for ${failingMs} ms: ${error.reason}`
      throw new OncewardError('GAVE_UP', reason, { ...error.where, remedy: error.remedy, cause: error })
    }
    const failures = this.#failures
    return { failures, delayMs: Math.min(maxRetryDelayMs, FIRST_RETRY_DELAY_MS * 2 ** (failures - 1)) }
  }
}
