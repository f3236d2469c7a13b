import type { Sink } from '@onceward/core'
import type { SinkBuffer } from '@onceward/core/connector'
import type { MemoryTransaction } from './memory-store.ts'

/** What one committed batch gave to an output. */
export interface CapturedBatch<T = unknown> {
  /** The batch time, in milliseconds since 1970. */
  readonly time: number
  /** In the order in which they were emitted. */
  readonly items: readonly T[]
}

/** Stands in for a sink, and keeps the items of the batches that commit. */
export function capture(batches: CapturedBatch[]): Pick<Sink<unknown>, 'open'> {
  const buffer = (): SinkBuffer<unknown> => {
    const items: unknown[] = []
    return {
      add: (item) => void items.push(item),
      truncate: (count) => void items.splice(count),
      write: async (transaction, { time }) =>
        (transaction as MemoryTransaction).stage(() => batches.push({ time, items })),
    }
  }
  return { open: async () => ({ buffer }) }
}
