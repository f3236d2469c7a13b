// Rewrites the user's dataflow into the one that a single worker of a group runs.
//
// The problem: a worker reads only some partitions, but a keyed operator needs every item of its keys, and some
// operators need all items. placement.ts decides where each operator runs, and so which edges cross workers. This
// module copies the graph in order, and cuts each of those edges in two:
//
//   before: upstream -> operator
//   after:  upstream -> send -> (shuffle output ... shuffle source) -> receive -> operator
//
// All `send` steps write to one added output, and all `receive` steps read one added source. Each cut edge is a *route*
// (shuffle-route.ts), whose id tells its lines from those of other routes. If the operator can be split, its first half
// runs before `send`, so that only partial results travel. Each copied operator is also told which keys are this
// worker's, and is wrapped as group-wrappers.ts describes.
//
// The rewrite has no state at run time. It is made again whenever the worker's slots change.
//
// The invariant: every worker derives the same routes from the same code, whatever its slots. The engine sees only one
// more source and one more relayed output, so shuffled items get the same guarantees as any other input and output.

import { Graph } from '../graph/graph.ts'
import type { OperatorNode, Outlet, Traits } from '../graph/nodes.ts'
import type { AnyOperator } from '../graph/operator.ts'
import { SHUFFLE, type WorkerShare } from '../graph/share.ts'
import { checkPair } from '../operators/pairs.ts'
import type { SourceNode } from '../pass/input-batch.ts'
import type { Shuffle } from '../ports/cluster.ts'
import type { Sink } from '../ports/sink.ts'
import type { KeyShare } from '../ports/state.ts'
import { checkingPartitions, partitionCount, withOwnWatermark, withoutWork } from './group-wrappers.ts'
import { type Placement, placeOperators } from './placement.ts'
import { shuffleInput } from './shuffle-input.ts'
import { shuffleOutput } from './shuffle-output.ts'
import { marksTable, receive, type ShuffleRoute, send } from './shuffle-route.ts'

const keyOfItem = (pair: unknown): unknown => (checkPair(pair) as unknown[])[0]

/** The dataflow as one worker of a group runs it. The constructor does the whole rewrite, and `graph` is the result. */
export class Distribution {
  readonly graph: Graph
  readonly #original: Graph
  readonly #share: WorkerShare
  readonly #copies = new Map<Outlet['node'], OperatorNode>()
  /** The steps that publish a watermark: `eventTime` steps, `receive` steps and operators on event time. */
  readonly #watermarkSources = new Set<Outlet['node']>()
  readonly #routeIds = new Set<string>()
  readonly #sent: Outlet[] = []
  readonly #arriving: Outlet | undefined

