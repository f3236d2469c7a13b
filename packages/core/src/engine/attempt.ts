import { setMaxListeners } from 'node:events'
import { OncewardError } from '../errors.ts'
import type { Graph } from '../graph/graph.ts'
import type { SourceNode } from '../graph/operator.ts'
import type { Logger } from '../ports/logger.ts'
import type { SourceContext, SourceReader } from '../ports/source.ts'
import type { StoreSession } from '../ports/store.ts'
import type { Settings } from '../settings.ts'
import { BatchTracer } from './batch-tracer.ts'
import type { ClockGuard } from './clock-guard.ts'
import { checkedReader } from './connectors/check-reader.ts'
import { endsOf } from './ends-of.ts'
import type { Pulse } from './pulse.ts'
import { sleep, unlessAborted } from './waiting.ts'

type Phase = 'claim' | 'plan' | 'read' | 'process' | 'commit' | 'deliver'

/** What a worker keeps across its attempts. */
interface WorkerParts {
  readonly pulse: Pulse
  readonly clockGuard: ClockGuard
  readonly ended: AbortSignal
}

/** The connections and deadlines between one claim and the next error. It is finished, then closed. */
export class Attempt {
  readonly settings: Settings
  graph: Graph
  readonly logger: Logger
  readonly pulse: Pulse
  readonly tracer: BatchTracer
  readonly session: StoreSession
  readonly readers = new Map<SourceNode, SourceReader>()
  readonly #clockGuard: ClockGuard
  readonly #context: SourceContext
  readonly #closed = new AbortController()
  readonly signal: AbortSignal = this.#closed.signal

  constructor(settings: Settings, graph: Graph, logger: Logger, { pulse, clockGuard, ended }: WorkerParts) {
    this.settings = settings
    this.graph = graph
    // Every call of a mapAsync function may listen.
    setMaxListeners(0, this.signal)
    this.logger = logger
    this.pulse = pulse
    this.tracer = new BatchTracer(settings.name)
    this.#clockGuard = clockGuard
    this.session = settings.store.open({
      pipeline: settings.name,
      logger,
      timeoutMs: settings.timeoutMs,
      ...endsOf(graph),
    })
    this.#context = {
      pipeline: settings.name,
      logger,
      clock: settings.clock,
      intervalMs: settings.intervalMs,
      ended,
      transaction: (work) => this.session.transaction(work),
    }
    this.use(graph)
  }

  /** Goes on with a graph that has the same sources, and perhaps more. */
  use(graph: Graph): void {
    this.graph = graph
    for (const node of graph.sources) {
      if (!this.readers.has(node))
        this.readers.set(
          node,
          checkedReader(node.label, this.settings.standIns.source(node.source).open(this.#context)),
        )
    }
  }

  /** Fails if `work` outlasts the timeout, which is the only sign of a silent network or a stuck function. */
  async withDeadline<T>(phase: Phase, work: Promise<T>): Promise<T> {
    const { clock, timeoutMs } = this.settings
    let cancel = (): void => {}
    const guarded = new Promise<T>((resolve, reject) => {
      cancel = clock.after(timeoutMs, () => reject(overdue(phase, timeoutMs)))
      work.then(resolve, reject)
    })
    const result = await unlessAborted(this.signal, guarded).finally(cancel)
    this.signal.throwIfAborted()
    return result as T
  }

  /** The time, for anything that is stored. Rejects with `CLOCK_SKEW` if the clock cannot be trusted. */
  checkedNow(): Promise<number> {
    return this.#clockGuard.now(this)
  }

  /** The time between two calls of `checkedNow`, which a jump of the clock does not move. */
  steadyNow(): number {
    return this.#clockGuard.steadyNow(this.settings.clock)
  }

  /** Lets I/O run in the middle of a computation, and ends the computation if the attempt is over. */
  async pause(): Promise<void> {
    await this.settings.clock.yield()
    this.signal.throwIfAborted()
  }

  /** Ends early if `unless` settles, and then as it does. */
  async sleep(ms: number, unless?: Promise<void>): Promise<void> {
    await sleep(this.settings.clock, ms, this.signal, unless)
    this.signal.throwIfAborted()
  }

  /** A load that outlasts its deadline is dropped, so a value never changes in the middle of a batch. */
  async refreshBroadcasts(): Promise<void> {
    for (const broadcast of this.graph.broadcasts) {
      const install = await this.withDeadline(
        'process',
        broadcast.fetch(this.settings.clock.now(), this.logger),
      )
      install()
    }
  }

  /** For work in the background: whatever the attempt is waiting for throws `error`. */
  fail(error: OncewardError): void {
    this.#closed.abort(error)
  }

  /** Abandons all work, and gives the readers their last use of the store. */
  async finish(stopping: boolean): Promise<void> {
    this.#closed.abort()
    this.tracer.abandon()
    await Promise.allSettled([...this.readers.values()].map(async (reader) => reader.finish?.({ stopping })))
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.session, ...this.readers.values()].map(async (each) => each.close()))
  }
}

export function overdue(phase: Phase, timeoutMs: number): OncewardError {
  return new OncewardError('DEADLINE_EXCEEDED', `The ${phase} phase did not finish within ${timeoutMs} ms`, {
    remedy:
      'Look for a stalled connection, a lock, or a promise that never settles. If it is only slow, raise timeout.',
  })
}
