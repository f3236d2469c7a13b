import { setMaxListeners } from 'node:events'
import { type Logger, OncewardError } from '@onceward/core'
import { checkOptions, invalidOption, messageOf } from '@onceward/core/internal'
import { MiB } from '../log/options.ts'
import { sizeOf } from '../rows/row-format.ts'
import type { ChangeSignal } from '../shared/change-signal.ts'
import type { PendingWrites, Write } from './pending-writes.ts'
import type { ReceiverSettings } from './receiver-settings.ts'
import { recordOf } from './records.ts'

const MAX_WRITE_BYTES = 64 * MiB
const MAX_WAITING_BYTES = 128 * MiB
const MAX_CHECKPOINT_LENGTH = 65_536
/** Roughly what the objects around the bytes take. */
const OVERHEAD = { write: 300, record: 100 }

export interface CallParts {
  readonly settings: ReceiverSettings
  readonly pending: PendingWrites
  readonly changes: ChangeSignal
  readonly logger: Logger
  /** Told of records that will never be logged. */
  readonly onDropped: (records: number) => void
}

/** One call of a receiver's function. */
export class ReceiverCall {
  /** What the function threw, or why a write was refused. */
  failure: OncewardError | undefined
  hasReturned = false
  hasWritten = false
  readonly #parts: CallParts
  readonly #abort = new AbortController()

  constructor(parts: CallParts) {
    this.#parts = parts
    setMaxListeners(0, this.#abort.signal)
  }

  async run(): Promise<void> {
    const { settings, pending, changes, logger } = this.#parts
    const { signal } = this.#abort
    try {
      await settings.receive({
        checkpoint: pending.head?.checkpoint ?? undefined,
        signal,
        logger,
        write: (values, options) => this.#write(values, options),
        ready: () => changes.until(() => signal.aborted || pending.hasRoom),
      })
    } catch (cause) {
      // Many functions throw when they are aborted. That is not a failure, and their earlier writes still
      // count.
      if (!signal.aborted) this.fail(cause)
    }
    this.hasReturned = true
    changes.notify()
  }

  /** Asks the function to return. Its writes are still taken. */
  stop(): void {
    this.#abort.abort()
    this.#parts.changes.notify()
  }

  /**
   * Stops the call and refuses all further writes. Otherwise a later checkpoint could be logged past a write
   * that was refused.
   */
  fail(cause: unknown): void {
    this.failure ??=
      cause instanceof OncewardError
        ? cause
        : new OncewardError('SOURCE_UNAVAILABLE', messageOf(cause), { cause })
    this.stop()
  }

  #write(values: readonly unknown[], options: { readonly checkpoint?: string } = {}): Promise<void> {
    const logged = new Promise<void>((resolve, reject) => {
      try {
        if (this.failure) throw this.failure
        this.#parts.pending.add({ ...this.#check(values, options), resolve, reject })
        this.hasWritten = true
      } catch (refusal) {
        this.fail(refusal)
        this.#parts.onDropped(values?.length ?? 0)
        reject(refusal)
      }
    })
    // A receiver that acknowledges nothing may ignore the promise, which must not cause an unhandled
    // rejection.
    logged.catch(() => {})
    return logged
  }

  #check(
    values: readonly unknown[],
    options: { readonly checkpoint?: string },
  ): Omit<Write, 'resolve' | 'reject'> {
    const { settings, pending } = this.#parts
    if (!Array.isArray(values)) throw invalidOption('The first argument of write()', 'a list', typeof values)
    checkOptions('write()', options, ['checkpoint'])
    const { checkpoint } = options
    if (checkpoint === undefined ? settings.intake.guarantee === 'exactly-once' : !isCheckpoint(checkpoint)) {
      const expected = `text of at most ${MAX_CHECKPOINT_LENGTH} characters, with no NUL or half surrogate pair`
      throw invalidOption('The checkpoint of write()', expected, checkpoint)
    }

    const now = Date.now()
    const records = Array.from(values, (value) => recordOf(value, now))
    const bytes = records.reduce(
      (sum, record) => sum + sizeOf(record) + OVERHEAD.record,
      OVERHEAD.write + (checkpoint?.length ?? 0),
    )
    if (bytes > MAX_WRITE_BYTES) {
      throw new OncewardError(
        'INPUT_TOO_LARGE',
        `One write() takes ${bytes} bytes, over the limit of 64 MiB`,
        {
          remedy: 'Write fewer values at a time.',
        },
      )
    }
    if (pending.bytes + bytes > MAX_WAITING_BYTES) {
      throw new OncewardError('SOURCE_UNAVAILABLE', 'Over 128 MiB of writes are waiting for the log', {
        remedy: 'Await write() or ready() before taking more input.',
      })
    }
    return { records, checkpoint, bytes }
  }
}

const isCheckpoint = (text: unknown): boolean =>
  typeof text === 'string' &&
  text.length <= MAX_CHECKPOINT_LENGTH &&
  text.isWellFormed() &&
  !text.includes('\0')