  constructor(original: Graph, share: WorkerShare, shuffle: Shuffle | undefined, generation: number) {
    this.#original = original
    this.#share = share
    const graph = new Graph(original.pipeline, original.intervalMs)
    this.graph = graph
    graph.sources.push(...original.sources)
    graph.broadcasts.push(...original.broadcasts)
    graph.original = original
    if (shuffle) {
      const source = graph.addSource(shuffleInput(shuffle, generation, this.#routeIds), { isShuffle: true })
      const start: AnyOperator['start'] = ({ emit }) => ({ push: emit })
      this.#arriving = this.#add(
        SHUFFLE,
        [source],
        { kind: 'shuffle', tables: [marksTable], start },
        source.traits,
      )
    }
    for (const [node, placement] of placeOperators(original)) this.#place(node, placement)
    for (const node of original.sinks)
      graph.sinks.push({ ...node, inputs: node.inputs.map((input) => this.#copyOf(input)) })
    if (shuffle) {
      graph.sinks.push({
        role: 'sink',
        label: SHUFFLE,
        inputs: this.#sent,
        sink: shuffleOutput(shuffle) as Sink<unknown>,
      })
    }
  }

  #place(node: OperatorNode, { place, shuffled }: Placement): void {
    const share = this.#share
    const { label } = node
    const split = shuffled.includes(true) ? node.operator.spread?.split : undefined
    const inputs = node.inputs.map((input, index) =>
      shuffled[index] ? this.#shuffle(node, index, place === 'shard') : this.#copyOf(input),
    )
    const sources = this.#original.sourcesOf(node)
    let operator = split?.after ?? node.operator.inGroup?.(share, sources) ?? node.operator

    const keys = this.#keysOf(label, place, sources)
    const slots = keys?.remainders ?? share.own.filter((slot) => place !== 'leader' || slot === 0)
    const keepsTime = operator.followsWatermark && inputs.every(({ traits }) => traits.timed)
    if (keepsTime) operator = withOwnWatermark(operator, this.#watermarkStepsOf(inputs), slots, share)
    if (keys && place === 'partition') operator = checkingPartitions(operator, keys)
    operator = slots.length > 0 ? { ...operator, keys } : withoutWork(operator)

    const copy: OperatorNode = { ...node, inputs, operator }
    this.graph.operators.push(copy)
    this.#copies.set(node, copy)
    if (keepsTime || operator.eventTime === 'assigns') this.#watermarkSources.add(copy)
  }

  #keysOf(label: string, place: Placement['place'], sources: readonly SourceNode[]): KeyShare | undefined {
    if (place !== 'shard' && place !== 'partition') return undefined
    const modulus = place === 'shard' ? this.#share.shards : partitionCount(label, sources, this.#share)
    return { modulus, remainders: this.#share.own.filter((slot) => slot < modulus) }
  }

  /**
   * Sends one input of an operator through the shuffle. Returns the outlet from which the operator takes it instead.
   */
  #shuffle({ label, inputs, operator }: OperatorNode, index: number, byKey: boolean): Outlet {
    const { split, keyOf = keyOfItem } = operator.spread ?? {}
    let input = this.#copyOf(inputs[index] as Outlet)
    const traits = { ...input.traits, timed: input.traits.timed && !split?.before.emits }
    if (split) input = this.#add(label, [input], split.before, traits)

    const passesTimeOn = traits.timed && operator.emits !== 'results'
    const route: ShuffleRoute = {
      id: [this.#stableName(label, operator), split ? 'combined' : index, byKey ? 'key' : 'all'].join('/'),
      consumer: label,
      keyOf: byKey ? (split ? keyOfItem : keyOf) : undefined,
      timed: traits.timed,
      watermarkSteps: passesTimeOn ? this.#watermarkStepsOf([input]) : [],
    }
    this.#routeIds.add(route.id)
    this.#sent.push(this.#add(label, [input], send(route, this.#share) as AnyOperator, traits))
    const received = this.#add(
      route.id,
      [this.#arriving as Outlet],
      receive(route, this.#share) as AnyOperator,
      traits,
    )
    this.#watermarkSources.add(received.node)
    return received
  }

  /**
   * The operator's name in a route id, which must not come to mean another operator after an edit of the code. An
   * unnamed operator is labelled by its rank, as in `count#2`, and ranks change when one of its kind is added or
   * removed. So the number of operators of that kind is added, and lines from before such an edit are refused.
   */
  #stableName(label: string, { kind, tables }: AnyOperator): string {
    return tables
      ? label
      : `${label}of${this.#original.operators.filter(({ operator }) => operator.kind === kind).length}`
  }

  /** The labels of the nearest steps upstream that publish a watermark. */
  #watermarkStepsOf(outlets: readonly Outlet[]): string[] {
    return outlets.flatMap(({ node }) => {
      if (this.#watermarkSources.has(node) || node.role === 'source') return node.label
      return this.#watermarkStepsOf(node.operator.emitsOnlyFirstInput ? node.inputs.slice(0, 1) : node.inputs)
    })
  }

  #copyOf(outlet: Outlet): Outlet {
    return { ...outlet, node: this.#copies.get(outlet.node) ?? outlet.node }
  }

  #add(label: string, inputs: readonly Outlet[], operator: AnyOperator, traits: Traits): Outlet {
    const node: OperatorNode = { role: 'operator', label, inputs, operator }
    this.graph.operators.push(node)
    return { node, side: false, traits }
  }
}
