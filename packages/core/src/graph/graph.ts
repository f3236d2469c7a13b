import type { SourceNode } from '../pass/input-batch.ts'
import type { Logger } from '../ports/logger.ts'
import type { Sink } from '../ports/sink.ts'
import type { Source } from '../ports/source.ts'
import type { KeyShare, OperatorSignature } from '../ports/state.ts'
import { OncewardError } from '../shared/errors.ts'
import { pushTo } from '../shared/push-to.ts'
import type { TableSpec } from '../state/common/table-spec.ts'
import type { OperatorNode, Outlet, SinkNode, Traits } from './nodes.ts'
import type { AnyOperator } from './operator.ts'
import { SHUFFLE } from './share.ts'

/** One input of a consumer. */
export interface Edge {
  readonly consumer: OperatorNode | SinkNode
  readonly input: number
}

/** A broadcast value, as the engine refreshes it between batches. */
export interface BroadcastLoader {
  /** Loads the value if it is missing or old, and returns a function that puts it in place. */
  fetch(now: number, logger: Logger): Promise<() => void>
}

const RECORDS: Traits = {
  perRecord: true,
  timed: false,
  afterEventTime: false,
  partitioned: false,
  slideMs: undefined,
}

const usesOutbox = ({ delivery }: Pick<Sink<unknown>, 'delivery'>): boolean =>
  delivery === 'staged' || delivery === 'relayed'

/** The dataflow of a pipeline. Nodes are in the order they were added, so inputs come first. */
export class Graph {
  readonly sources: SourceNode[] = []
  readonly operators: OperatorNode[] = []
  readonly sinks: SinkNode[] = []
  readonly broadcasts: BroadcastLoader[] = []
  /** The trigger's interval, which window durations must be multiples of. */
  readonly intervalMs: number | undefined
  readonly pipeline: string
  /** The graph as the user built it, if this is its rewrite for a group. */
  original: Graph | undefined
  #frozen = false
  /** The edges that leave each node: first those of its main output, then those of its side output. */
  #edges: [Map<Outlet['node'], Edge[]>, Map<Outlet['node'], Edge[]>] | undefined

  constructor(pipeline: string, intervalMs: number | undefined) {
    this.pipeline = pipeline
    this.intervalMs = intervalMs
  }

  get tables(): TableSpec<unknown>[] {
    return this.operators.flatMap(({ operator }) => operator.tables ?? [])
  }

  get signatures(): OperatorSignature[] {
    return this.tables.map(({ signature }) => signature)
  }

  /** Which keys of a state table this worker owns, or `undefined` if it owns them all. */
  keysOf(table: string): KeyShare | undefined {
    return this.operators.find(({ operator }) =>
      operator.tables?.some(({ signature }) => signature.name === table),
    )?.operator.keys
  }

  /** The names of the outputs that go through the outbox. */
  get channels(): string[] {
    return this.sinks.filter(({ sink }) => usesOutbox(sink)).map(({ label }) => label)
  }

  /** Whether some operator has output for every interval, even one with no input. */
  get runsWhenEmpty(): boolean {
    return this.operators.some(
      ({ operator, inputs }) => operator.runsWhenEmpty && inputs[0]?.traits.slideMs === undefined,
    )
  }

  addSource(source: Source<unknown>, { isShuffle = false } = {}): Outlet {
    if (!isShuffle) this.#refuseReserved(source.name)
    return {
      node: this.#add(this.sources, { role: 'source', label: source.name, source, isShuffle }),
      side: false,
      traits: RECORDS,
    }
  }

  addOperator(inputs: readonly Outlet[], operator: AnyOperator): Outlet {
    const name = operator.tables?.[0]?.signature.name
    this.#refuseReserved(name)
    if (this.signatures.some((signature) => signature.name === name)) {
      throw this.invalid(`Two operators are named '${name}'`, 'State is found by name, so give each its own.')
    }
    const traits = this.#traitsOf(inputs, operator)
    const rank = this.operators.filter((node) => node.operator.kind === operator.kind).length + 1
    const label = name ?? `${operator.kind}#${rank}`
    return {
      node: this.#add(this.operators, { role: 'operator', label, inputs, operator }),
      side: false,
      traits,
    }
  }

