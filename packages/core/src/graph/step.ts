// The contract between the engine and an operator that is at work. For each pass over a batch, the engine calls
// `Operator.start` with a `StepContext`, and gets a `Step`. It then calls `prepare`, `push` for each item, `flush`,
// `finish` and `conclude`, in that order.

import type { Answers } from '../pass/answers.ts'
import type { InputBatch, PartitionStatus } from '../pass/input-batch.ts'
import type { Pass } from '../pass/pass.ts'
import type { RecordIndex } from '../pass/record-index.ts'
import type { Timeline } from '../pass/timeline.ts'
import type { UntrustedTimes } from '../ports/commit.ts'
import type { StateCache } from '../state/state-cache.ts'

export type Emit<T> = (item: T) => void

/** Whether a stream has a batch of its own in this pass, even an empty one. After a window, that is at each slide. */
export interface StreamBatch {
  readonly exists: boolean
  /** The batch time, or after a window the time of its latest slide. */
  readonly time: number
}

/** An operator at work in one pass over one batch. Steps call each other directly, with no queue between. */
export interface Step<In, Other = never> {
  readonly push: Emit<In>
  /** Takes the second input, for an operator that tells two apart. */
  readonly pushOther?: Emit<Other>
  /** Runs before the first record. */
  readonly prepare?: () => Promise<void>
  /**
   * Processes the items that the step has deferred, after every step upstream has done so. It may be called between any
   * two records, which must not change any result. It is always called before `finish`.
   */
  readonly flush?: () => Promise<void>
  /** Does the work that belongs to the batch as a whole. It runs when every step upstream has finished. */
  readonly finish?: () => Promise<void>
  /** Runs when all steps have finished. */
  readonly conclude?: () => void
  /** For a step with batches of its own, such as a window. It is called once the step has finished. */
  readonly streamBatch?: () => StreamBatch
}

export interface StepContext<Out, Side = never> {
  readonly pass: Pass
  readonly state: StateCache
  readonly timeline: Timeline
  readonly batch: InputBatch
  readonly records: RecordIndex
  /** Aborts when the attempt is given up. */
  readonly signal: AbortSignal
  /** Assign it to `pass.at` before calling user code, so that a failure names this operator. */
  readonly label: string
  readonly emit: Emit<Out>
  /** The second output, if anything consumes it. */
  readonly emitSide: Emit<Side> | undefined
  /** This step, or one upstream of it, emits only at the end of the batch. */
  readonly isBatched: boolean
  /**
   * The pass is a search for the record behind a refused result, and is never committed. A step that `folds` must then
   * give a result after each record.
   */
  readonly isStepwise: boolean
  /** Bad records become dead letters. */
  readonly keepsLetters: boolean
  /**
   * The answers that the step's calls to other systems got in earlier passes over this batch, so that it need not ask
   * again. Undefined if bad records stop the pipeline.
   */
  answers(): Answers | undefined
  /** Notes a partition whose items were all too far in the future to move the watermark. */
  noteUntrusted(times: UntrustedTimes): void
  /** Logs a warning, unless the pass is thrown away or the step has warned lately. */
  warn(message: string): void
  /** The labels of the operators upstream of this step. */
  readonly upstream: ReadonlySet<string>
  /** Counts the current item as late. `droppedBy` is the step's label, if nothing consumes its late items. */
  countLate(droppedBy: string | undefined): void
  /** Whether the step's input has a batch in this pass. Valid from `finish` on. */
  inputBatch(): StreamBatch
  /** The partitions of the sources upstream. */
  partitions(): readonly PartitionStatus[]
  /** Queries the operator's `lookup`. */
  find(keys: readonly unknown[]): Promise<readonly unknown[]>
}
