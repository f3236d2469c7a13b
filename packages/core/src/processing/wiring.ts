import { flowInto, flowOf, upstreamOf } from '../graph/flow.ts'
import type { Edge, Graph } from '../graph/graph.ts'
import type { OperatorNode, Outlet, SinkNode } from '../graph/nodes.ts'
import type { Emit, Step, StepContext, StreamBatch } from '../graph/step.ts'
import { Answers } from '../pass/answers.ts'
import type { SourceNode } from '../pass/input-batch.ts'
import { KnownRefusal } from '../pass/record-failure.ts'
import type { UntrustedTimes } from '../ports/commit.ts'
import type { Find } from '../ports/lookup.ts'
import type { Delivery, SinkBuffer, SinkWriter } from '../ports/sink.ts'
import type { RawRecord } from '../ports/source.ts'
import type { Partition } from '../shared/offsets.ts'
import type { ReadBatch } from './batch.ts'
import { mergingInputs } from './merge-inputs.ts'
import type { OutputRows } from './refusals.ts'

/** The sinks and lookups of one attempt, opened. */
export interface Endpoints {
  readonly writers: ReadonlyMap<SinkNode, SinkWriter<unknown>>
  readonly finders: ReadonlyMap<OperatorNode, Find<unknown, unknown>>
}

/** What a pass has put into one sink. */
export interface FilledOutput extends OutputRows {
  readonly delivery: Delivery
  readonly buffer: SinkBuffer<unknown>
  /** In a stepwise pass, it has a result for each record where it would have one for the batch. */
  readonly isFolded: boolean
  /** Those are running results, which batches of one record would write too. */
  readonly isRunning: boolean
  readonly checksValues: boolean
}

export interface SourceInlet {
  decode(record: RawRecord, partition: Partition): unknown
  readonly emit: Emit<unknown>
}

export interface WiredStep {
  readonly step: Step<unknown, unknown>
  /** Some of its input comes only at the end of the batch. */
  readonly isBehindBatch: boolean
}

interface SharedContext
  extends Pick<
    StepContext<unknown>,
    'pass' | 'state' | 'timeline' | 'records' | 'signal' | 'countLate' | 'keepsLetters'
  > {
  readonly batch: ReadBatch
  warnAt(label: string, message: string): void
  noteUntrustedAt(label: string, times: UntrustedTimes): void
}

/** The graph fused into nested calls for one pass, built from the sinks back to the sources. */
export class Wiring {
  readonly outputs: readonly FilledOutput[]
  /** The steps up to those that assign event times, and those behind them. Within each, inputs come first. */
  readonly beforeTime: readonly WiredStep[]
  readonly afterTime: readonly WiredStep[]
  readonly #graph: Graph
  readonly #shared: SharedContext
  readonly #stepOf = new Map<OperatorNode | SinkNode, Step<unknown, unknown>>()
  /** Where each input of a step goes, if not straight in. */
  readonly #inletsOf = new Map<OperatorNode | SinkNode, readonly Emit<unknown>[]>()

