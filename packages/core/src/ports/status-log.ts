import type { OncewardError } from '../shared/errors.ts'

/** How often a worker shows that it is alive. */
export const STATUS_EVERY_MS = 5000

/** How a run is doing. `retrying` lasts until a batch commits, or until there is nothing to commit. */
export interface RunStatus {
  /** `standby`: other workers have all the partitions. `paused`: by a command. The last two are final. */
  readonly state: 'starting' | 'running' | 'standby' | 'paused' | 'retrying' | 'stopped' | 'failed'
  /** The cause of `retrying` or `failed`. */
  readonly error?: OncewardError
}

/** What a worker says of itself. It is only ever shown: no result depends on it. */
export interface WorkerReport extends RunStatus {
  readonly worker: string
  /** As in its vitals, so that the store and the health checks agree on what is stuck. */
  readonly stalledMs: number
  readonly outboxStalledMs: number
  /** What it had left to read at its last look, even if it has committed nothing since. */
  readonly lag: bigint
}

/** Where a worker leaves its reports. It has a connection of its own, so it works while an attempt is stuck. */
export interface StatusLog {
  /** Replaces the worker's last report. */
  write(report: WorkerReport): Promise<void>
  /** Ends a pending write, promptly. */
  close(): Promise<void>
}
