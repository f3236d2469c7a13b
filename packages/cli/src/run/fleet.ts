import { EventEmitter } from 'node:events'
import type { Pipeline, PipelineEvents, WorkerVitals } from '@onceward/core'

/** How often a worker sends its vitals, and a drain looks at them. */
export const VITALS_EVERY_MS = 500
/** Until a worker has told the pipeline's own. */
const UNTOLD_STUCK_AFTER_MS = 60_000

interface Slot {
  readonly vitals: WorkerVitals
  readonly heardAt: number
  /** When the worker first ended unasked, if no process in its place has made progress since. */
  readonly lostAt?: number
}

/** What a supervisor knows of its workers, in the shape in which a pipeline shows its own. */
export class Fleet implements Pick<Pipeline, 'on' | 'vitals'> {
  readonly #events = new EventEmitter()
  readonly #slots = new Map<number, Slot>()
  readonly #now: () => number

  constructor(workers: number, now = () => performance.now()) {
    this.#now = now
    for (let worker = 1; worker <= workers; worker++)
      this.#slots.set(worker, { vitals: starting(UNTOLD_STUCK_AFTER_MS), heardAt: now() })
  }

  on: Pipeline['on'] = (name, listener) => {
    this.#events.on(name, listener)
    return () => void this.#events.off(name, listener)
  }

  emit<Name extends keyof PipelineEvents>(name: Name, event: PipelineEvents[Name]): void {
    this.#events.emit(name, event)
  }

  heard(worker: number, vitals: WorkerVitals): void {
    const lostAt = vitals.progressedAt === undefined ? this.#slots.get(worker)?.lostAt : undefined
    this.#slots.set(worker, { vitals, heardAt: this.#now(), lostAt })
  }

  /** Its process has ended, and another will take its place. */
  lost(worker: number): void {
    const { vitals, lostAt = this.#now() } = this.#slots.get(worker) as Slot
    this.#slots.set(worker, { vitals: starting(vitals.stuckAfterMs), heardAt: this.#now(), lostAt })
  }

  /** A worker that is frozen, blocks its thread or keeps crashing cannot say that it is stalled. */
  vitals(): WorkerVitals[] {
    const now = this.#now()
    return [...this.#slots.values()].map(({ vitals, heardAt, lostAt = now }) => {
      if (vitals.state === 'stopped' || vitals.state === 'failed') return vitals
      const silentMs = Math.max(0, now - heardAt - VITALS_EVERY_MS)
      return { ...vitals, stalledMs: Math.max(vitals.stalledMs + silentMs, now - lostAt) }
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
