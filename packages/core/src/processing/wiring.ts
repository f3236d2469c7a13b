import type { Graph } from '../graph/graph.ts'
import type { Emit, Node, OperatorNode, SinkNode, SourceNode, Step } from '../graph/operator.ts'
import type { Partition } from '../offsets.ts'
import type { SinkBuffer, SinkWriter } from '../ports/sink.ts'
import type { RawRecord } from '../ports/source.ts'
import type { StateCache } from '../state/state-cache.ts'
import type { Pass } from './pass.ts'

/** What a pass has put into one sink. */
export interface Output {
  readonly label: string
  readonly buffer: SinkBuffer<unknown>
  /** The origin of each item in the buffer. */
  readonly origins: readonly number[]
}

export interface Entry {
  decode(record: RawRecord, partition: Partition): unknown
  readonly emit: Emit<unknown>
}

export interface Wiring {
  readonly entries: ReadonlyMap<SourceNode, Entry>
  /** In the order in which they must finish. */
  readonly steps: readonly Step<unknown>[]
  readonly outputs: readonly Output[]
}

/** Fuses the graph into nested calls for one pass, from the sinks back to the sources. */
export function wire(
  graph: Graph,
  pass: Pass,
  state: StateCache,
  writers: ReadonlyMap<SinkNode, SinkWriter<unknown>>,
): Wiring {
  const pushes = new Map<Node, Emit<unknown>>()
  const emitOf = (node: Node): Emit<unknown> =>
    fanOut(graph.consumersOf(node).map((consumer) => pushes.get(consumer) as Emit<unknown>))

  const outputs = [...writers].map(([node, writer]): Output => {
    const { label } = node
    const buffer = writer.buffer()
    const origins = pass.trackOrigins((count) => buffer.truncate(count))
    pushes.set(node, (item) => {
      pass.at = label
      pass.stage = 'output'
      buffer.add(item)
      pass.stage = 'process'
      origins.push(pass.origin)
    })
    return { label, buffer, origins }
  })

  const steps = graph.operators.toReversed().map((node) => {
    const step = node.operator.start({ pass, state, label: node.label, emit: emitOf(node) })
    pushes.set(node, step.push)
    return step
  })

  const entryOf = (node: SourceNode): Entry => {
    const { source } = node
    const consumers = graph.consumersOf(node)
    return source.decodeValue && consumers.every(isValues)
      ? { decode: source.decodeValue.bind(source), emit: fanOut(consumers.map(emitOf)) }
      : { decode: source.decode.bind(source), emit: emitOf(node) }
  }
  return {
    entries: new Map(graph.sources.map((node) => [node, entryOf(node)])),
    steps: steps.reverse(),
    outputs,
  }
}

const isValues = (node: OperatorNode | SinkNode): boolean =>
  node.role === 'operator' && node.operator.kind === 'values'

function fanOut(targets: readonly Emit<unknown>[]): Emit<unknown> {
  const [only] = targets
  if (only && targets.length === 1) return only
  return (item) => {
    for (const target of targets) target(item)
  }
}
