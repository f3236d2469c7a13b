import type { SourceNode, UntrustedTimes } from '../graph/operator.ts'
import type { OffsetRange, Partition, SourcePartition } from '../offsets.ts'
import type { StoredLetter } from '../ports/replay-queue.ts'
import type { BatchInfo } from '../ports/sink.ts'
import type { Slice } from '../ports/source.ts'
import type { DeadLetter, StateChanges } from '../ports/store.ts'
import type { Pass } from './pass.ts'
import type { Agenda } from './processor.ts'
import type { Verdict } from './verdict.ts'
import type { Verdicts } from './verdicts.ts'
import type { Output } from './wiring.ts'

export interface BatchPart {
  readonly node: SourceNode
  readonly range: OffsetRange
  readonly slice: Slice
}

export interface LaneStatus extends Partition {
  readonly node: SourceNode
  /** Where it stands after the batch. */
  readonly offset: bigint
  /** Where it ended when the batch was planned. */
  readonly end: bigint
  /** Nothing more could be read from it when the batch was planned. */
  readonly caughtUp: boolean
}

/** What is left in the sources after a batch: more than fitted, more than the rate allows, or nothing. */
export type Remainder = 'backlog' | 'throttled' | 'none'

/** The order of a batch's records, as runs of records that follow each other in one part. */
export interface RecordOrder {
  /** Each run's index in `parts`. */
  readonly parts: readonly number[]
  readonly lengths: readonly number[]
}

/** A batch that has been read. It keeps the raw records, so it can be processed again. */
export interface ReadBatch {
  readonly info: BatchInfo
  readonly parts: readonly BatchPart[]
  /** Without it, one part comes after the other. */
  readonly order?: RecordOrder | undefined
  /** Set if its records are dead letters that are replayed, in their order. */
  readonly letters?: readonly StoredLetter[]
  readonly records: number
  readonly bytes: number
  readonly remainder: Remainder
  /** Offsets still to read after this batch. */
  readonly lag: bigint
  /** Every partition, whether or not this batch reads it. */
  readonly lanes: readonly LaneStatus[]
  /** False for a batch that runs only because a timer or window is due. */
  readonly beats: boolean
  /** It is the first of an interval. */
  readonly ticks: boolean
  /** The partitions with a stored plan that this batch repeats. */
  readonly replayed: readonly SourcePartition[]
  readonly verdicts: Verdicts
  readonly timing: { readonly schedulingDelayMs: number; readonly planMs: number; readonly readMs: number }
}

/** A batch that is ready to commit, unless it is a trial. */
export interface ProcessedBatch {
  readonly input: ReadBatch
  /**
   * A trial is only screened. `stepwise` has a running result for each record. `unsure` leaves out records whose
   * refusal has yet to be confirmed.
   */
  readonly trial: 'stepwise' | 'unsure' | undefined
  /** How many refusals are worth finding in an output whose rows depend on each other. */
  readonly screenLimit: number
  /** By index in the batch. */
  readonly bad: ReadonlyMap<number, Verdict>
  /** By operator. */
  readonly untrustedTimes: ReadonlyMap<string, UntrustedTimes>
  readonly pass: Pass
  readonly outputs: readonly Output[]
  readonly state: readonly StateChanges[]
  readonly deadLetters: readonly DeadLetter[]
  readonly lateRecords: number
  readonly watermark: number
  readonly agenda: Agenda
  readonly processMs: number
}
