import { connectorsOf } from '../../graph/connectors-of.ts'
import type { Graph } from '../../graph/graph.ts'
import type { SourceNode } from '../../pass/input-batch.ts'
import type { Logger } from '../../ports/logger.ts'
import type { SourceContext, SourceReader } from '../../ports/source.ts'
import type { StoreSession } from '../../ports/store.ts'
import type { PageCache } from '../../runs/cache/page-cache.ts'
import { AttemptScope } from '../attempt-scope.ts'
import { checkedReader } from '../connectors/check-reader.ts'
import { BatchTracer } from '../health/batch-tracer.ts'
import type { VitalsTracker } from '../health/vitals-tracker.ts'
import type { BatchSizer } from '../reading/batch-sizer.ts'
import type { Settings } from '../settings.ts'
import type { ClockGuard } from './clock-guard.ts'

/** What a worker keeps across its attempts. */
export interface WorkerParts {
  readonly settings: Settings
  readonly logger: Logger
  readonly vitals: VitalsTracker
  readonly sizer: BatchSizer
  readonly clockGuard: ClockGuard
  readonly pageCache: PageCache
  /** Aborts when the worker is told to stop. */
  readonly stopping: AbortSignal
  /** Aborts when the worker has ended. */
  readonly ended: AbortSignal
}

/** The connections that a worker holds between one start and the next error. It is finished, and then closed. */
export class Attempt {
  readonly scope: AttemptScope
  readonly tracer: BatchTracer
  readonly session: StoreSession
  readonly readers = new Map<SourceNode, Required<SourceReader>>()
  readonly #worker: WorkerParts
  readonly #sourceContext: SourceContext

  constructor(worker: WorkerParts, graph: Graph) {
    const { settings, logger, ended } = worker
    const { name: pipeline, clock, intervalMs, timeoutMs } = settings
    this.#worker = worker
    this.scope = new AttemptScope(settings)
    this.tracer = new BatchTracer(pipeline)
    this.session = settings.store.open({ pipeline, logger, timeoutMs, ...connectorsOf(graph) })
    const transaction: SourceContext['transaction'] = (work) => this.session.transaction(work)
    this.#sourceContext = { pipeline, logger, clock, intervalMs, ended, transaction }
    this.openReaders(graph)
  }

  /** Opens a reader for each source that has none yet. A graph that was rewritten for a group adds the shuffle. */
  openReaders({ sources }: Graph): void {
    for (const node of sources) {
      if (this.readers.has(node)) continue
      const reader = this.#worker.settings.standIns.source(node.source).open(this.#sourceContext)
      this.readers.set(node, checkedReader(node.label, reader))
    }
  }

  /** The time, for anything that is stored. Rejects with `CLOCK_SKEW` if the clock cannot be trusted. */
  checkedNow(): Promise<number> {
    const { readClock } = this.session.capabilities
    return this.#worker.clockGuard.now(readClock && (() => this.scope.withDeadline('plan', readClock())))
  }

  /** Abandons all work, and gives the readers their last use of the store. */
  async finish(): Promise<void> {
    const stopping = this.#worker.stopping.aborted
    this.scope.end()
    this.tracer.abandon()
    await Promise.allSettled([...this.readers.values()].map((reader) => reader.finish({ stopping })))
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.session, ...this.readers.values()].map(async (each) => each.close()))
  }
}
