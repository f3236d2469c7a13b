import type { RunStatus } from '../../ports/status-log.ts'
import type { ErrorCode } from '../../shared/errors.ts'
import type { SourcePartition } from '../../shared/offsets.ts'

/** How one worker is doing, as plain data from its own memory. */
export interface WorkerVitals {
  /** As in `RunStatus`. */
  readonly state: RunStatus['state']
  /** The cause of `retrying` or `failed`. */
  readonly errorCode: ErrorCode | undefined
  /** When it last committed, found nothing to do, or began to wait. Milliseconds since 1970. */
  readonly progressedAt: number | undefined
  /** How long its next commit, or its next look at idle input, is overdue. */
  readonly stalledMs: number
  /** The pipeline's `stuckAfter`. */
  readonly stuckAfterMs: number
  /** Its commits that the store confirmed and then lost, in a failover or a restore, since the worker started. */
  readonly lostCommits?: number
  /** Those that it holds. */
  readonly partitions: readonly PartitionVitals[]
  /** Zeros, except on the worker that empties the outbox. `stalledMs` is how long a delivery is overdue. */
  readonly outbox: { readonly bytes: number; readonly stalledMs: number }
}

/** How far a partition is committed. */
export interface PartitionVitals extends SourcePartition {
  /** The next offset to read. */
  readonly offset: bigint
  /** Where the input ended at the last look. In a drain, where the drain ends. */
  readonly end: bigint
}
