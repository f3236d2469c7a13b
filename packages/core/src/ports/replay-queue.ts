import type { SourcePartition } from '../offsets.ts'
import type { DeadLetter } from './store.ts'

/** A dead letter as the store keeps it. */
export interface StoredLetter extends DeadLetter {
  /** Later letters have higher ids. */
  readonly id: bigint
}

/** The dead letters of this generation that wait to be replayed. Each is the job of its partition's owner. */
export interface ReplayQueue {
  /** The earliest batch with a stored plan, by id. It must be repeated as it was. */
  planned(
    partitions: readonly SourcePartition[],
  ): Promise<{ readonly time: number; readonly letters: readonly StoredLetter[] } | undefined>
  /** The letters after an id: at most `count`, and after the first no more than fit in `bytes`. */
  read(
    partitions: readonly SourcePartition[],
    limits: { readonly after: bigint; readonly count: number; readonly bytes: number },
  ): Promise<readonly StoredLetter[]>
  /** Stores the time of a batch with its letters, under the check of `Lease.commit`. */
  plan(ids: readonly bigint[], time: number): Promise<void>
}

/** What a batch of letters came to. Its commit fails with `STORE_CHANGED` unless all are still queued. */
export interface ReplayOutcome {
  /** They have had their effect, and are deleted. */
  readonly passed: readonly bigint[]
  /** They leave the queue, and stay with their new error. */
  readonly failed: readonly StoredLetter[]
}
