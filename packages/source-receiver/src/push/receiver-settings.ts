import type { Duration, Guarantee, Logger } from '@onceward/core'
import { checkDuration, checkName, checkOptions } from '@onceward/core/internal'
import { maxLogBytesOf, type ReceiverLogOptions } from '../log/options.ts'

/** What `receive` is given. It is of no use after `signal` has aborted and `receive` has returned. */
export interface ReceiverContext {
  /** The checkpoint of the last write in the log, from any run. Go on from here. */
  readonly checkpoint: string | undefined
  /** Aborts when receiving must end. */
  readonly signal: AbortSignal
  /** The pipeline's logger. */
  readonly logger: Logger
  /**
   * Logs the values and the checkpoint, all or none, in the order of the calls. Resolves once they are durable:
   * acknowledge then. If it rejects, they may or may not be in the log, and `signal` has aborted.
   */
  write(values: readonly (string | Uint8Array)[], options?: { readonly checkpoint?: string }): Promise<void>
  /** Resolves when there is room for more, or `signal` aborts. For receivers that do not await each write. */
  ready(): Promise<void>
}

/** What `socket()`, `iterable()` and `receiver()` all take. */
export interface PushOptions extends ReceiverLogOptions {
  /** How receiving is tried again after it has failed. */
  readonly retry?: {
    /** The wait doubles from 100 ms up to this. Default `'10s'`. */
    readonly maxDelay?: Duration
  }
}

/** The context of this package's own receivers. Besides text and bytes, they may write a `BadInput`. */
export interface BuiltInContext extends ReceiverContext {
  write(values: readonly unknown[], options?: { readonly checkpoint?: string }): Promise<void>
}

export interface ReceiverSettings {
  readonly name: string
  readonly maxLogBytes: number
  readonly maxRetryDelayMs: number
  readonly intake: { readonly guarantee: Guarantee; readonly note: string }
  receive(context: BuiltInContext): unknown
}

export function commonSettings(
  options: PushOptions & { readonly name: string },
): Omit<ReceiverSettings, 'intake' | 'receive'> {
  const { retry = {} } = options
  checkOptions('retry', retry, ['maxDelay'])
  return {
    name: checkName('name', options.name),
    maxLogBytes: maxLogBytesOf(options),
    maxRetryDelayMs: checkDuration('retry.maxDelay', retry.maxDelay ?? '10s'),
  }
}
