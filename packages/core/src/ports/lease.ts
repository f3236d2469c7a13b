import type { SourcePartition, SourcePosition } from '../shared/offsets.ts'
import type { Commit } from './commit.ts'
import type { Outbox } from './outbox.ts'
import type { ReplayQueue } from './replay-queue.ts'
import type { LeasedState } from './state.ts'

/** The right to commit, until someone else claims. */
export interface Lease {
  readonly epoch: bigint
  readonly generation: number
  /** Every stored position of the pipeline, as of the claim, other workers' too. */
  readonly positions: readonly StoredPosition[]
  /** The last batches committed, oldest first. Those from before a reset have no time later than their commit. */
  readonly recentBatches: readonly BatchTally[]
  readonly state: LeasedState
  readonly outbox: Outbox
  /**
   * Applies all of `commit` or none of it. It passes the fence first: the store must have every earlier commit of this
   * lease, and every partition must still have the epoch and the offset that this lease left there.
   *
   * It rejects with an `OncewardError`. After a transient one, nobody knows whether the commit was applied. After any
   * other, it was not, and the lease stands as before.
   */
  commit(commit: Commit): Promise<void>
  /** Stores a batch's ranges and time with the offsets, behind the fence. The commit of that batch deletes them. */
  pin(partitions: readonly PinnedPosition[]): Promise<void>
  /** Deletes a source's offsets and the state with its name, behind the fence. That ends the lease. */
  forget(name: string): Promise<void>
  /** Checks the fence without writing. An idle worker learns of a takeover this way. */
  verify(): Promise<void>
  readonly capabilities: {
    /** Dead letters can be queued for a replay. */
    readonly replayQueue: ReplayQueue | undefined
    /** It numbers commits. This names the last `commit`, `pin` or `forget` that the store confirmed. */
    readonly lastCommit: (() => CommitName) | undefined
  }
}

/** One partition's part in a batch that must be repeated exactly, because an idempotent output may have seen it. */
export interface PinnedBatch {
  /** The offset before which the batch ends. */
  readonly until: bigint
  readonly time: number
  /** The partition had nothing more to read, which bears on the watermark. */
  readonly caughtUp: boolean
  /** As in `InputBatch`. */
  readonly isRegular: boolean
}

export interface PinnedPosition extends SourcePartition {
  readonly pinned: PinnedBatch
}

export interface StoredPosition extends SourcePosition {
  readonly pinned?: PinnedBatch
}

/** Names one commit for all time: a lease's id is random, and a lease that has lost a commit never commits again. */
export interface CommitName {
  readonly lease: string
  /** Counts the lease's commits from 1. Its claim is 0. */
  readonly number: number
}

/** A lease as the store has it. It holds the commits up to `commits`, and once it has ended, no more can come. */
export interface StoredLease {
  readonly commits: number
  readonly ended: boolean
}

export interface BatchTally {
  readonly time: number
  readonly records: number
  readonly deadLetters: number
}
