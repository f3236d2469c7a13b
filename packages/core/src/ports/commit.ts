import type { OffsetRange, Partition, SourcePartition, SourcePosition } from '../shared/offsets.ts'
import type { ReplayOutcome } from './replay-queue.ts'
import type { BatchInfo } from './sink.ts'
import type { RawHeader } from './source.ts'
import type { StateWrite } from './state.ts'
import type { StoreTransaction } from './transaction.ts'

/** All that one batch asks the store to write. */
export interface Commit {
  readonly batch: BatchInfo
  /** The new positions of the partitions in `batch.ranges`. */
  readonly positions: readonly SourcePosition[]
  readonly records: number
  /** Items that came through the shuffle. `records` does not count them. */
  readonly shuffled: number
  readonly bytes: number
  readonly timing: { readonly schedulingDelayMs: number; readonly readMs: number; readonly processMs: number }
  readonly measures?: BatchMeasures
  readonly state: readonly StateWrite[]
  readonly deadLetters: readonly DeadLetter[]
  /** Set for a batch of replayed dead letters, which has no positions and adds no letters. */
  readonly replay?: ReplayOutcome
  readonly lateRecords: number
  /** Input that was lost and skipped. */
  readonly gaps: readonly OffsetRange[]
  readonly outbox: readonly { readonly channel: string; readonly payload: Uint8Array }[]
  /** The partitions for which this batch was pinned. The commit deletes their pins. */
  readonly unpins: readonly SourcePartition[]
  /** Runs the sinks. If it throws, nothing is applied. */
  writeOutputs(transaction: StoreTransaction): Promise<void>
}

/** What a store may keep of a batch in order to show it. No result depends on these. */
export interface BatchMeasures {
  readonly planMs: number
  /** Spent on outputs before the transaction, and on waiting for room in the outbox. */
  readonly sendMs: number
  readonly lag: bigint
  readonly watermark: number | undefined
  /** Where the partitions ended when the batch was planned: those that it reads, and those with a backlog. */
  readonly ends: readonly (SourcePartition & { readonly end: bigint })[]
  /** Records from each source and items to each output, in the graph's order, and rows changed by state table. */
  readonly counts: {
    readonly sources: readonly number[]
    readonly outputs: readonly number[]
    readonly state: Readonly<Record<string, number>>
    /** By `eventTime` operator. */
    readonly untrustedTimes?: Readonly<Record<string, UntrustedTimes>>
  }
}

/** All items of some partition were too far in the future to move the watermark. */
export interface UntrustedTimes {
  readonly items: number
  /** `record-timestamps`: Kafka's timestamps look like seconds or 0. `event-times`: the items' times look like microseconds, or lie ahead. */
  readonly cause: 'record-timestamps' | 'event-times'
}

/** Where a bad record failed: in the decoder, in a user function, or as a row of an output. */
export type FailureStage = 'decode' | 'process' | 'output'

export interface DeadLetter extends Partition {
  readonly source: string
  readonly offset: bigint
  readonly timestamp: number
  readonly key: Buffer | null
  readonly value: Buffer | null
  readonly headers: readonly RawHeader[]
  readonly stage: FailureStage
  readonly operator: string
  readonly error: string
}
