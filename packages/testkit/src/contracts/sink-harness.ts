import { setTimeout as sleep } from 'node:timers/promises'
import { type Delivery, type Duration, OncewardError, pipeline, type Sink, type Store } from '@onceward/core'
import type { SinkWriter } from '@onceward/core/connector'
import { checkDuration, systemClock } from '@onceward/core/internal'
import { MemoryStore } from '../memory-store.ts'
import { quiet } from '../quiet.ts'
import {
  type ContractOptions,
  ensure,
  type Fixture,
  newPipelineName,
  STORE_TIMEOUT_MS,
  show,
  timeoutOf,
  within,
} from './rules.ts'
import { type Action, rejectingSink, Script } from './script.ts'
import { type AtStep, watchSink, watchStore } from './steps.ts'

/** An empty target, and a sink that writes to it. */
export interface SinkFixture<T> extends Fixture {
  /** Makes the sink anew, as a restarted process would. */
  sink(): Sink<T>
  /** The id of each item that a reader of the target sees now, in any order, and twice if it is there twice. */
  read(): readonly number[] | Promise<readonly number[]>
  /** Names what is staged and not published, such as hidden files. In the end there must be none. */
  leftovers?(): readonly string[] | Promise<readonly string[]>
}

/** The options of `sinkContract()`. */
export interface SinkContractOptions<T> extends ContractOptions {
  /** The `delivery` that the sink declares, which decides the rules. */
  readonly delivery: Delivery
  /** Called for each rule. */
  create(): SinkFixture<T> | Promise<SinkFixture<T>>
  /** A good item that carries `id`, a small positive integer. */
  item(id: number): T
  /** Items that `add` or `screen` must refuse. The best are those that fail halfway through. */
  readonly badItems?: readonly T[]
  /** How long a delivered item may take to show to `read`. Default `'0s'`. */
  readonly lag?: Duration
}

interface RunOptions<T> {
  readonly maxRecords?: number
  readonly at?: AtStep
  readonly onBuffer?: (writer: SinkWriter<T>) => void
  /** Adds the output that the action `'reject'` goes to. */
  readonly rejecting?: boolean
}

const POLL_MS = 50

/** Runs the engine from a script into the sink under test, and judges the target. */
export class SinkHarness<T> {
  readonly script = new Script()
  readonly options: SinkContractOptions<T>
  deadLetters = 0
  readonly #timeoutMs: number
  readonly #fixture: SinkFixture<T>
  readonly #store: Store
  readonly #pipeline = newPipelineName()
  readonly #closed = new AbortController()
  /** The ids of the items that an at-most-once output is allowed to have lost. */
  readonly #excused = new Set<number>()

  constructor(fixture: SinkFixture<T>, options: SinkContractOptions<T>) {
    this.#fixture = fixture
    this.#store = fixture.store ?? new MemoryStore()
    this.options = options
    this.#timeoutMs = timeoutOf(options)
  }

  /** Runs one worker until all input so far is committed and delivered. */
  async drain({ maxRecords = 3, at = () => {}, onBuffer, rejecting }: RunOptions<T> = {}): Promise<void> {
    const sink = this.#fixture.sink()
    ensure(sink.delivery === this.options.delivery, `the sink's delivery is '${sink.delivery}'`)
    const app = pipeline(this.#pipeline, {
      store: watchStore(at, this.#store),
      onBadRecord: 'dead-letter',
      breaker: false,
      backpressure: false,
      limits: { maxRecords },
      timeout: `${this.#timeoutMs}ms`,
      retry: { maxDelay: '10ms' },
    })
    const actions = app.from(this.script.source).flatMap((record) => record.actions)
    actions
      .filter((action) => action !== 'reject')
      .map((action) => this.#itemOf(action))
      .to(watchSink(at, sink, onBuffer))
    if (rejecting) actions.filter((action) => action === 'reject').to(rejectingSink)

    let retried = ''
    app.on('retry', ({ error }) => {
      retried = `; it last failed with: ${error.reason}`
    })
    app.on('batch', (batch) => {
      this.deadLetters += batch.deadLetters
    })
    const done = app
      .start({ drain: true, logger: quiet, signal: this.#closed.signal })
      .then((run) => run.done)
    await within(this.#timeoutMs, 'The run', done).catch((error: Error) => {
      throw error instanceof OncewardError ? error : new Error(`${error.message}${retried}`)
    })
  }

  /** Checks what must hold at any time, even just after a crash. */
  async checkMidway(): Promise<void> {
    const { delivery } = this.options
    // Read the target before the offsets, since a commit of the dead worker may still land in between.
    const seen = await this.#read()
    const session = this.#store.open({
      outputs: [],
      timeoutMs: STORE_TIMEOUT_MS,
      pipeline: this.#pipeline,
      logger: quiet,
      sources: [this.script.source],
    })
    const { positions } = await session.inspect().finally(() => session.close())
    const committed = this.script.idsBefore(positions)
    const sendsFirst = delivery === 'idempotent' || delivery === 'at-least-once'
    const early = seen.filter((id) => !committed.includes(id))
    ensure(sendsFirst || early.length === 0, `the items ${show(early)} show before their batch is committed`)
    if (sendsFirst || delivery === 'transactional') await this.#awaitAll(committed)
  }

  /** What must hold after a drain. */
  async checkDrained(): Promise<void> {
    await this.#awaitAll(this.script.idsBefore().filter((id) => !this.#excused.has(id)))
    const leftovers = (await this.#fixture.leftovers?.()) ?? []
    ensure(leftovers.length === 0, `${show(leftovers)} is left over`)
  }

  /** Allows an at-most-once output to lose the items so far, as it may after a fault. */
  excuseLoss(): void {
    if (this.options.delivery === 'at-most-once')
      for (const id of this.script.idsBefore()) this.#excused.add(id)
  }

  async close(): Promise<void> {
    this.#closed.abort()
    await this.#fixture.close?.()
  }

  async #awaitAll(ids: readonly number[]): Promise<void> {
    const deadline =
      systemClock.elapsed() + checkDuration('lag', this.options.lag ?? '0s', { allowZero: true })
    for (;;) {
      const isLast = systemClock.elapsed() >= deadline
      const seen = await this.#read()
      const missing = ids.filter((id) => !seen.includes(id))
      if (missing.length === 0) return
      ensure(!isLast, `the items ${show(missing)} are missing`)
      await sleep(POLL_MS)
    }
  }

  async #read(): Promise<readonly number[]> {
    const seen = await within(this.#timeoutMs, 'read()', this.#fixture.read())
    const good = this.script.idsBefore()
    const strays = seen.filter((id) => !good.includes(id))
    ensure(strays.length === 0, `the target has ${show(strays)}, which no good record gave`)
    const repeated = seen.filter((id, index) => seen.indexOf(id) < index)
    const mayRepeat = this.options.delivery === 'at-least-once'
    ensure(mayRepeat || repeated.length === 0, `the items ${show(repeated)} are there more than once`)
    return seen
  }

  #itemOf(action: Action): T {
    if (typeof action === 'number') return this.options.item(action)
    if (typeof action === 'object') return this.options.badItems?.[action.bad] as T
    throw new Error('Thrown by the contract suite')
  }
}
