import type { InputBatch } from '../pass/input-batch.ts'
import type { Pass } from '../pass/pass.ts'
import type { RecordFailure } from '../pass/record-failure.ts'
import type { Timeline } from '../pass/timeline.ts'
import type { DeadLetter, UntrustedTimes } from '../ports/commit.ts'
import type { StateWrite } from '../ports/state.ts'
import type { SourcePartition } from '../shared/offsets.ts'
import type { BadRecords } from './bad-records.ts'
import type { FilledOutput } from './wiring.ts'

/** What is left in the sources after a batch: more than fitted, more than the rate allows, or nothing. */
export type Remainder = 'backlog' | 'throttled' | 'none'

/** A batch that has been read, with what the engine needs to know beside its records. */
export interface ReadBatch extends InputBatch {
  readonly bytes: number
  readonly remainder: Remainder
  /** Offsets still to read after this batch. */
  readonly lag: bigint
  /** The partitions for which an earlier attempt pinned this batch. Empty unless it repeats such a batch. */
  readonly pinnedFor: readonly SourcePartition[]
  readonly badRecords: BadRecords
  readonly timing: { readonly schedulingDelayMs: number; readonly planMs: number; readonly readMs: number }
}

/** When a batch is needed even with no input. */
export type WakeSchedule = Pick<Timeline, 'wakeAt' | 'drainUntil'>

/** A batch that is ready to commit, unless it is a trial. */
export interface ProcessedBatch {
  readonly input: ReadBatch
  /**
   * A trial is screened by the outputs and then rolled back. In a `stepwise` trial, an aggregate gives a result after
   * each record. An `unsure` trial leaves out records whose refusal the outputs have yet to confirm.
   */
  readonly trial: 'stepwise' | 'unsure' | undefined
  /** How many refusals are worth finding in an output whose rows depend on each other. */
  readonly screenLimit: number
  /** The bad records, by their index in the batch. */
  readonly bad: ReadonlyMap<number, RecordFailure>
  /** By operator. */
  readonly untrustedTimes: ReadonlyMap<string, UntrustedTimes>
  readonly pass: Pass
  readonly outputs: readonly FilledOutput[]
  readonly state: readonly StateWrite[]
  /** By state table. */
  readonly changedKeys: Readonly<Record<string, number>>
  /** A table's state has all expired by this batch's time, and can be dropped once the batch has committed. */
  readonly expiresState: boolean
  readonly deadLetters: readonly DeadLetter[]
  readonly lateRecords: number
  readonly watermark: number
  readonly schedule: WakeSchedule
  readonly processMs: number
}
