import { checkInteger } from '@onceward/core/internal'

export const MiB = 1024 * 1024

/** The options of `kafkaReceiver()`. Every other source with a write-ahead log takes them too. */
export interface ReceiverLogOptions {
  /** Receiving pauses while the log holds this much that no batch has committed. Default 64 MiB. */
  readonly maxLogBytes?: number
}

export function maxLogBytesOf({ maxLogBytes = 64 * MiB }: ReceiverLogOptions): number {
  return checkInteger('maxLogBytes', maxLogBytes)
}
