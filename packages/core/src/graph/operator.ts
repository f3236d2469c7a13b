import type { SourceNode } from '../pass/input-batch.ts'
import type { Lookup } from '../ports/lookup.ts'
import type { KeyShare } from '../ports/state.ts'
import type { TableSpec } from '../state/common/table-spec.ts'
import type { WorkerShare } from './share.ts'
import type { Step, StepContext } from './step.ts'

/** What an operator needs in order to be right on several workers. */
export interface Spread {
  /**
   * Which items must meet on one worker. `key`: all items of a key. `all`: all items. `nothing`: no placement helps, so
   * the operator is refused behind a shuffle.
   */
  readonly by: 'key' | 'all' | 'nothing'
  /** Gives the key of an item that is not a `[key, value]` pair. */
  keyOf?(item: unknown): unknown
  /** Its result depends on which items are in a batch together. */
  readonly perBatch?: boolean
  /** The operator as two halves. The first runs before the shuffle, and reduces a batch to partial results. */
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
  /** Its second input only updates its state, and has no bearing on what kind of items it emits. */
  readonly emitsOnlyFirstInput?: boolean
  readonly eventTime?: 'assigns' | 'needs'
  /** It needs to know the watermark, where its input has event times. */
  readonly followsWatermark?: boolean
  /** It emits at the end of the batch. By default, those that emit `results` do. */
  readonly batched?: boolean
  /** It combines a key's records in a batch into one result, or gives one for each record if `isStepwise` is set. */
  readonly folds?: boolean
  /** It calls another system, and its items wait for the answers. */
  readonly asks?: boolean
  /** A result replaces the one before it for the same key. */
  readonly revises?: boolean
  /** It adds every item to its result, so a revised result from upstream would be counted twice. */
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
  /** The user has declared that each pair comes from the input partition that its key hashes to. */
  readonly declaresPartitioned?: boolean
  /** Left out if the operator takes each item by itself, and so can run on any worker. */
  readonly spread?: Spread
  /** In a group: the keys that are this worker's. */
  readonly keys?: KeyShare
  /** Gives the variant of the operator that runs in a group. */
  inGroup?(share: WorkerShare, sources: readonly SourceNode[]): Operator<In, Out, Other, Side>
  start(context: StepContext<Out, Side>): Step<In, Other>
}

export type AnyOperator = Operator<unknown, unknown, unknown, unknown>
