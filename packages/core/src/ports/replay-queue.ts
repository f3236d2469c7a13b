import type { SourcePartition } from '../shared/offsets.ts'
import type { DeadLetter } from './commit.ts'

/** A dead letter as the store keeps it. */
export interface StoredLetter extends DeadLetter {
  /** Later letters have higher ids. */
  readonly id: bigint
}

/** The dead letters of this generation that wait to be replayed. Each is the job of its partition's owner. */
export interface ReplayQueue {
  /** The letters of the earliest pinned batch, by id. It must be repeated as it was. */
  pinned(
    partitions: readonly SourcePartition[],
  ): Promise<{ readonly time: number; readonly letters: readonly StoredLetter[] } | undefined>
  /** The letters after an id: at most `count`, and after the first no more than fit in `bytes`. */
  read(
    partitions: readonly SourcePartition[],
    limits: { readonly after: bigint; readonly count: number; readonly bytes: number },
  ): Promise<readonly StoredLetter[]>
  /** Pins a batch of letters by storing its time with them, behind the fence of `Lease.commit`. */
  pin(ids: readonly bigint[], time: number): Promise<void>
}

/** What a batch of letters came to. Its commit fails with `STORE_CHANGED` unless all are still queued. */
export interface ReplayOutcome {
  /** They have had their effect, and are deleted. */
  readonly passed: readonly bigint[]
  /** They leave the queue, and stay with their new error. */
  readonly failed: readonly StoredLetter[]
}
