import { setMaxListeners } from 'node:events'
import type { Clock } from '../ports/clock.ts'
import { OncewardError } from '../shared/errors.ts'
import type { Settings } from './settings.ts'
import { sleep, unlessAborted } from './waiting.ts'

type Phase = 'claim' | 'plan' | 'read' | 'process' | 'commit' | 'deliver' | 'merge'

/** Every wait of an attempt goes through its scope, so that each has a deadline and all end with the attempt. */
export class AttemptScope {
  readonly clock: Clock
  readonly #timeoutMs: number
  readonly #ended = new AbortController()
  /** Aborts when the attempt ends. */
  readonly signal: AbortSignal = this.#ended.signal

  constructor({ clock, timeoutMs }: Pick<Settings, 'clock' | 'timeoutMs'>) {
    this.clock = clock
    this.#timeoutMs = timeoutMs
    // Every call of a mapAsync function may listen.
    setMaxListeners(0, this.signal)
  }

  /** Fails if `work` outlasts the timeout, which is the only sign of a silent network or a stuck function. */
  async withDeadline<T>(phase: Phase, work: Promise<T>): Promise<T> {
    let cancel = (): void => {}
    const guarded = new Promise<T>((resolve, reject) => {
      cancel = this.clock.after(this.#timeoutMs, () => reject(overdue(phase, this.#timeoutMs)))
      work.then(resolve, reject)
    })
    const result = await unlessAborted(this.signal, guarded).finally(cancel)
    this.signal.throwIfAborted()
    return result as T
  }

  /** Lets I/O run in the middle of a computation, and ends the computation if the attempt is over. */
  async yieldToIo(): Promise<void> {
    await this.clock.yield()
    this.signal.throwIfAborted()
  }

  /** Ends early if `unless` resolves, and rejects if `unless` does. */
  async sleep(ms: number, unless?: Promise<void>): Promise<void> {
    await sleep(this.clock, ms, this.signal, unless)
    this.signal.throwIfAborted()
  }

  /** Ends every wait. Work in the background passes its `error`, which whatever the attempt waits for then throws. */
  end(error?: OncewardError): void {
    this.#ended.abort(error)
  }
}

export function overdue(phase: Phase, timeoutMs: number): OncewardError {
  return new OncewardError('DEADLINE_EXCEEDED', `The ${phase} phase did not finish within ${timeoutMs} ms`, {
    remedy:
      'Look for a stalled connection, a lock, or a promise that never settles. If it is only slow, raise timeout.',
  })
}
