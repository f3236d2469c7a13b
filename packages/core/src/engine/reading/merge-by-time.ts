import TinyQueue from 'tinyqueue'
import type { RecordOrder } from '../../pass/input-batch.ts'
import type { Slice } from '../../ports/source.ts'
import type { Precedence } from './read-order.ts'

/** The records that are at hand of one partition. */
export interface Queue extends Pick<Precedence, 'tier' | 'rank'> {
  readonly timestamps: ArrayLike<number>
  /** No record follows these. Otherwise the next may be the earliest of all, so the merge must end with them. */
  readonly isWhole: boolean
  /** How many the rate limit allows. */
  readonly allowance: number
}

export interface Merge extends RecordOrder {
  /** How many records it takes from each queue. */
  readonly counts: readonly number[]
  /** The queue that it could take no more from, if that is what ended it. */
  readonly endedBy: number | undefined
}

/** With no time, the change of a table counts as old, and any other record as new. So items find the table's rows. */
export function timestampsOf(slice: Slice, { isTable }: Pick<Precedence, 'isTable'>): number[] {
  const timestamps: number[] = []
  const none = isTable ? 0 : Number.MAX_SAFE_INTEGER
  for (const record = slice.cursor(); record.next(); ) {
    const timestamp = record.timestamp()
    timestamps.push(timestamp > 0 ? timestamp : none)
  }
  return timestamps
}

/**
 * Takes up to `limit` records, each time the earliest among the first ones of the queues. That choice depends only on
 * where the partitions stand, so the order is the same however it is cut into batches.
 */
export function mergeByTime(queues: readonly Queue[], limit: number): Merge {
  const counts = queues.map(() => 0)
  const merge = { parts: [] as number[], lengths: [] as number[], counts }
  const compare = (a: number, b: number): number => {
    const first = queues[a] as Queue
    const second = queues[b] as Queue
    return (
      first.tier - second.tier ||
      (first.timestamps[counts[a] as number] as number) -
        (second.timestamps[counts[b] as number] as number) ||
      first.rank - second.rank ||
      a - b
    )
  }
  const unknown = queues.findIndex(({ timestamps, isWhole }) => timestamps.length === 0 && !isWhole)
  if (unknown >= 0) return { ...merge, endedBy: unknown }

  const heads = new TinyQueue(
    [...queues.keys()].filter((index) => queues[index]?.timestamps.length),
    compare,
  )
  for (let left = limit; left > 0 && heads.length > 0; ) {
    const index = heads.pop() as number
    const rival = heads.peek()
    const { timestamps, isWhole, allowance } = queues[index] as Queue
    const from = counts[index] as number
    if (from >= allowance) return { ...merge, endedBy: index }
    const until = Math.min(timestamps.length, allowance, from + left)
    let count = from
    do counts[index] = ++count
    while (count < until && (rival === undefined || compare(index, rival) < 0))
    merge.parts.push(index)
    merge.lengths.push(count - from)
    left -= count - from
    if (count < timestamps.length) heads.push(index)
    else if (!isWhole) return { ...merge, endedBy: index }
  }
  return { ...merge, endedBy: undefined }
}
