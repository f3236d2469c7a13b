import type { SourceNode } from '../graph/operator.ts'
import type { Partition } from '../offsets.ts'

/** The name of the shuffle as a source, as an output and in the table of operators. */
export const SHUFFLE = 'onceward.shuffle'

/** One worker's part in a pipeline that runs as several stages. */
export interface Share {
  /** This worker's slots. */
  readonly own: readonly number[]
  /** Every slot that has a partition. */
  readonly all: readonly number[]
  /** The partitions of every input, this worker's or not. */
  readonly inputs: ReadonlyMap<SourceNode, readonly Partition[]>
  /** Partitions of the shuffle. */
  readonly shards: number
  /** A single worker is emptying the shuffle that a group left. It reads no input, and event time stands still. */
  readonly settling: boolean
}

export function slotOf({ source }: SourceNode, { partition }: Partition): number {
  return source.cluster || source.name === SHUFFLE ? partition : 0
}
