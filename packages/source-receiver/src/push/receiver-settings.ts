import type { Duration, Guarantee, Logger } from '@onceward/core'
import { checkDuration, checkName, checkOptions } from '@onceward/core/internal'
import { type LogOptions, maxLogBytesOf } from '../log/options.ts'

/** What `receive` is given. It is of no use after `signal` has aborted and `receive` has returned. */
export interface ReceiverContext<Value = string | Uint8Array> {
  /** The checkpoint of the last write in the log, from any run. Go on from here. */
  readonly checkpoint: string | undefined
  /** Aborts when receiving must end. */
  readonly signal: AbortSignal
  readonly logger: Logger
  /**
   * Logs the values and the checkpoint, all or none, in the order of the calls. Resolves once they are durable:
   * acknowledge then. If it rejects, they may or may not be in the log, and `signal` has aborted.
   */
  write(values: readonly Value[], options?: { readonly checkpoint?: string }): Promise<void>
  /** Resolves when there is room for more, or `signal` aborts. For receivers that do not await each write. */
  ready(): Promise<void>
}

export interface RetryOptions {
  /** The longest wait before receiving is tried again. Default `'10s'`. */
  readonly retry?: { readonly maxDelay?: Duration }
}

export interface ReceiverSettings {
  readonly name: string
  readonly maxLogBytes: number
  readonly maxRetryDelayMs: number
  readonly intake: { readonly guarantee: Guarantee; readonly note: string }
  receive(context: ReceiverContext<unknown>): unknown
}

export function commonSettings(
  options: LogOptions & RetryOptions & { readonly name: string },
): Omit<ReceiverSettings, 'intake' | 'receive'> {
  const { retry = {} } = options
  checkOptions('retry', retry, ['maxDelay'])
  return {
    name: checkName('name', options.name),
    maxLogBytes: maxLogBytesOf(options),
    maxRetryDelayMs: checkDuration('retry.maxDelay', retry.maxDelay ?? '10s'),
  }
}
