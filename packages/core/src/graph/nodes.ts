import type { SourceNode } from '../pass/input-batch.ts'
import type { Sink } from '../ports/sink.ts'
import type { AnyOperator } from './operator.ts'

/** What is known of a stream when the pipeline is built. */
export interface Traits {
  /** Each item stems from one source record. */
  readonly perRecord: boolean
  /** Each item has an event time. */
  readonly timed: boolean
  /** An `eventTime` operator lies upstream. */
  readonly afterEventTime: boolean
  /** Each pair comes from the input partition that its key hashes to. */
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
