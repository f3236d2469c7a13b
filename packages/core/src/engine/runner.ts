import { randomUUID } from 'node:crypto'
import { locate, OncewardError } from '../errors.ts'
import type { Graph } from '../graph/graph.ts'
import { BatchSizer } from '../planning/batch-sizer.ts'
import type { Logger } from '../ports/logger.ts'
import { Processor } from '../processing/processor.ts'
import type { Settings } from '../settings.ts'
import { Attempt } from './attempt.ts'
import { BatchReader } from './batch-reader.ts'
import { claim, openEndpoints } from './claim.ts'
import { Committer } from './committer.ts'
import { Courier } from './courier.ts'
import type { BatchReport, Listeners } from './events.ts'
import { type DrainTarget, Feed } from './feed.ts'
import { runBatches } from './scheduler.ts'
import { sleep, unlessAborted } from './waiting.ts'

/** How a run is doing. `retrying` lasts until a batch commits, or until there is nothing to commit. */
export interface RunStatus {
  readonly state: 'starting' | 'running' | 'retrying' | 'stopped' | 'failed'
  /** The cause of `retrying` or `failed`. */
  readonly error?: OncewardError
}

export interface RunnerOptions {
  readonly settings: Settings
  readonly graph: Graph
  readonly listeners: Listeners
  readonly logger: Logger
  readonly drain: boolean
  readonly stopping: AbortSignal
  /** Called whenever the pipeline has claimed and its outputs have been checked. */
  readonly onReady: () => void
}

const FIRST_RETRY_DELAY_MS = 100
/** How long a stop waits for the outbox. The next run delivers what is left. */
const LAST_DELIVERY_MS = 10_000
const STARTUP_PATIENCE_MS = 60_000

/**
 * The one recovery path. Start-up, a retry, a takeover and an unknown commit outcome all begin a new
 * attempt: nothing that affects results is carried over in memory.
 */
export class Runner {
  status: RunStatus = { state: 'starting' }
  readonly #options: RunnerOptions
  readonly #worker = randomUUID()
  readonly #ended = new AbortController()
  readonly #sizer: BatchSizer
  readonly #drain: DrainTarget | undefined
  #lastEpoch: bigint | undefined
  #failures = 0
  #failingSince = 0

  constructor(options: RunnerOptions) {
    this.#options = options
    this.#sizer = new BatchSizer(options.settings.size)
    this.#drain = options.drain ? {} : undefined
  }

  async run(): Promise<void> {
    const { settings, listeners, logger, stopping } = this.#options
    let error: OncewardError | undefined
    try {
      while (!stopping.aborted) {
        const ending = await this.#attempt().catch((thrown: unknown) => this.#backOff(thrown))
        if (ending === 'drained') break
      }
    } catch (thrown) {
      error = locate(thrown, { pipeline: settings.name })
      logger.error({ code: error.code, ...error.where, err: error }, error.message)
      throw error
    } finally {
      this.#ended.abort()
      this.status = error ? { state: 'failed', error } : { state: 'stopped' }
      listeners.emit('stop', { error }, logger)
    }
  }

  async #attempt(): Promise<'stopped' | 'drained' | 'repartitioned'> {
    const { settings, graph, listeners, logger, stopping, drain, onReady } = this.#options
    const attempt = new Attempt(settings, graph, logger, this.#ended.signal)
    const starting = <T>(work: Promise<T>) => unlessAborted(stopping, attempt.withDeadline('claim', work))
    try {
      const claimed = await starting(claim(attempt, { worker: this.#worker, lastEpoch: this.#lastEpoch }))
      if (!claimed) return 'stopped'
      const { lease } = claimed
      this.#lastEpoch = lease.epoch
      const endpoints = await starting(openEndpoints(attempt, claimed))
      if (!endpoints) return 'stopped'
      const feed = new Feed(attempt, claimed, this.#sizer, this.#drain)
      await starting(feed.start())
      if (stopping.aborted) return 'stopped'

      const event = { epoch: lease.epoch, partitions: [...claimed.partitions.values()].flat().length }
      logger.info(
        { pipeline: settings.name, ...event },
        `Claimed ${event.partitions} partitions at epoch ${event.epoch}`,
      )
      listeners.emit('claim', event, logger)
      if (this.status.state === 'starting') this.status = { state: 'running' }
      onReady()

      const reader = new BatchReader(attempt, lease, feed, drain)
      const processor = new Processor(attempt, lease, endpoints)
      const relays = [...endpoints.writers].flatMap(([{ label }, { relay }]) =>
        relay ? [[label, relay] as const] : [],
      )
      const courier = new Courier(attempt, lease.outbox, new Map(relays), false)
      const committer = new Committer(attempt, {
        lease,
        processor,
        courier,
        onCommit: (report) => this.#committed(report),
      })
      const ending = await runBatches({
        reader,
        processor,
        committer,
        stopping,
        onIdle: () => this.#recovered(),
      })
      if (ending === 'drained') await unlessAborted(stopping, courier.flush())
      if (stopping.aborted)
        await sleep(
          settings.clock,
          LAST_DELIVERY_MS,
          attempt.signal,
          courier.flush().catch(() => {}),
        )
      return ending
    } finally {
      await attempt.close()
    }
  }

  #committed(report: BatchReport): void {
    const { readMs, processMs, commitMs } = report.phases
    this.#sizer.observe(report.records, Math.max(readMs, processMs, commitMs))
    this.#recovered()
    this.#options.listeners.emit('batch', report, this.#options.logger)
  }

  #recovered(): void {
    this.#failures = 0
    this.status = { state: 'running' }
  }

  /** Waits before the next attempt, or throws if there is to be none. */
  async #backOff(thrown: unknown): Promise<void> {
    const { settings, listeners, logger, stopping } = this.#options
    const error = locate(thrown, { pipeline: settings.name })
    if (!error.transient) throw error
    if (error.code === 'DEADLINE_EXCEEDED') this.#sizer.backOff()

    const now = settings.clock.elapsed()
    if (this.#failures++ === 0) this.#failingSince = now
    const failingMs = Math.round(now - this.#failingSince)
    const patienceMs =
      settings.giveUpAfterMs ?? (this.#lastEpoch === undefined ? STARTUP_PATIENCE_MS : undefined)
    if (patienceMs !== undefined && failingMs >= patienceMs) {
      const reason = `Gave up after failing for ${failingMs} ms: ${error.reason}`
      throw new OncewardError('GAVE_UP', reason, { ...error.where, remedy: error.remedy, cause: error })
    }

    const failures = this.#failures
    const delayMs = Math.min(settings.maxRetryDelayMs, FIRST_RETRY_DELAY_MS * 2 ** (failures - 1))
    this.status = { state: 'retrying', error }
    logger.warn({ code: error.code, ...error.where, failures }, `${error.message} Retrying in ${delayMs} ms.`)
    listeners.emit('retry', { error, failures, delayMs }, logger)
    await sleep(settings.clock, delayMs, stopping)
  }
}
