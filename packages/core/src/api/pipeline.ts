import { Listeners, type PipelineEvents } from '../engine/health/events.ts'
import type { WorkerVitals } from '../engine/health/vitals.ts'
import type { Settings } from '../engine/settings.ts'
import { type Run, type StartOptions, startRun } from '../engine/worker/run.ts'
import type { Worker } from '../engine/worker/worker.ts'
import { describe } from '../graph/describe.ts'
import { Graph } from '../graph/graph.ts'
import type { Description } from '../ports/profile.ts'
import type { Sink } from '../ports/sink.ts'
import type { Source } from '../ports/source.ts'
import { checkChoice, checkFunction, checkName, invalidOption } from '../shared/option-checks.ts'
import type { TableSpec } from '../state/common/table-spec.ts'
import { type Broadcast, type BroadcastOptions, BroadcastValue } from './broadcast.ts'
import { type PipelineOptions, settingsOf } from './pipeline-options.ts'
import { Stream } from './stream.ts'

const definitions = new WeakMap<Pipeline, { readonly settings: Settings; readonly graph: Graph }>()

/** A named dataflow, with offsets and state in a store. `pipeline()` makes one. */
export class Pipeline {
  /** What its offsets and state are stored under. */
  readonly name: string
  readonly #settings: Settings
  readonly #graph: Graph
  readonly #listeners = new Listeners()
  readonly #workers = new Set<Worker>()

  /** @internal */
  constructor(settings: Settings, graph: Graph) {
    this.name = settings.name
    this.#settings = settings
    this.#graph = graph
    definitions.set(this, { settings, graph })
  }

  /** A read-only value that is loaded before the first batch, and shared by all operators. */
  broadcast<T>(load: () => T | Promise<T>, options: BroadcastOptions = {}): Broadcast<T> {
    const broadcast = new BroadcastValue(load, options)
    this.#graph.addBroadcast(broadcast)
    return broadcast
  }

  /**
   * The records of a source.
   *
   * @example
   * ```ts
   * import { text } from '@onceward/core'
   * import { kafka } from '@onceward/source-kafka'
   *
   * const lines = app.from(kafka({ brokers: 'localhost:9092', topics: ['lines'], value: text() })).values()
   * ```
   */
  from<T>(source: Source<T>): Stream<T> {
    if (typeof source?.open !== 'function' || typeof source.decode !== 'function') {
      throw invalidOption('The argument of from()', 'a source, such as kafka()', source)
    }
    return new Stream(this.#graph, this.#graph.addSource(source))
  }

  /** The dataflow, and what each path from a source to an output promises. It connects to nothing. */
  describe(): Description {
    return describe(this.name, this.#graph, this.#settings.store)
  }

  /** Listens to every run of this pipeline. Returns a function that removes the listener. */
  on<Name extends keyof PipelineEvents>(
    name: Name,
    listener: (event: PipelineEvents[Name]) => unknown,
  ): () => void {
    checkChoice('The event', name, Object.keys(this.#listeners.byName))
    checkFunction('The listener', listener)
    const listeners = this.#listeners.byName[name]
    listeners.add(listener)
    return () => void listeners.delete(listener)
  }

  /** Resolves once the pipeline has claimed its partitions and checked its outputs, or is standing by. */
  start(options: StartOptions = {}): Promise<Run> {
    return startRun(
      { settings: this.#settings, graph: this.#graph, listeners: this.#listeners },
      this.#workers,
      options,
    )
  }

  /** How each worker in this process is doing. One that has ended is listed until the next `start()`. */
  vitals(): WorkerVitals[] {
    return [...this.#workers].map(({ vitals }) => vitals)
  }
}

/**
 * Defines a pipeline. Its offsets and state are stored under `name`.
 *
 * @example
 * ```ts
 * import { pipeline, text } from '@onceward/core'
 * import { table } from '@onceward/sink-postgres'
 * import { kafka } from '@onceward/source-kafka'
 * import { postgresStore } from '@onceward/state-store'
 *
 * const app = pipeline('archive', { store: postgresStore(process.env.DATABASE_URL) })
 * app
 *   .from(kafka({ brokers: 'localhost:9092', topics: ['lines'], value: text() }))
 *   .map((record) => ({ line: record.value }))
 *   .to(table('lines').insert())
 * await app.start()
 * ```
 */
export function pipeline(name: string, options: PipelineOptions): Pipeline {
  const settings = settingsOf(checkName('The name of a pipeline', name), options)
  return new Pipeline(settings, new Graph(name, settings.intervalMs))
}

/** The same dataflow under other settings, such as a memory store and a manual clock. For test kits. */
export function reconfigure(original: Pipeline, change: (settings: Settings) => Partial<Settings>): Pipeline {
  const { settings, graph } = definitionOf(original)
  return new Pipeline({ ...settings, ...change(settings) }, graph)
}

/** The parts of a pipeline that a test kit replaces or looks into. */
export function partsOf(original: Pipeline): {
  store: Settings['store']
  sources: Source<unknown>[]
  sinks: Sink<unknown>[]
  tables: TableSpec<unknown>[]
} {
  const { settings, graph } = definitionOf(original)
  const { sources, sinks, tables } = graph
  return {
    store: settings.store,
    sources: sources.map(({ source }) => source),
    sinks: sinks.map(({ sink }) => sink),
    tables,
  }
}

export function definitionOf(original: Pipeline): { readonly settings: Settings; readonly graph: Graph } {
  const definition = definitions.get(original)
  if (!definition) throw invalidOption('The pipeline', 'the result of pipeline()', original)
  return definition
}
