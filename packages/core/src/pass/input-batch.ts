import type { StoredLetter } from '../ports/replay-queue.ts'
import type { BatchInfo } from '../ports/sink.ts'
import type { Slice, Source } from '../ports/source.ts'
import type { OffsetRange, Partition } from '../shared/offsets.ts'

/** The graph's node for a source. It is declared here, below the graph, since every batch refers to its sources. */
export interface SourceNode {
  readonly role: 'source'
  readonly label: string
  readonly source: Source<unknown>
  /** It carries items between the workers of a group. They are not input, so no limit on input applies again. */
  readonly isShuffle: boolean
}

/** What a batch has read from one partition. */
export interface BatchPart {
  readonly node: SourceNode
  readonly range: OffsetRange
  readonly slice: Slice
}

export interface PartitionStatus extends Partition {
  readonly node: SourceNode
  /** Where it stands after the batch. */
  readonly offset: bigint
  /** Where it ended when the batch was planned. */
  readonly end: bigint
  /** Nothing more could be read from it when the batch was planned. */
  readonly caughtUp: boolean
}

/** The order of a batch's records, as stretches of records that follow each other in one part. */
export interface RecordOrder {
  /** Each stretch's index in `parts`. */
  readonly parts: readonly number[]
  readonly lengths: readonly number[]
}

/** A batch as operators see it. It keeps the raw records, so it can be processed again. */
export interface InputBatch {
  readonly info: BatchInfo
  readonly parts: readonly BatchPart[]
  /** Without it, one part comes after the other. */
  readonly order?: RecordOrder | undefined
  /** Set if its records are dead letters that are replayed, in their order. */
  readonly letters?: readonly StoredLetter[]
  readonly records: number
  /** Every partition, whether or not this batch reads it. */
  readonly partitions: readonly PartitionStatus[]
  /** Per-batch operators count it as a batch. It is false if it runs only for a timer, a window or the shuffle. */
  readonly isRegular: boolean
  /** It is the first batch in an interval of the trigger. */
  readonly startsInterval: boolean
}
