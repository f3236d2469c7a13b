import type { Edge, Graph } from '../graph/graph.ts'
import type {
  Beat,
  Emit,
  OperatorNode,
  Outlet,
  SinkNode,
  SourceNode,
  Step,
  StepContext,
} from '../graph/operator.ts'
import type { Partition } from '../offsets.ts'
import type { Find } from '../ports/lookup.ts'
import type { Delivery, SinkBuffer, SinkWriter } from '../ports/sink.ts'
import type { RawRecord } from '../ports/source.ts'
import type { Pass } from './pass.ts'

/** The sinks and lookups of one attempt, opened. */
export interface Endpoints {
  readonly writers: ReadonlyMap<SinkNode, SinkWriter<unknown>>
  readonly finders: ReadonlyMap<OperatorNode, Find<unknown, unknown>>
}

/** What a pass has put into one sink. */
export interface Output {
  readonly label: string
  readonly delivery: Delivery
  readonly buffer: SinkBuffer<unknown>
  /** The origin of each item in the buffer. */
  readonly origins: readonly number[]
}

export interface Entry {
  decode(record: RawRecord, partition: Partition): unknown
  readonly emit: Emit<unknown>
}

type SharedContext = Pick<
  StepContext<unknown>,
  'pass' | 'state' | 'timeline' | 'batch' | 'records' | 'signal' | 'countLate'
>

/** The graph fused into nested calls for one pass, built from the sinks back to the sources. */
export class Wiring {
  readonly outputs: readonly Output[]
  /** In the order in which they must finish. */
  readonly steps: readonly Step<unknown, unknown>[]
  readonly #graph: Graph
  readonly #shared: SharedContext
  readonly #stepOf = new Map<OperatorNode | SinkNode, Step<unknown, unknown>>()

  constructor(graph: Graph, { writers, finders }: Endpoints, shared: SharedContext) {
    this.#graph = graph
    this.#shared = shared
    this.outputs = [...writers].map(([node, writer]) => this.#connectSink(node, writer.buffer(), shared.pass))
    for (const node of graph.operators.toReversed()) this.#connectOperator(node, finders.get(node))
    this.steps = graph.finishingOrder.map((node) => this.#stepOf.get(node) as Step<unknown, unknown>)
  }

  entryOf(node: SourceNode): Entry {
    const { source } = node
    const edges = this.#graph.edgesFrom(node)
    const values = edges.flatMap(({ consumer }) =>
      consumer.role === 'operator' && consumer.operator.kind === 'values' ? consumer : [],
    )
    // Where only values are wanted, no record object is built.
    return source.decodeValue && values.length === edges.length
      ? {
          decode: source.decodeValue.bind(source),
          emit: this.#emitTo(values.flatMap((each) => this.#graph.edgesFrom(each))),
        }
      : { decode: source.decode.bind(source), emit: this.#emitTo(edges) }
  }

  #connectSink(node: SinkNode, buffer: SinkBuffer<unknown>, pass: Pass): Output {
    const { label } = node
    const origins = pass.trackOrigins((count) => buffer.truncate(count))
    const push = (item: unknown): void => {
      pass.at = label
      pass.stage = 'output'
      buffer.add(item)
      pass.stage = 'process'
      origins.push(pass.origin)
    }
    this.#stepOf.set(node, { push })
    return { label, delivery: node.sink.delivery, buffer, origins }
  }

  #connectOperator(node: OperatorNode, find: Find<unknown, unknown> | undefined): void {
    const graph = this.#graph
    const sideEdges = graph.edgesFrom(node, true)
    const step = node.operator.start({
      ...this.#shared,
      label: node.label,
      emit: this.#emitTo(graph.edgesFrom(node)),
      emitSide: sideEdges.length > 0 ? this.#emitTo(sideEdges) : undefined,
      find: find as Find<unknown, unknown>,
      inputBeat: () => this.#beatOf(node.inputs),
      lanes: () =>
        graph
          .sourcesOf(node)
          .flatMap((source) => this.#shared.batch.lanes.filter((lane) => lane.node === source)),
    })
    this.#stepOf.set(node, step)
  }

  #beatOf(inputs: readonly Outlet[]): Beat {
    const { batch } = this.#shared
    const beats = inputs.map(({ node }) =>
      node.role === 'source'
        ? { fired: batch.beats, time: batch.info.time }
        : (this.#stepOf.get(node)?.beat?.() ?? this.#beatOf(node.inputs)),
    )
    return { fired: beats.some(({ fired }) => fired), time: Math.min(...beats.map(({ time }) => time)) }
  }

  #emitTo(edges: readonly Edge[]): Emit<unknown> {
    const targets = edges.map(({ consumer, input }) => {
      const { push, pushOther = push } = this.#stepOf.get(consumer) as Step<unknown, unknown>
      return input === 0 ? push : pushOther
    })
    const [only] = targets
    if (only && targets.length === 1) return only
    return (item) => {
      for (const target of targets) target(item)
    }
  }
}
