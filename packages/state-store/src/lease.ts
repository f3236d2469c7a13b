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
  type SourcePosition,
  type StoredPosition,
  type StoredState,
} from '@onceward/core/internal'
import * as TE from 'fp-ts/lib/TaskEither.js'
import type { Database } from './connection/database.ts'
import type { Connection } from './connection/transaction.ts'
import { Fence } from './fence.ts'
import { pruneBatches } from './sql/batch-log.ts'
import { forgetSource } from './sql/forget-source.ts'
import { insertDeadLetters } from './sql/insert-dead-letters.ts'
import { insertGaps } from './sql/insert-gaps.ts'
import { readLease } from './sql/lease-rows.ts'
import { byIndex } from './sql/letter-rows.ts'
import { moveOffsets } from './sql/move-offsets.ts'
import { insertOutbox, outboxOf } from './sql/outbox.ts'
import { planLetters, plannedLetters, queuedLetters, settleLetters } from './sql/replay-queue.ts'
import type { Ownership } from './sql/scope.ts'
import { loadAll, loadDue, loadKeys, writeState } from './sql/state-rows.ts'
import { storePlan } from './sql/store-plan.ts'

export interface Claimed {
  readonly ownership: Ownership
  readonly positions: readonly StoredPosition[]
  readonly recentBatches: readonly BatchTally[]
  readonly emptyTables: readonly string[]
  readonly operatorIds: ReadonlyMap<string, number>
}

const COMMITS_PER_PRUNE = 50

export class PostgresLease implements Lease {
  readonly epoch: bigint
  readonly generation: number
  readonly positions: readonly StoredPosition[]
  readonly outbox: Outbox
  readonly recentBatches: readonly BatchTally[]
  readonly emptyTables: readonly string[]
  readonly #database: Database
  readonly #keepBatches: number
  readonly #operatorIds: Claimed['operatorIds']
  readonly #mine: Ownership
  readonly #fence: Fence
  #batches = 0

  constructor(
    database: Database,
    { ownership, positions, recentBatches, operatorIds, emptyTables }: Claimed,
    keepBatches: number,
  ) {
    this.epoch = ownership.epoch
    this.generation = ownership.generation
    this.positions = positions
    this.recentBatches = recentBatches
    this.emptyTables = emptyTables
    this.#database = database
    this.#keepBatches = keepBatches
    this.#operatorIds = operatorIds
    this.outbox = outboxOf(database, ownership)
    this.#mine = ownership
    this.#fence = new Fence(database, ownership, positions)
  }

  lastCommit(): CommitName {
    return { lease: this.#mine.lease, number: this.#fence.commits }
  }

  commit(commit: Commit): TE.TaskEither<OncewardError, void> {
    return TE.tryCatch(async () => {
      await this.#numbered((transaction) => this.#apply(transaction, commit), commit.positions)
      this.#batches++
    }, locate)
  }

  /**
   * Exactly once, in one transaction. The fence locks the lease's rows until the end, and proves that nobody has
   * claimed or moved them and that no commit is missing. So this starts where the last ended, and all of it lands or none.
   */
  async #numbered(
    work: (transaction: Connection) => Promise<void>,
    moved: readonly SourcePosition[] = [],
  ): Promise<void> {
    await this.#database.transaction(async (transaction) => {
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
    if (this.#batches % COMMITS_PER_PRUNE === 0) await pruneBatches(transaction, mine, this.#keepBatches)
  }

  plan(partitions: readonly PlannedPosition[]): Promise<void> {
    return this.#numbered((transaction) => storePlan(transaction, this.#mine, partitions))
  }

  readonly replays: ReplayQueue = {
    planned: (partitions) => this.#readLetters((db) => plannedLetters(db, this.#mine, partitions)),
    read: (partitions, limits) =>
      this.#readLetters((db) => byIndex(db, () => queuedLetters(db, this.#mine, partitions, limits))),
    plan: (ids, time) => this.#numbered((transaction) => planLetters(transaction, this.#mine, ids, time)),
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
    return this.#numbered((transaction) => forgetSource(transaction, this.#mine, name))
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
