import type { SourceNode } from '../pass/input-batch.ts'
import { OncewardError } from '../shared/errors.ts'
import type { Partition, SourcePartition } from '../shared/offsets.ts'

/** The name of the shuffle as a source, as an output and in the table of operators. */
export const SHUFFLE = 'onceward.shuffle'

/** One worker's part in a pipeline that is shared out by slots. */
export interface WorkerShare {
  /** This worker's slots. */
  readonly own: readonly number[]
  /** Every slot that has a partition. */
  readonly all: readonly number[]
  /** The partitions of every input, this worker's or not. */
  readonly inputs: ReadonlyMap<SourceNode, readonly Partition[]>
  /** Partitions of the shuffle. */
  readonly shards: number
  /** A single worker is emptying the shuffle that a group left. It reads no input, and event time stands still. */
  readonly emptyingShuffle: boolean
}

export function slotOf({ source, isShuffle }: SourceNode, { partition }: Partition): number {
  return source.cluster || isShuffle ? partition : 0
}

export function checkOneShuffle(stored: readonly SourcePartition[]): void {
  if (new Set(stored.filter(({ source }) => source === SHUFFLE).map(({ topic }) => topic)).size <= 1) return
  throw new OncewardError(
    'INCOMPATIBLE_STATE',
    'Two workers have set up shuffles of different sizes at once',
    {
      remedy: 'Give all the same group.shufflePartitions, and run `onceward reset`.',
    },
  )
}
