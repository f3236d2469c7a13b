import {
  type BatchReport,
  type DeadLetterDetails,
  type Duration,
  OncewardError,
  type Pipeline,
  type Sink,
  type Source,
  type Time,
} from '@onceward/core'
import {
  checkChoice,
  checkDuration,
  checkInteger,
  checkOptions,
  decodeKey,
  millisecondsOf,
  murmur2,
  partsOf,
  reconfigure,
  suggestName,
  valueOfState,
} from '@onceward/core/internal'
import { type CapturedBatch, capture } from './capture.ts'
import { ManualClock } from './manual-clock.ts'
import { MemoryLog } from './memory-log.ts'
import { MemoryStore } from './memory-store.ts'
import { quiet } from './quiet.ts'
import { encodeInput, type TestInput } from './test-input.ts'
import { CRASH_PHASES, type CrashPhase, NO_DEADLINE_MS, TestWorker } from './test-worker.ts'

/** The options of `testPipeline()`. */
export interface TestOptions {
  /** Of each input topic. Default 2. */
  readonly partitions?: number
  /** Where the manual clock starts. Default 2030-01-01, midnight UTC. */
  readonly startTime?: Time
  /** Replaces the pipeline's `limits.maxRecords`. */
  readonly maxRecords?: number
  /** Replaces the pipeline's `limits.maxCacheBytes`. */
  readonly maxCacheBytes?: number
  /** Stand-ins for lookups, by the name of their table. */
  readonly lookups?: Readonly<Record<string, (key: never) => unknown>>
}

/** The options of `restart()`. */
export interface RestartOptions {
  /** How long no worker runs. Default `'0s'`. */
  readonly after?: Duration
  /** What the next worker runs. Input, state and outputs carry over by name. By default, the same pipeline. */
  readonly pipeline?: Pipeline
}

const START_TIME = Date.UTC(2030, 0, 1)

/** A pipeline on the real engine, with its store, sources, outputs and clock replaced. */
export class TestRun {
  /** The batches that a worker has reported as committed. One whose worker crashed just after the commit is missing. */
  readonly batches: BatchReport[] = []
  /** What the pipeline has logged as warnings, such as that it drops late items. */
  readonly warnings: string[] = []
  /** How often the worker has been killed. */
  crashes = 0
  readonly #clock: ManualClock
  readonly #store = new MemoryStore()
  readonly #options: TestOptions
  readonly #logs = new Map<Source<unknown>, MemoryLog[]>()
  readonly #captured = new Map<string, { sinks: Sink<unknown>[]; batches: CapturedBatch[] }>()
  readonly #randomCrash: (phase: CrashPhase) => boolean
  readonly #armed: CrashPhase[] = []
  #pipeline: Pipeline
  #worker: TestWorker | undefined
  #failure: OncewardError | undefined
  #unkeyed = 0

  /** @internal */
  constructor(
    pipeline: Pipeline,
    options: TestOptions,
    randomCrash: (phase: CrashPhase) => boolean = () => false,
  ) {
    checkOptions('testPipeline()', options, [
      'partitions',
      'startTime',
      'maxRecords',
      'maxCacheBytes',
      'lookups',
    ])
    this.#pipeline = pipeline
    this.#options = options
    this.#randomCrash = randomCrash
    this.#clock = new ManualClock(millisecondsOf(options.startTime ?? START_TIME))
    this.#adopt(pipeline)
  }

  /** The manual clock's time, in milliseconds since 1970. */
  get now(): number {
    return this.#clock.now()
  }

  /** The records that have been set aside, each with its `error`. */
  get deadLetters(): readonly Omit<
    DeadLetterDetails,
    'id' | 'generation' | 'createdAt' | 'queued' | 'replayedAt'
  >[] {
    return this.#store.contents(this.#pipeline.name).deadLetters
  }

