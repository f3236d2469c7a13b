import { OncewardError } from '../errors.ts'
import type { Sink } from '../ports/sink.ts'
import type { Source } from '../ports/source.ts'
import type { OperatorSignature } from '../ports/store.ts'
import type { Node, Operator, OperatorNode, SinkNode, SourceNode } from './operator.ts'

/** The dataflow of a pipeline. Nodes are in the order they were added, so inputs come first. */
export class Graph {
  readonly sources: SourceNode[] = []
  readonly operators: OperatorNode[] = []
  readonly sinks: SinkNode[] = []
  readonly #pipeline: string
  #frozen = false

  constructor(pipeline: string) {
    this.#pipeline = pipeline
  }

  get signatures(): OperatorSignature[] {
    return this.operators.flatMap(({ operator }) => operator.signature ?? [])
  }

  addSource(source: Source<unknown>): Node {
    return this.#add(this.sources, { role: 'source', label: source.name, source })
  }

  addOperator<In, Out>(inputs: readonly Node[], operator: Operator<In, Out>): Node {
    const name = operator.signature?.name
    if (this.signatures.some((signature) => signature.name === name)) {
      throw this.invalid(`Two operators are named '${name}'`, 'State is found by name, so give each its own.')
    }
    const rank = this.operators.filter((node) => node.operator.kind === operator.kind).length + 1
    const label = name ?? `${operator.kind}#${rank}`
    return this.#add(this.operators, {
      role: 'operator',
      label,
      inputs,
      operator: operator as Operator<unknown, unknown>,
    })
  }

  addSink<T>(input: Node, sink: Sink<T>): void {
    this.#add(this.sinks, { role: 'sink', label: sink.name, inputs: [input], sink: sink as Sink<unknown> })
  }

  consumersOf(node: Node): (OperatorNode | SinkNode)[] {
    return [...this.operators, ...this.sinks].filter(({ inputs }) => inputs.includes(node))
  }

  /** Checks that the graph can run, and refuses changes from here on. */
  freeze(): void {
    if (this.sources.length === 0) throw this.invalid('The pipeline has no source', 'Add one with from().')
    if (this.sinks.length === 0 && this.signatures.length === 0) {
      throw this.invalid(
        'The pipeline would consume its input with no effect',
        'Add an output with to() or print().',
      )
    }
    this.#frozen = true
  }

  invalid(reason: string, remedy: string): OncewardError {
    return new OncewardError('INVALID_PIPELINE', reason, { pipeline: this.#pipeline, remedy })
  }

  #add<Added extends Node>(nodes: Added[], node: Added): Added {
    if (this.#frozen)
      throw this.invalid('The pipeline has already started', 'Build all of it before start().')
    nodes.push(node)
    return node
  }
}
