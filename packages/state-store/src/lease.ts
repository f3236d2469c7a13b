import type { OncewardError } from '@onceward/core'
import {
  type BatchTally,
  type Commit,
  type CommitName,
  type KeyShare,
  type Lease,
  locate,
  type Outbox,
  type PlannedPosition,
  type ReplayQueue,
  SHUFFLE,
  type SourcePosition,
  type StoredPosition,
  type StoredState,
} from '@onceward/core/internal'
import * as TE from 'fp-ts/lib/TaskEither.js'
import type { Database } from './connection/database.ts'
import type { Connection } from './connection/transaction.ts'
import { ConnectorWrites } from './connector-writes.ts'
import { Fence } from './fence.ts'
import { leaseOutbox } from './lease-outbox.ts'
import type { ReplicaWaiter } from './replication/replica-waiter.ts'
import { pruneBatches } from './sql/batch-log.ts'
import { forgetSource } from './sql/forget-source.ts'
import { insertDeadLetters } from './sql/insert-dead-letters.ts'
import { insertGaps } from './sql/insert-gaps.ts'
import { readLease } from './sql/lease-rows.ts'
import { byIndex } from './sql/letter-rows.ts'
import { moveOffsets } from './sql/move-offsets.ts'
import { insertOutbox } from './sql/outbox.ts'
import { planLetters, plannedLetters, queuedLetters, settleLetters } from './sql/replay-queue.ts'
import type { Ownership } from './sql/scope.ts'
import { loadAll, loadDue, loadKeys, writeState } from './sql/state-rows.ts'
import { storePlan } from './sql/store-plan.ts'
import { TaskWriter } from './task-writer.ts'

export interface Claimed {
  readonly ownership: Ownership
  readonly positions: readonly StoredPosition[]
  readonly recentBatches: readonly BatchTally[]
  readonly emptyTables: readonly string[]
  readonly operatorIds: ReadonlyMap<string, number>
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
  readonly emptyTables: readonly string[]
  /** Runs the transactions of sources and sinks while the lease lasts. */
  readonly connectors: ConnectorWrites
  readonly #database: Database
  readonly #options: LeaseOptions
  readonly #operatorIds: Claimed['operatorIds']
  readonly #mine: Ownership
  readonly #fence: Fence
  readonly #tasks: TaskWriter
  #batches = 0

  constructor(
    database: Database,
    { ownership, positions, recentBatches, operatorIds, emptyTables }: Claimed,
    options: LeaseOptions,
  ) {
    this.epoch = ownership.epoch
    this.generation = ownership.generation
    this.positions = positions
    this.recentBatches = recentBatches
    this.emptyTables = emptyTables
    this.#database = database
    this.#options = options
    this.#operatorIds = operatorIds
    this.#mine = ownership
    this.connectors = new ConnectorWrites(ownership, options.replicas)
    this.#fence = new Fence(database, ownership, positions, this.connectors)
    this.#tasks = new TaskWriter(database, ownership, this.#fence, options.replicas)
    this.outbox = leaseOutbox(database, ownership, this.#tasks)
  }

  /** A plan that the claim found is about to be sent again, and its own worker may not have seen it replicated. */
  async confirmPlans(): Promise<void> {
    if (this.positions.some(({ plan }) => plan)) await this.#tasks.confirm('plans')
  }

  lastCommit(): CommitName {
    return { lease: this.#mine.lease, number: this.#fence.commits }
  }

  commit(commit: Commit): TE.TaskEither<OncewardError, void> {
    return TE.tryCatch(async () => {
      // The shuffle is trimmed up to what has been committed.
      const isActedOn =
        this.#options.replicatesBatches || commit.positions.some(({ source }) => source === SHUFFLE)
      await this.#numbered(
        isActedOn ? 'replicated' : 'committed',
        (transaction) => this.#apply(transaction, commit),
        commit.positions,
      )
      this.#batches++
    }, locate)
  }

  /**
   * Exactly once, in one transaction. The fence locks the lease's rows until the end, and proves that nobody has
   * claimed or moved them and that no commit is missing. So this starts where the last ended, and all of it lands or none.
   */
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
    for (const changes of commit.state)
      await writeState(transaction, mine, this.#idOf(changes.operator), changes)
    await insertDeadLetters(transaction, mine, commit.deadLetters)
    if (commit.replay) await settleLetters(transaction, mine, commit.replay)
    await insertGaps(transaction, mine, commit.gaps)
    await insertOutbox(transaction, mine, commit.outbox)
    await moveOffsets(transaction, mine, commit)
    if (this.#batches % COMMITS_PER_PRUNE === 0)
      await pruneBatches(transaction, mine, this.#options.keepBatches)
  }

  plan(partitions: readonly PlannedPosition[]): Promise<void> {
    return this.#numbered('replicated', (transaction) => storePlan(transaction, this.#mine, partitions))
  }

  readonly replays: ReplayQueue = {
    planned: async (partitions) => {
      const planned = await this.#readLetters((db) => plannedLetters(db, this.#mine, partitions))
      if (planned) await this.#tasks.confirm('plans')
      return planned
    },
    read: (partitions, limits) =>
      this.#readLetters((db) => byIndex(db, () => queuedLetters(db, this.#mine, partitions, limits))),
    plan: (ids, time) =>
      this.#numbered('replicated', (transaction) => planLetters(transaction, this.#mine, ids, time)),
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

  loadState(operator: string, keys: readonly string[]): Promise<readonly StoredState[]> {
    return this.#fence.read(() => loadKeys(this.#database, this.#mine, this.#idOf(operator), keys))
  }

  loadAll(operator: string, share?: KeyShare): Promise<readonly StoredState[]> {
    return this.#fence.read(() => loadAll(this.#database, this.#mine, this.#idOf(operator), share))
  }

  loadDue(operator: string, time: number, limit: number, share?: KeyShare): ReturnType<Lease['loadDue']> {
    return this.#fence.read(() =>
      loadDue(this.#database, this.#mine, this.#idOf(operator), { time, limit, share }),
    )
  }

  verify(): Promise<void> {
    return this.#fence.verify()
  }

  #idOf(operator: string): number {
    return this.#operatorIds.get(operator) as number
  }
}