  /** The names that `output` takes. */
  get outputNames(): string[] {
    return [...this.#captured.keys()]
  }

  /** Appends records, and runs the pipeline until it waits for input or for time to pass. Rejects on a fatal error. */
  async send(records: readonly TestInput[]): Promise<void> {
    this.append(records)
    await this.#runUntilIdle()
  }

  /** Appends records without running the pipeline, as happens during downtime. */
  append(records: readonly TestInput[]): void {
    const logs = [...new Set([...this.#logs.values()].flat())]
    for (const input of records) {
      const { topic, ...record } = encodeInput(input)
      const log = logs.find((each) => (topic === undefined ? logs.length === 1 : each.topic === topic))
      if (!log) {
        const topics = logs.map((each) => each.topic)
        if (topic !== undefined) throw unknown('topic', topic, topics)
        throw new OncewardError('INVALID_OPTION', 'A test record needs a topic', {
          remedy: `The choices are: ${topics.join(', ') || 'none'}.`,
        })
      }
      const spread = record.key ? murmur2(record.key) : this.#unkeyed++
      log.append({ ...record, partition: record.partition ?? spread % log.partitions })
    }
  }

  /** Moves the clock, and runs every batch that falls due on the way. */
  async advance(duration: Duration): Promise<void> {
    const end = this.now + checkDuration('The duration', duration, { allowZero: true })
    do await this.#runUntilIdle()
    while (await this.#clock.step(end))
    await this.#clock.advance(end - this.now)
  }

  /** Kills the worker when it next reaches `phase`, or now. Another takes over from the store. */
  crash(phase?: CrashPhase): void {
    if (phase !== undefined) this.#armed.push(checkChoice('The phase', phase, CRASH_PHASES))
    else if (this.#worker) this.#worker.dead = true
  }

  /** Kills the worker and starts another, perhaps after downtime or with a changed pipeline. */
  async restart(options: RestartOptions = {}): Promise<void> {
    checkOptions('restart()', options, ['after', 'pipeline'])
    const { after = '0s', pipeline = this.#pipeline } = options
    this.crash()
    await this.#clock.advance(checkDuration('after', after, { allowZero: true }))
    this.#adopt(pipeline)
    await this.#runUntilIdle()
  }

  /** What each committed batch gave to the output of that name. A table's name is its output's. */
  outputBatches<T = unknown>(name: string): readonly CapturedBatch<T>[] {
    const captured = this.#captured.get(name)
    if (!captured) throw unknown('output', name, this.outputNames)
    return captured.batches as CapturedBatch<T>[]
  }

  /** What the output holds: all committed items, or for a keyed table its rows. */
  output<T = unknown>(name: string): T[] {
    const items = this.outputBatches(name).flatMap((batch) => batch.items)
    const [sink, ...others] = this.#captured.get(name)?.sinks ?? []
    return (others.length === 0 && sink?.preview ? sink.preview(items) : items) as T[]
  }

  /** An operator's committed state, as `[key, value]` pairs in the order of their keys as JSON. */
  state<K = unknown, Value = unknown>(operator: string): [K, Value][] {
    const { tables } = partsOf(this.#pipeline)
    const spec = tables.find(({ signature }) => signature.name === operator)
    if (!spec)
      throw unknown(
        'stateful operator',
        operator,
        tables.map(({ signature }) => signature.name),
      )
    return [...this.#store.contents(this.#pipeline.name).state.read(operator, this.#clock.now()).values()]
      .sort((a, b) => (a.key < b.key ? -1 : 1))
      .map((row) => [decodeKey(row.key) as K, valueOfState(spec, row) as Value])
  }

  /** Input and captured output carry over to a changed pipeline, by name. */
  #adopt(pipeline: Pipeline): void {
    const { sources, sinks } = partsOf(pipeline)
    const partitions = checkInteger('partitions', this.#options.partitions ?? 2)
    const logOf = (topic: string): MemoryLog =>
      [...this.#logs.values()].flat().find((log) => log.topic === topic) ??
      new MemoryLog(topic, partitions, this.#clock)
    for (const source of sources.filter(({ generated }) => !generated))
      this.#logs.set(source, (source.topics ?? [source.name]).map(logOf))
    for (const { name } of sinks) {
      const batches = this.#captured.get(name)?.batches ?? []
      this.#captured.set(name, { batches, sinks: sinks.filter((sink) => sink.name === name) })
    }
    this.#pipeline = pipeline
    this.#failure = undefined
  }

  async #runUntilIdle(): Promise<void> {
    this.#worker?.noticeInput()
    for (
      await this.#worker?.untilIdle();
      !this.#failure && this.#worker?.dead !== false;
      await this.#worker?.untilIdle()
    ) {
      if (this.#worker) this.crashes++
      this.#startWorker()
    }
    if (this.#failure) throw this.#failure
  }

  #startWorker(): void {
    const worker = new TestWorker((phase) =>
      this.#armed[0] === phase ? this.#armed.shift() === phase : this.#randomCrash(phase),
    )
    const { maxRecords, maxCacheBytes, lookups = {} } = this.#options
    const pipeline = reconfigure(this.#pipeline, (settings) => ({
      store: worker.store(this.#store),
      clock: worker.clock(this.#clock),
      timeoutMs: NO_DEADLINE_MS,
      maxCacheBytes: maxCacheBytes ?? settings.maxCacheBytes,
      size: { ...settings.size, maxRecords: maxRecords ?? settings.size.maxRecords, targetMs: undefined },
      standIns: {
        source: (source) =>
          source.generated ? source : { open: () => worker.reader(this.#logs.get(source) ?? []) },
        sink: ({ name }) => capture(this.#captured.get(name)?.batches ?? []),
        lookup: (lookup) => {
          const find = lookups[lookup.name]
          return find ? { open: async () => async (keys) => keys.map((key) => find(key as never)) } : lookup
        },
      },
    }))
    pipeline.on('batch', (batch) => this.batches.push(batch))
    pipeline
      .start({ logger: { ...quiet, warn: (_fields, message) => this.warnings.push(message) } })
      .then((run) => run.done)
      .catch((error: OncewardError) => {
        if (!worker.dead) this.#failure = error
        worker.dead = true
      })
    this.#worker = worker
  }
}

function unknown(what: string, name: string, names: readonly string[]): OncewardError {
  return new OncewardError('INVALID_OPTION', `The pipeline has no ${what} '${name}'`, {
    remedy: suggestName(name, names),
  })
}

/**
 * Runs a pipeline with no services. It starts at the first `send` or `advance`, and needs no stopping.
 *
 * @example
 * ```ts
 * import { testPipeline } from '@onceward/testkit'
 *
 * const run = testPipeline(app)
 * run.crash('commit')
 * await run.send([{ value: { account: 'ada', cents: 250 } }])
 * console.log(run.output('balances'))
 * ```
 */
export function testPipeline(pipeline: Pipeline, options: TestOptions = {}): TestRun {
  return new TestRun(pipeline, options)
}
