import type { SourceNode } from '../pass/input-batch.ts'
import type { Description, NodeDescription, PathDescription, StageGuarantee } from '../ports/profile.ts'
import type { Delivery } from '../ports/sink.ts'
import type { Guarantee } from '../ports/source.ts'
import type { Store } from '../ports/store.ts'
import type { Graph } from './graph.ts'
import type { OperatorNode, SinkNode } from './nodes.ts'
import { warningsOf } from './warnings.ts'

const stage = (guarantee: Guarantee, note: string): StageGuarantee => ({ guarantee, note })

const OUTPUTS: Readonly<Record<Delivery, StageGuarantee>> = {
  transactional: stage('exactly-once', 'Written in the transaction that moves the offsets'),
  staged: stage('exactly-once', 'Hidden until the batch has committed, then published'),
  relayed: stage('exactly-once', 'For consumers that read with isolation.level=read_committed'),
  idempotent: stage('exactly-once', 'If the target overwrites or skips by the key; otherwise at least once'),
  'at-least-once': stage('at-least-once', 'Written before the commit, so again after a crash'),
  'at-most-once': stage('at-most-once', 'Written after the commit, so not at all after a crash'),
}

const REPLAYABLE = stage('exactly-once', 'Read by ranges that can be replayed')
const BEFORE_OFFSETS = stage(
  'at-least-once',
  'Written before the offsets are committed, so again after a crash',
)

export function describe(pipeline: string, graph: Graph, store: Store): Description {
  const offsetsOnly = !store.capabilities.transactions
  const nodes = [...graph.sources, ...graph.operators, ...graph.sinks]
  const describeNode = (node: SourceNode | OperatorNode | SinkNode): NodeDescription => ({
    name: node.label,
    role: node.role === 'sink' ? 'output' : node.role,
    kind: node.role === 'source' ? 'source' : node.role === 'sink' ? node.sink.delivery : node.operator.kind,
    stateful: node.role === 'operator' && node.operator.tables !== undefined,
    inputs: node.role === 'source' ? [] : node.inputs.map((outlet) => nodes.indexOf(outlet.node)),
  })
  const process = offsetsOnly
    ? stage('exactly-once', 'Keeps no state. Your functions may run again for a record')
    : stage('exactly-once', 'State commits with the offsets. Your functions may run again for a record')

  const paths = graph.sinks.flatMap((node) =>
    graph.sourcesOf(node).map(({ source }): PathDescription => {
      const { name, delivery } = node.sink
      const output = offsetsOnly && delivery !== 'at-most-once' ? BEFORE_OFFSETS : OUTPUTS[delivery]
      const stages = { input: source.intake ?? REPLAYABLE, process, output }
      return { source: source.name, output: name, guarantee: weakest(Object.values(stages)), stages }
    }),
  )
  const warnings = warningsOf(graph).map(({ message }) => message)
  return { pipeline, nodes: nodes.map(describeNode), paths, ...(warnings.length > 0 && { warnings }) }
}

function weakest(stages: readonly StageGuarantee[]): PathDescription['guarantee'] {
  const [first, second] = new Set(
    stages.map(({ guarantee }) => guarantee).filter((each) => each !== 'exactly-once'),
  )
  return second ? 'none' : (first ?? 'exactly-once')
}