  constructor(graph: Graph, { writers, finders }: Endpoints, shared: SharedContext) {
    this.#graph = graph
    this.#shared = shared
    this.outputs = [...writers].map(([node, writer], index) => this.#connectSink(node, writer, index))
    for (const node of graph.operators.toReversed()) this.#connectOperator(node, finders.get(node))
    const wired = (afterTime: boolean): WiredStep[] =>
      graph.operators
        .filter(({ inputs }) => inputs.some(({ traits }) => traits.afterEventTime) === afterTime)
        .map((node) => ({
          step: this.#stepOf.get(node) as Step<unknown, unknown>,
          isBehindBatch: flowInto(node).batched,
        }))
    this.beforeTime = wired(false)
    this.afterTime = wired(true)
  }

  entryOf(node: SourceNode): SourceInlet {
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

  #connectSink(node: SinkNode, writer: SinkWriter<unknown>, index: number): FilledOutput {
    const buffer = writer.buffer()
    const { label } = node
    const { pass, batch } = this.#shared
    const { refusals, search } = batch.badRecords
    const { dependsOnOthers, folded, running, batched } = flowInto(node)
    // Keeping every item costs memory, so it waits until there is a reason.
    const items: unknown[] | undefined =
      dependsOnOthers && buffer.screen && (search.isOn || !refusals.isEmpty) ? [] : undefined
    const origins = pass.trackOrigins((count) => {
      buffer.truncate(count)
      items?.splice(count)
    })
    const add = (item: unknown): void => {
      pass.at = label
      pass.stage = 'output'
      buffer.add(item)
      pass.stage = 'process'
      origins.push(pass.origin)
    }
    const keep = (item: unknown): void => {
      add(item)
      items?.push(item)
    }
    const addUnlessRefused = (item: unknown): void => {
      const failure = refusals.failureOf(index, pass.origin, item)
      if (failure) throw new KnownRefusal(failure)
      const guess = refusals.guessOn(index, pass.origin, origins)
      if (guess) throw new KnownRefusal(guess, () => keep(item))
      keep(item)
    }
    this.#stepOf.set(node, { push: items ? addUnlessRefused : add })
    return {
      label,
      delivery: node.sink.delivery,
      buffer,
      origins,
      items,
      dependsOnOthers,
      isBatched: batched,
      isFolded: folded,
      isRunning: running,
      checksValues: writer.checksValues === true,
    }
  }

  #connectOperator(node: OperatorNode, find: Find<unknown, unknown> | undefined): void {
    const graph = this.#graph
    const sideEdges = graph.edgesFrom(node, true)
    // Spelt out, since a spread here was most of the cost of a small batch.
    const { pass, state, timeline, batch, records, signal, countLate, keepsLetters } = this.#shared
    const isStepwise = batch.badRecords.search.covers(node.operator)
    // A stepwise result comes after each tick too.
    timeline.needsTicks ||= isStepwise
    const step = node.operator.start({
      pass,
      state,
      timeline,
      batch,
      records,
      signal,
      countLate,
      keepsLetters,
      label: node.label,
      isBatched: flowOf({ node, side: false }).batched,
      isStepwise,
      answers: () => this.#answersOf(node),
      warn: (message) => this.#shared.warnAt(node.label, message),
      upstream: upstreamOf(node),
      noteUntrusted: (times) => this.#shared.noteUntrustedAt(node.label, times),
      emit: this.#emitTo(graph.edgesFrom(node)),
      emitSide: sideEdges.length > 0 ? this.#emitTo(sideEdges) : undefined,
      find: find as Find<unknown, unknown>,
      inputBatch: () => this.#streamBatchOf(node.inputs),
      partitions: () =>
        graph.sourcesOf(node).flatMap((source) => batch.partitions.filter((each) => each.node === source)),
    })
    const isTableFirst = node.operator.tableRows !== undefined
    if (node.inputs.length > 1 && (isTableFirst || flowInto(node).waits)) {
      timeline.needsTicks ||= node.inputs.some(({ traits }) => traits.afterEventTime)
      const ranks = node.inputs.map((_outlet, input) => (isTableFirst ? -input : input))
      const merged = mergingInputs(pass, node.label, step, ranks)
      this.#inletsOf.set(node, merged.inlets)
      this.#stepOf.set(node, merged.step)
    } else this.#stepOf.set(node, step)
  }

  #answersOf({ label }: OperatorNode): Answers | undefined {
    const { answers } = this.#shared.batch.badRecords
    if (this.#shared.keepsLetters && !answers.has(label)) answers.set(label, new Answers())
    return answers.get(label)
  }

  #streamBatchOf(inputs: readonly Outlet[]): StreamBatch {
    const { batch } = this.#shared
    const batches = inputs.map(({ node }) =>
      node.role === 'source'
        ? { exists: batch.isRegular, time: batch.info.time }
        : (this.#stepOf.get(node)?.streamBatch?.() ?? this.#streamBatchOf(node.inputs)),
    )
    return {
      exists: batches.some(({ exists }) => exists),
      time: Math.min(...batches.map(({ time }) => time)),
    }
  }

  #emitTo(edges: readonly Edge[]): Emit<unknown> {
    const targets = edges.map(({ consumer, input }) => {
      const { push, pushOther = push } = this.#stepOf.get(consumer) as Step<unknown, unknown>
      return this.#inletsOf.get(consumer)?.[input] ?? (input === 0 ? push : pushOther)
    })
    const [only] = targets
    if (only && targets.length === 1) return only
    return (item) => {
      for (const target of targets) target(item)
    }
  }
}
