import type { OncewardError } from '@onceward/core'
import {
  type BatchTally,
  type Commit,
  checkPositions,
  checkRevision,
  type KeyShare,
  type Lease,
  locate,
  type Outbox,
  type PlannedPosition,
  partitionKey,
  type ReplayQueue,
  type StoredPosition,
  type StoredState,
} from '@onceward/core/internal'
import * as TE from 'fp-ts/lib/TaskEither.js'
import type { Database } from './connection/database.ts'
import type { Connection } from './connection/transaction.ts'
import { pruneBatches } from './sql/batch-log.ts'
import { forgetSource } from './sql/forget-source.ts'
import { insertDeadLetters } from './sql/insert-dead-letters.ts'
import { insertGaps } from './sql/insert-gaps.ts'
import { byIndex } from './sql/letter-rows.ts'
import { moveOffsets } from './sql/move-offsets.ts'
import { insertOutbox, outboxOf } from './sql/outbox.ts'
import { readOffsets } from './sql/read-offsets.ts'
import { readRevision } from './sql/read-revision.ts'
import { planLetters, plannedLetters, queuedLetters, settleLetters } from './sql/replay-queue.ts'
import type { Ownership } from './sql/scope.ts'
import { loadAll, loadDue, loadState, writeState } from './sql/state-rows.ts'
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
  /** What the partition rows must look like: this epoch, and the offsets of this lease's last commit. */
  readonly #mine: Ownership & { readonly offsets: Map<string, bigint> }
  #commits = 0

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
    const stored = new Map(positions.map((each) => [partitionKey(each), each.offset]))
    const held = (ownership.only ?? positions).map(partitionKey)
    this.#mine = { ...ownership, offsets: new Map(held.map((key) => [key, stored.get(key) as bigint])) }
  }

  commit(commit: Commit): TE.TaskEither<OncewardError, void> {
    return TE.tryCatch(async () => {
      await this.#database.transaction((transaction) => this.#apply(transaction, commit))
      for (const position of commit.positions) this.#mine.offsets.set(partitionKey(position), position.offset)
      this.#commits++
    }, locate)
  }

  /**
   * Exactly once, in one transaction. The first line locks the partition rows until the end, and proves that
   * nobody has claimed or moved them. So this batch starts where the last ended, and all of it lands or none.
   */
  async #apply(transaction: Connection, commit: Commit): Promise<void> {
    const mine = this.#mine
    await this.#fence(transaction)
    await commit.writeOutputs(transaction)
    for (const changes of commit.state)
      await writeState(transaction, mine, this.#idOf(changes.operator), changes)
    await insertDeadLetters(transaction, mine, commit.deadLetters)
    if (commit.replay) await settleLetters(transaction, mine, commit.replay)
    await insertGaps(transaction, mine, commit.gaps)
    await insertOutbox(transaction, mine, commit.outbox)
    await moveOffsets(transaction, mine, commit)
    if (this.#commits % COMMITS_PER_PRUNE === 0) await pruneBatches(transaction, mine, this.#keepBatches)
  }

  async #fence(transaction: Connection): Promise<void> {
    const mine = this.#mine
    checkPositions(await readOffsets(transaction, mine, { only: mine.only, lock: true }), mine)
    // With no partition, there is no row through which a command could end this lease.
    if (mine.offsets.size === 0)
      checkRevision(await readRevision(transaction, mine, { lock: true }), mine.revision)
  }

  plan(partitions: readonly PlannedPosition[]): Promise<void> {
    return this.#database.transaction(async (transaction) => {
      await this.#fence(transaction)
      await storePlan(transaction, this.#mine, partitions)
    })
  }

  readonly replays: ReplayQueue = {
    planned: (partitions) => plannedLetters(this.#database, this.#mine, partitions),
    read: (partitions, limits) =>
      this.#database.transaction((db) =>
        byIndex(db, () => queuedLetters(db, this.#mine, partitions, limits)),
      ),
    plan: (ids, time) =>
      this.#database.transaction(async (transaction) => {
        await this.#fence(transaction)
        await planLetters(transaction, this.#mine, ids, time)
      }),
  }

  forget(name: string): Promise<void> {
    return this.#database.transaction(async (transaction) => {
      await this.#fence(transaction)
      await forgetSource(transaction, this.#mine, name)
    })
  }

  loadState(operator: string, keys: readonly string[]): Promise<readonly StoredState[]> {
    return loadState(this.#database, this.#mine, this.#idOf(operator), keys)
  }

  loadAll(operator: string, share?: KeyShare): Promise<readonly StoredState[]> {
    return loadAll(this.#database, this.#mine, this.#idOf(operator), share)
  }

  loadDue(operator: string, time: number, limit: number, share?: KeyShare): ReturnType<Lease['loadDue']> {
    return loadDue(this.#database, this.#mine, this.#idOf(operator), { time, limit, share })
  }

  async verify(): Promise<void> {
    checkPositions(await readOffsets(this.#database, this.#mine, { only: this.#mine.only }), this.#mine)
  }

  #idOf(operator: string): number {
    return this.#operatorIds.get(operator) as number
  }
}
