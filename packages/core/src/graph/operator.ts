import type { SourceNode } from '../pass/input-batch.ts'
import type { Lookup } from '../ports/lookup.ts'
import type { KeyShare } from '../ports/state.ts'
import type { TableSpec } from '../state/table-spec.ts'
import type { WorkerShare } from './share.ts'
import type { Step, StepContext } from './step.ts'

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
  inGroup?(share: WorkerShare, sources: readonly SourceNode[]): Operator<In, Out, Other, Side>
  start(context: StepContext<Out, Side>): Step<In, Other>
}

export type AnyOperator = Operator<unknown, unknown, unknown, unknown>
