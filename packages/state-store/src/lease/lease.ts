// The commit of a batch in PostgreSQL, which is where "exactly once" is decided.
//
// One transaction passes the fence (fence.ts), and then writes the outputs, state, dead letters, outbox entries and
// offsets. The fence locks the lease's rows until the transaction ends, and proves that nobody has claimed them or
// moved them, and that no earlier commit of this lease is missing.
//
// The invariant: each commit starts exactly where the one before it ended, and all of it lands or none.

import {
  type BatchTally,
  type Commit,
  type Lease,
  type Outbox,
  type PinnedPosition,
  SHUFFLE,
  type SourcePosition,
  type StoredPosition,
} from '@onceward/core/internal'
import type { Database } from '../connection/database.ts'
import type { Connection } from '../connection/transaction.ts'
import type { ReplicaWaiter } from '../replication/replica-waiter.ts'
import { pruneBatches } from '../sql/batch-log.ts'
import { forgetSource } from '../sql/forget-source.ts'
import { insertDeadLetters } from '../sql/insert-dead-letters.ts'
import { insertGaps } from '../sql/insert-gaps.ts'
import { readLease } from '../sql/lease-rows.ts'
import { byIndex } from '../sql/letter-rows.ts'
import { moveOffsets } from '../sql/move-offsets.ts'
import { insertOutbox } from '../sql/outbox.ts'
import { pinBatch } from '../sql/pin-batch.ts'
import { applyReplayOutcome, pinLetters, pinnedLetters, queuedLetters } from '../sql/replay-queue.ts'
import type { Ownership } from '../sql/scope.ts'
import type { KnownTable } from '../sql/state-tables.ts'
import { ConnectorWrites } from './connector-writes.ts'
import { Fence } from './fence.ts'
import { leaseOutbox } from './lease-outbox.ts'
import { PostgresState } from './leased-state.ts'
import { TaskWriter } from './task-writer.ts'

export interface Claimed {
  readonly ownership: Ownership
  readonly positions: readonly StoredPosition[]
  readonly recentBatches: readonly BatchTally[]
  readonly tables: ReadonlyMap<string, KnownTable>
}

interface LeaseOptions {
  readonly replicas: ReplicaWaiter
  readonly keepBatches: number
  /** An output acts as soon as a batch has committed, so each batch waits for the replicas. */
  readonly replicatesBatches: boolean
}

/** How far a commit must have come before it counts. One that something outside acts on must be `replicated`. */
type Durability = 'committed' | 'replicated'

const COMMITS_PER_PRUNE = 50

export class PostgresLease implements Lease {
  readonly epoch: bigint
  readonly generation: number
  readonly positions: readonly StoredPosition[]
  readonly outbox: Outbox
  readonly recentBatches: readonly BatchTally[]
  readonly state: PostgresState
  /** Runs the transactions of sources and sinks while the lease lasts. */
  readonly connectors: ConnectorWrites
  readonly #database: Database
  readonly #options: LeaseOptions
  readonly #mine: Ownership
  readonly #fence: Fence
  readonly #tasks: TaskWriter
  #batches = 0

  constructor(
    database: Database,
    { ownership, positions, recentBatches, tables }: Claimed,
    options: LeaseOptions,
  ) {
    this.epoch = ownership.epoch
    this.generation = ownership.generation
    this.positions = positions
    this.recentBatches = recentBatches
    this.#database = database
    this.#options = options
    this.#mine = ownership
    this.connectors = new ConnectorWrites(ownership, options.replicas)
    this.#fence = new Fence(database, ownership, positions, this.connectors)
    this.#tasks = new TaskWriter(database, ownership, this.#fence, options.replicas)
    this.outbox = leaseOutbox(database, ownership, this.#tasks)
    this.state = new PostgresState(database, ownership, this.#fence, tables)
  }

  /**
   * A pinned batch that the claim found is about to be sent to an output again. The worker that pinned it may have died
   * before the pin was replicated, so this waits until it is.
   */
  async confirmPinned(): Promise<void> {
    if (this.positions.some(({ pinned }) => pinned)) await this.#tasks.confirm('plans')
  }

  async commit(commit: Commit): Promise<void> {
    // The shuffle's topic is trimmed up to the committed offsets, and a failover could not undo that.
    const isActedOn =
      this.#options.replicatesBatches || commit.positions.some(({ source }) => source === SHUFFLE)
    await this.#numbered(
      isActedOn ? 'replicated' : 'committed',
      (transaction) => this.#apply(transaction, commit),
      commit.positions,
    )
    this.#batches++
  }

  /** Runs `work` in a transaction behind the fence, as the lease's next numbered commit. */
  async #numbered(
    durability: Durability,
    work: (transaction: Connection) => Promise<void>,
    moved: readonly SourcePosition[] = [],
  ): Promise<void> {
    const runner = durability === 'replicated' ? this.#options.replicas : this.#database
    await runner.transaction(async (transaction) => {
      await this.#fence.enter(transaction)
      await work(transaction)
    })
    this.#fence.committed(moved)
  }

  async #apply(transaction: Connection, commit: Commit): Promise<void> {
    const mine = this.#mine
    await commit.writeOutputs(transaction)
    await this.state.write(transaction, commit.state)
    await insertDeadLetters(transaction, mine, commit.deadLetters)
    if (commit.replay) await applyReplayOutcome(transaction, mine, commit.replay)
    await insertGaps(transaction, mine, commit.gaps)
    await insertOutbox(transaction, mine, commit.outbox)
    await moveOffsets(transaction, mine, commit)
    if (this.#batches % COMMITS_PER_PRUNE === 0)
      await pruneBatches(transaction, mine, this.#options.keepBatches)
  }

  pin(partitions: readonly PinnedPosition[]): Promise<void> {
    return this.#numbered('replicated', (transaction) => pinBatch(transaction, this.#mine, partitions))
  }

  readonly capabilities: Lease['capabilities'] = {
    lastCommit: () => ({ lease: this.#mine.lease, number: this.#fence.commits }),
    replayQueue: {
      pinned: async (partitions) => {
        const pinned = await this.#readLetters((db) => pinnedLetters(db, this.#mine, partitions))
        if (pinned) await this.#tasks.confirm('plans')
        return pinned
      },
      read: (partitions, limits) =>
        this.#readLetters((db) => byIndex(db, () => queuedLetters(db, this.#mine, partitions, limits))),
      pin: (ids, time) =>
        this.#numbered('replicated', (transaction) => pinLetters(transaction, this.#mine, ids, time)),
    },
  }

  #readLetters<Result>(read: (db: Connection) => Promise<Result>): Promise<Result> {
    return this.#fence.read(() =>
      this.#database.snapshot(async (db) => ({
        lease: await readLease(db, this.#mine),
        result: await read(db),
      })),
    )
  }

  forget(name: string): Promise<void> {
    return this.#numbered('committed', (transaction) => forgetSource(transaction, this.#mine, name))
  }

  verify(): Promise<void> {
    return this.#fence.verify()
  }
}
