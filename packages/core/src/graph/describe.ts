import type { Delivery } from '../ports/sink.ts'
import type { Guarantee } from '../ports/source.ts'
import type { Store } from '../ports/store.ts'
import type { Graph } from './graph.ts'
import type { OperatorNode, SinkNode, SourceNode } from './operator.ts'
import { warningsOf } from './warnings.ts'

/** What one stage of a path promises, and how. */
export interface StageGuarantee {
  /** How often a record takes effect in this stage. */
  readonly guarantee: Guarantee
  /** Why, or under what condition. */
  readonly note: string
}

/** The way from one source to one output. */
export interface PathDescription {
  /** The source's name. */
  readonly source: string
  /** The output's name. */
  readonly output: string
  /** The weakest of the stages. `none` if one may lose a record and another may repeat it. */
  readonly guarantee: Guarantee | 'none'
  /** What each stage promises. */
  readonly stages: Readonly<Record<'input' | 'process' | 'output', StageGuarantee>>
}

/** One source, operator or output of a pipeline. */
export interface NodeDescription {
  /** Its own name. An unnamed operator has its method and rank, such as `map#2`. */
  readonly name: string
  /** What part it plays. */
  readonly role: 'source' | 'operator' | 'output'
  /** An operator's method, an output's delivery, or `source`. */
  readonly kind: string
  /** It keeps state, under `name`. */
  readonly stateful: boolean
  /** Indexes into `nodes`. */
  readonly inputs: readonly number[]
}

/** A pipeline as plain data. */
export interface Description {
  /** The pipeline's name. */
  readonly pipeline: string
  /** Inputs come before their consumers. */
  readonly nodes: readonly NodeDescription[]
  /** One for each output and each source that reaches it. */
  readonly paths: readonly PathDescription[]
  /** What is allowed, but is likely a mistake. Each is logged at the start too. Missing if there is none. */
  readonly warnings?: readonly string[]
}

const stage = (guarantee: Guarantee, note: string): StageGuarantee => ({ guarantee, note })

const OUTPUTS: Readonly<Record<Delivery, StageGuarantee>> = {
  transactional: stage('exactly-once', 'Written in the transaction that moves the offsets'),
  staged: stage('exactly-once', 'Hidden until the batch has committed, then published'),
  relayed: stage('exactly-once', 'For consumers that read with isolation.level=read_committed'),
  idempotent: stage('exactly-once', 'If the target overwrites or skips by the key; otherwise at least once'),
  'at-least-once': stage('at-least-once', 'Written before the commit, so again after a crash'),
  'at-most-once': stage('at-most-once', 'Written after the commit, so not at all after a crash'),
}

const REPLAYED = stage('exactly-once', 'Read by ranges that can be replayed')
const BEFORE_OFFSETS = stage(
  'at-least-once',
  'Written before the offsets are committed, so again after a crash',
)

export function describe(pipeline: string, graph: Graph, { offsetsOnly }: Store): Description {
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
      const stages = { input: source.intake ?? REPLAYED, process, output }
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
