import type { RunStatus } from '../../ports/status-log.ts'
import { type OffsetRange, partitionKey } from '../../shared/offsets.ts'
import type { Claim } from '../claimed.ts'
import type { Settings } from '../settings.ts'
import { OutboxVitals } from './outbox-vitals.ts'
import type { PartitionVitals, WorkerVitals } from './vitals.ts'

/** With no interval, this is how long a source may wait for input between two looks. */
const INPUT_WAIT_MS = 1000

type Mutable<T> = { -readonly [Name in keyof T]: T[Name] }

const isWorking = ({ state }: RunStatus): boolean =>
  state === 'starting' || state === 'running' || state === 'retrying'

/**
 * Keeps a worker's vitals across attempts. A claim is not progress, since a worker that can never
 * commit may still claim for ever.
 */
export class VitalsTracker {
  readonly outbox: OutboxVitals
  lostCommits = 0
  readonly #settings: Settings
  #status: RunStatus = { state: 'starting' }
  #partitions = new Map<string, Mutable<PartitionVitals>>()
  /** When the next progress is due, on the clock that never jumps. */
  #dueAt: number
  #progressedAt: number | undefined

  constructor(settings: Settings) {
    this.#settings = settings
    this.#dueAt = settings.clock.elapsed()
    this.outbox = new OutboxVitals(settings.clock)
  }

  get vitals(): WorkerVitals {
    const { clock, stuckAfterMs } = this.#settings
    return {
      state: this.#status.state,
      errorCode: this.#status.error?.code,
      progressedAt: this.#progressedAt,
      stalledMs: isWorking(this.#status) ? Math.max(0, clock.elapsed() - this.#dueAt) : 0,
      stuckAfterMs,
      lostCommits: this.lostCommits,
      partitions: [...this.#partitions.values()].map((partition) => ({ ...partition })),
      outbox: this.outbox.vitals,
    }
  }

  update(status: RunStatus): void {
    const now = this.#settings.clock.elapsed()
    if (!isWorking(this.#status)) this.#dueAt = now
    // A retry does not wait for the trigger.
    else if (status.state === 'retrying') this.#dueAt = Math.min(this.#dueAt, now)
    if (!isWorking(status)) {
      this.#partitions.clear()
      this.outbox.serve([])
      if (status.state !== 'failed') this.#progressedAt = this.#settings.clock.now()
    }
    this.#status = status
  }

  /** The ends that the last attempt saw are kept until this attempt has seen its own. Otherwise each retry would show no lag. */
  claimed({ lease, own }: Claim): void {
    const keys = new Set(
      [...own].flatMap(([{ source }, found]) =>
        found.map((each) => partitionKey({ ...each, source: source.name })),
      ),
    )
    const before = this.#partitions
    this.#partitions = new Map()
    for (const { source, topic, partition, offset } of lease.positions) {
      const key = partitionKey({ source, topic, partition })
      if (keys.has(key))
        this.#partitions.set(key, { source, topic, partition, offset, end: before.get(key)?.end ?? offset })
    }
  }

  sawEnds(ends: Iterable<{ readonly key: string; readonly end: bigint }>): void {
    for (const { key, end } of ends) {
      const partition = this.#partitions.get(key)
      if (partition) partition.end = end
    }
  }

  committed(ranges: readonly OffsetRange[]): void {
    for (const range of ranges) {
      const partition = this.#partitions.get(partitionKey(range))
      if (partition) partition.offset = range.until
    }
    this.#progressed(0)
  }

  /** Planning gave no batch, and the worker will rest for `restMs`. That counts as progress only if no input waits. */
  idled(restMs: number): void {
    for (const { offset, end } of this.#partitions.values()) if (end > offset) return
    this.#progressed(restMs)
  }

  #progressed(restMs: number): void {
    const { clock, intervalMs = INPUT_WAIT_MS } = this.#settings
    this.#dueAt = clock.elapsed() + intervalMs + restMs
    this.#progressedAt = clock.now()
  }
}