  addSink<T>(input: Outlet, sink: Sink<T>): void {
    this.#refuseReserved(sink.name)
    if (usesOutbox(sink) && this.channels.includes(sink.name)) {
      throw this.invalid(
        `Two outputs are named '${sink.name}'`,
        'What they have yet to deliver is found by name, so give each its own, or union the streams.',
      )
    }
    const isNamesake = ({ sink: other }: SinkNode): boolean =>
      other.name === sink.name && other.delivery === 'idempotent'
    if (sink.delivery === 'idempotent' && this.sinks.some(isNamesake)) {
      throw this.invalid(
        `Two outputs are named '${sink.name}'`,
        'Their different items would come under one key, so give each its own name, or union the streams.',
      )
    }
    this.#add(this.sinks, { role: 'sink', label: sink.name, inputs: [input], sink: sink as Sink<unknown> })
  }

  addBroadcast(broadcast: BroadcastLoader): void {
    this.#add(this.broadcasts, broadcast)
  }

  /** The consumers of a node's output. The answers are cached, so call this only once the graph is complete. */
  edgesFrom(node: SourceNode | OperatorNode, side = false): readonly Edge[] {
    if (!this.#edges) {
      this.#edges = [new Map(), new Map()]
      for (const consumer of [...this.operators, ...this.sinks]) {
        for (const [input, outlet] of consumer.inputs.entries())
          pushTo(this.#edges[outlet.side ? 1 : 0], outlet.node, { consumer, input })
      }
    }
    return this.#edges[side ? 1 : 0].get(node) ?? []
  }

  sourcesOf(node: SourceNode | OperatorNode | SinkNode): SourceNode[] {
    return node.role === 'source'
      ? [node]
      : [...new Set(node.inputs.flatMap((outlet) => this.sourcesOf(outlet.node)))]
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
    return new OncewardError('INVALID_PIPELINE', reason, { pipeline: this.pipeline, remedy })
  }

  /** Whether, in a group, these items are still on the worker that read their record: no step upstream is shuffled. */
  isUnmoved({ node }: Outlet): boolean {
    return (
      node.role === 'source' || (!node.operator.spread && node.inputs.every((input) => this.isUnmoved(input)))
    )
  }

  #traitsOf(inputs: readonly Outlet[], operator: AnyOperator): Traits {
    const { kind, emits, eventTime, slideMs } = operator
    const given = (operator.emitsOnlyFirstInput ? inputs.slice(0, 1) : inputs).map(({ traits }) => traits)
    const timed = given.every((traits) => traits.timed)
    const perRecord = given.every((traits) => traits.perRecord)
    const afterEventTime = inputs.some(({ traits }) => traits.afterEventTime)
    if (new Set(given.map((traits) => traits.slideMs)).size > 1) {
      throw this.invalid(
        `The inputs of ${kind}() slide at different periods`,
        'Give both the same window slide.',
      )
    }
    if (operator.declaresPartitioned && !(perRecord && inputs.every((input) => this.isUnmoved(input)))) {
      throw this.invalid(
        'partitioned: true is for items that are still with the record they stem from',
        'Remove it after any keyed or per-batch step.',
      )
    }
    if (eventTime === 'needs' && !timed) {
      throw this.invalid(
        `${kind}() needs event times`,
        'Call eventTime() on each input, with no per-batch result or aggregate in between.',
      )
    }
    if (eventTime === 'assigns' && (afterEventTime || !perRecord)) {
      throw this.invalid(
        'eventTime() needs items that each stem from one record',
        'Call it once, before any aggregate, join or window.',
      )
    }
    return {
      perRecord: perRecord && emits === undefined,
      timed: eventTime === 'assigns' || (timed && emits !== 'results'),
      afterEventTime: afterEventTime || eventTime === 'assigns',
      partitioned:
        operator.declaresPartitioned ?? (!!operator.keepsKeys && given.every((traits) => traits.partitioned)),
      slideMs: slideMs ?? given[0]?.slideMs,
    }
  }

  /**
   * Users may not take the shuffle's name, since all that is stored under it is deleted when the shuffle is emptied.
   */
  #refuseReserved(name: string | undefined): void {
    if (name === SHUFFLE) throw this.invalid(`The name '${name}' is reserved`, 'Choose another.')
  }

  #add<Added>(nodes: Added[], node: Added): Added {
    if (this.#frozen)
      throw this.invalid('The pipeline has already started', 'Build all of it before start().')
    nodes.push(node)
    return node
  }
}
