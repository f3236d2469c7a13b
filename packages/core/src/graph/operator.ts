import type { Share } from '../group/share.ts'
import type { Lookup } from '../ports/lookup.ts'
import type { Sink } from '../ports/sink.ts'
import type { Source } from '../ports/source.ts'
import type { KeyShare } from '../ports/store.ts'
import type { Answers } from '../processing/answers.ts'
import type { LaneStatus, ReadBatch } from '../processing/batch.ts'
import type { Pass } from '../processing/pass.ts'
import type { RecordIndex } from '../processing/record-index.ts'
import type { Timeline } from '../processing/timeline.ts'
import type { StateCache } from '../state/state-cache.ts'
import type { TableSpec } from '../state/table-spec.ts'

export type Emit<T> = (item: T) => void

/** Whether a stream has a batch of its own in this pass, even an empty one. After a window, that is at each slide. */
export interface Beat {
  readonly fired: boolean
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
   * Works off the items that wait, after every step upstream has. It may be called between any two records, which must
   * change no result, and is always called before `finish`.
   */
  readonly flush?: () => Promise<void>
  /** Does what is defined by the batch, when every step upstream has finished. */
  readonly finish?: () => Promise<void>
  /** Runs when all steps have finished. */
  readonly conclude?: () => void
  /** Replaces the beat of the input, once the step has finished. */
  readonly beat?: () => Beat
}

export interface UntrustedTimes {
  readonly items: number
  readonly cause: 'record-timestamps' | 'event-times'
}

export interface StepContext<Out, Side = never> {
  readonly pass: Pass
  readonly state: StateCache
  readonly timeline: Timeline
  readonly batch: ReadBatch
  readonly records: RecordIndex
  /** Aborts when the attempt is given up. */
  readonly signal: AbortSignal
  /** Assign it to `pass.at` before calling user code, so that a failure names this operator. */
  readonly label: string
  readonly emit: Emit<Out>
  /** The second output, if anything consumes it. */
  readonly emitSide: Emit<Side> | undefined
  /** The step, or one upstream, gives items only at the end of the batch. */
  readonly isBatched: boolean
  /** A trial pass, in which a step that `folds` gives a result for each record, to find the one that is refused. */
  readonly isStepwise: boolean
  /** Bad records become dead letters. */
  readonly keepsLetters: boolean
  /** What the step's calls have answered in earlier passes. Missing where a bad record stops the pipeline. */
  answers(): Answers | undefined
  /** Notes a partition whose items were all too far in the future to move the watermark. */
  noteUntrusted(times: UntrustedTimes): void
  /** Logs a warning, unless the pass is thrown away or the step has warned lately. */
  warn(message: string): void
  /** The labels of the operators that its items have passed. */
  readonly upstream: ReadonlySet<string>
  /** Counts the current item as late. `droppedBy` is the step's label, if nothing consumes its late items. */
  countLate(droppedBy: string | undefined): void
  /** Valid from `finish` on. */
  inputBeat(): Beat
  /** The partitions of the sources upstream. */
  lanes(): readonly LaneStatus[]
  /** Queries the operator's `lookup`. */
  find(keys: readonly unknown[]): Promise<readonly unknown[]>
}

/** What an operator needs in order to be right on several workers. */
export interface Spread {
  /** `key`: all items of a key on one worker. `all`: all items. `nothing`: it cannot be right across a shuffle. */
  readonly by: 'key' | 'all' | 'nothing'
  /** For items that are not pairs. */
  keyOf?(item: unknown): unknown
  /** Its result depends on which items are in a batch together. */
  readonly perBatch?: boolean
  /** The operator as two halves, the first of which boils a batch down before the shuffle. */
  readonly split?: { readonly before: AnyOperator; readonly after: AnyOperator }
}

export interface Operator<In, Out, Other = never, Side = never> {
  /** The method that adds it, such as `map`. */
  readonly kind: string
  /** Its state. The first table has the operator's name. */
  readonly tables?: readonly TableSpec<unknown>[]
  readonly lookup?: Lookup<unknown, unknown>
  /**
   * What it emits. By default, items that keep their record and event time. `results` have neither.
   * `timed-results` have an event time if the input had.
   */
  readonly emits?: 'results' | 'timed-results'
  /** Its second input only feeds its state, and has no bearing on what kind of items it emits. */
  readonly emitsOnlyFirstInput?: boolean
  readonly eventTime?: 'assigns' | 'needs'
  /** It needs to know the watermark, where its input has event times. */
  readonly followsWatermark?: boolean
  /** It emits at the end of the batch. By default, those that emit `results` do. */
  readonly batched?: boolean
  /** It emits one result for a key's records in a batch, and heeds `isStepwise`. */
  readonly folds?: boolean
  /** Its items wait for another system's answer. */
  readonly asks?: boolean
  /** A result replaces the one before it for the same key. */
  readonly revises?: boolean
  /** It takes every item as one more to add. */
  readonly accumulates?: boolean
  /** Its result depends on the order of items from different partitions. */
  readonly needsOrder?: boolean
  /** Its second input is a table, which is read up to each item's timestamp, or to its end. */
  readonly tableRows?: 'as-of' | 'latest'
  /** It has output even for an empty batch, so an interval trigger does not skip those. */
  readonly runsWhenEmpty?: boolean
  /** It emits at this period, and not at its input's. */
  readonly slideMs?: number
  /** Pairs leave it with the key that they came with. */
  readonly keepsKeys?: boolean
  /** Its pairs lie in the input partition of their key, by the user's word. */
  readonly declaresPartitioned?: boolean
  /** Without it, the operator takes each item by itself, on any worker. */
  readonly spread?: Spread
  /** In a group: the keys that are this worker's. */
  readonly keys?: KeyShare
  /** The operator to run in its place in a group. */
  inGroup?(share: Share, sources: readonly SourceNode[]): Operator<In, Out, Other, Side>
  start(context: StepContext<Out, Side>): Step<In, Other>
}

export type AnyOperator = Operator<unknown, unknown, unknown, unknown>

/** What is known of a stream when the pipeline is built. */
export interface Traits {
  /** Each item stems from one source record. */
  readonly perRecord: boolean
  /** Each item has an event time. */
  readonly timed: boolean
  /** An `eventTime` operator lies upstream. */
  readonly afterEventTime: boolean
  /** Its pairs lie in the input partition of their key. */
  readonly partitioned: boolean
  /** The slide of the window upstream, if there is one. */
  readonly slideMs: number | undefined
}

/** One output of a node. */
export interface Outlet {
  readonly node: SourceNode | OperatorNode
  readonly side: boolean
  readonly traits: Traits
}

export interface SourceNode {
  readonly role: 'source'
  readonly label: string
  readonly source: Source<unknown>
  /** It carries items between the workers of a group. They are not input, so no limit on input applies again. */
  readonly isShuffle: boolean
}

export interface OperatorNode {
  readonly role: 'operator'
  readonly label: string
  readonly inputs: readonly Outlet[]
  readonly operator: AnyOperator
}

export interface SinkNode {
  readonly role: 'sink'
  readonly label: string
  readonly inputs: readonly Outlet[]
  readonly sink: Sink<unknown>
}
