import { EventEmitter } from 'node:events'
import type { Pipeline, PipelineEvents, WorkerVitals } from '@onceward/core'

/** How often a worker sends its vitals to the supervisor, and how often a drain's progress is measured. */
export const VITALS_EVERY_MS = 500
/** Used until a worker has reported the pipeline's own `stuckAfter`. */
const DEFAULT_STUCK_AFTER_MS = 60_000

interface LastReport {
  readonly vitals: WorkerVitals
  readonly reportedAt: number
  /** When the worker's process first ended unexpectedly. It is cleared once a replacement makes progress. */
  readonly crashedAt?: number
}

/**
 * Collects the events and vitals that worker processes send to the supervisor. It offers them through the same `on`
 * and `vitals` as a pipeline, so metrics and health checks work the same for both.
 */
export class WorkerMonitor implements Pick<Pipeline, 'on' | 'vitals'> {
  readonly #events = new EventEmitter()
  readonly #reports = new Map<number, LastReport>()
  readonly #now: () => number

  constructor(workers: number, now = () => performance.now()) {
    this.#now = now
    for (let worker = 1; worker <= workers; worker++)
      this.#reports.set(worker, { vitals: starting(DEFAULT_STUCK_AFTER_MS), reportedAt: now() })
  }

  on: Pipeline['on'] = (name, listener) => {
    this.#events.on(name, listener)
    return () => void this.#events.off(name, listener)
  }

  emit<Name extends keyof PipelineEvents>(name: Name, event: PipelineEvents[Name]): void {
    this.#events.emit(name, event)
  }

  recordVitals(worker: number, vitals: WorkerVitals): void {
    const crashedAt = vitals.progressedAt === undefined ? this.#reports.get(worker)?.crashedAt : undefined
    this.#reports.set(worker, { vitals, reportedAt: this.#now(), crashedAt })
  }

  /** Records that the worker's process has ended, and that another will replace it. */
  recordExit(worker: number): void {
    const { vitals, crashedAt = this.#now() } = this.#reports.get(worker) as LastReport
    this.#reports.set(worker, { vitals: starting(vitals.stuckAfterMs), reportedAt: this.#now(), crashedAt })
  }

  /**
   * A worker that is frozen, blocks its thread or keeps crashing cannot report that it is stalled. So the time since
   * its last report, or since it first crashed, counts as stalled too.
   */
  vitals(): WorkerVitals[] {
    const now = this.#now()
    return [...this.#reports.values()].map(({ vitals, reportedAt, crashedAt = now }) => {
      if (vitals.state === 'stopped' || vitals.state === 'failed') return vitals
      const silentMs = Math.max(0, now - reportedAt - VITALS_EVERY_MS)
      return { ...vitals, stalledMs: Math.max(vitals.stalledMs + silentMs, now - crashedAt) }
    })
  }
}

function starting(stuckAfterMs: number): WorkerVitals {
  return {
    state: 'starting',
    errorCode: undefined,
    progressedAt: undefined,
    stalledMs: 0,
    stuckAfterMs,
    partitions: [],
    outbox: { bytes: 0, stalledMs: 0 },
  }
}
