import { checkInteger } from '@onceward/core/internal'

export const MiB = 1024 * 1024

/** What every source behind the write-ahead log takes, and all that `kafkaReceiver()` does. */
export interface ReceiverLogOptions {
  /** Receiving pauses while the log holds this much that no batch has committed. Default 64 MiB. */
  readonly maxLogBytes?: number
}

export function maxLogBytesOf({ maxLogBytes = 64 * MiB }: ReceiverLogOptions): number {
  return checkInteger('maxLogBytes', maxLogBytes)
}
