import type { Sink } from '../ports/sink.ts'
import type { Source } from '../ports/source.ts'
import type { OperatorSignature } from '../ports/store.ts'
import type { Pass } from '../processing/pass.ts'
import type { StateCache } from '../state/state-cache.ts'

export type Emit<T> = (item: T) => void

/** An operator at work in one pass over one batch. Steps call each other directly, with no queue between. */
export interface Step<In> {
  readonly push: Emit<In>
  /** Runs when all input has been pushed and every step upstream has finished. */
  finish?(): void | Promise<void>
}

export interface StepContext<Out> {
  readonly pass: Pass
  readonly state: StateCache
  readonly emit: Emit<Out>
  /** Assign it to `pass.at` before calling user code, so that a failure names this operator. */
  readonly label: string
}

export interface Operator<In, Out> {
  /** The method that adds it, such as `map`. */
  readonly kind: string
  /** Present if the operator keeps state. */
  readonly signature?: OperatorSignature
  start(context: StepContext<Out>): Step<In>
}

export interface SourceNode {
  readonly role: 'source'
  readonly label: string
  readonly source: Source<unknown>
}

export interface OperatorNode {
  readonly role: 'operator'
  readonly label: string
  readonly inputs: readonly Node[]
  readonly operator: Operator<unknown, unknown>
}

export interface SinkNode {
  readonly role: 'sink'
  readonly label: string
  readonly inputs: readonly Node[]
  readonly sink: Sink<unknown>
}

export type Node = SourceNode | OperatorNode | SinkNode
