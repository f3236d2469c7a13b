// A lease's state: its reads, and the rewrites by which it merges segments in the background.
//
// The problem: a rewrite must not wait for a batch's commit, which holds the lease's row for as long as it takes. Yet it
// must be fenced, or it could delete segments that the next owner has just listed. So it locks a row of its own in
// `lease_writes`, and only then looks whether the lease has ended. Whoever ends a lease takes the same lock afterwards.
//
// The invariant: a rewrite either commits before the next claim lists the segments, or changes nothing.

import { OncewardError } from '@onceward/core'
import type { ByteRange, LeasedState, Rewrite, RowReader, StateWrite } from '@onceward/core/internal'
import type { Database } from '../connection/database.ts'
import type { Queryable } from '../connection/transaction.ts'
import { readLease } from '../sql/lease-rows.ts'
import { beginRewrite, countRewrites } from '../sql/rewrites.ts'
import type { Ownership } from '../sql/scope.ts'
import { deleteRows, loadDue, loadKeys, loadPage } from '../sql/state-rows.ts'
import { changeSegments, insertSegments, readRanges } from '../sql/state-segments.ts'
import type { KnownTable } from '../sql/state-tables.ts'
import { writeState } from '../sql/state-tables.ts'
import type { Fence } from './fence.ts'

export class PostgresState implements LeasedState {
  readonly tables: ReadonlyMap<string, KnownTable>
  readonly rows: RowReader
  readonly #database: Database
  readonly #mine: Ownership
  readonly #fence: Fence
  #rewrites = 0
  /** How many rewrites there had been at the last fold. */
  #foldedAt = 0

  constructor(database: Database, mine: Ownership, fence: Fence, tables: ReadonlyMap<string, KnownTable>) {
    this.tables = tables
    this.#database = database
    this.#mine = mine
    this.#fence = fence
    this.rows = {
      loadKeys: (table, keys) => fence.read(() => loadKeys(database, mine, this.#idOf(table), keys)),
      loadPage: (table, after, limit, share) =>
        fence.read(() => loadPage(database, mine, this.#idOf(table), { after, limit, share })),
      loadDue: (table, time, limit, share) =>
        fence.read(() => loadDue(database, mine, this.#idOf(table), { time, limit, share })),
    }
  }

  readRanges(ranges: readonly ByteRange[]): Promise<(Buffer | undefined)[]> {
    return readRanges(this.#database, this.#mine, ranges)
  }

  /** Runs in a batch's transaction. */
  async write(transaction: Queryable, writes: readonly StateWrite[]): Promise<void> {
    // A lost merge leaves the same state in another form. But after a fold, batches no longer delete the rows of their
    // keys, so they must not commit on a server that still has those rows.
    if (
      this.#foldedAt > 0 &&
      writes.length > 0 &&
      (await countRewrites(transaction, this.#mine)) < this.#foldedAt
    )
      throw rewriteLost()
    for (const write of writes) await writeState(transaction, this.#mine, this.#idOf(write.table), write)
  }

  async rewrite(rewrite: Rewrite): Promise<void> {
    const mine = this.#mine
    const id = this.#idOf(rewrite.table)
    const { commits } = this.#fence
    const lease = await this.#database.transaction(async (transaction) => {
      const rewrites = await beginRewrite(transaction, mine)
      const lease = await readLease(transaction, mine)
      // The fence says why, once this connection is free for it to use.
      if (!lease || lease.ended || lease.commits < commits) return lease
      if (rewrites !== this.#rewrites + 1) throw rewriteLost()
      await changeSegments(transaction, mine, rewrite)
      await insertSegments(transaction, mine, id, rewrite.added)
      await deleteRows(transaction, mine, id, rewrite.foldedKeys, { skipsLocked: true })
      return lease
    })
    await this.#fence.checkRead(lease, commits)
    this.#rewrites++
    if (rewrite.foldedKeys.length > 0) this.#foldedAt = this.#rewrites
  }

  #idOf(table: string): number {
    return (this.tables.get(table) as KnownTable).id
  }
}

const rewriteLost = (): OncewardError =>
  new OncewardError('STORE_CHANGED', 'The store lacks a merge of state that this worker has made', {
    remedy: 'After a restore or a failover this is expected: the pipeline goes on from what the store holds.',
  })
