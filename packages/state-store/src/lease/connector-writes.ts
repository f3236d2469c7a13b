// Counts the transactions that sources and sinks commit by themselves, outside any batch.
//
// The problem: receivers and file input keep logs in the store, and write them in transactions of their own. If a
// failover loses such a write, a batch that has read it must not commit. Its offset would lie past the end of the log,
// and the input would be logged and counted again.
//
// The state is two counts for each lease. The *stored* count is a row in `lease_writes`, which each writing transaction
// raises. The *confirmed* count is in memory, and is the highest that the server has acknowledged. The stored count may
// be ahead, while a commit is under way.
//
// The invariant: no batch and no connector's transaction commits on a server whose stored count is below the confirmed
// one. The fence checks that for batches, and this module checks it for connectors.
import { OncewardError } from '@onceward/core'
import type { Connection, Queryable } from '../connection/transaction.ts'
import type { ReplicaWaiter } from '../replication/replica-waiter.ts'
import { CONNECTORS_TASK, storedConnectorWrites } from '../sql/lease-rows.ts'
import type { Ownership } from '../sql/scope.ts'

export function checkConnectorWrites(stored: number, confirmed: number): void {
  if (stored >= confirmed) return
  throw new OncewardError('STORE_CHANGED', 'The store lacks what a connector of this worker has written', {
    remedy: 'After a restore or a failover this is expected.',
  })
}

export class ConnectorWrites {
  readonly #mine: Ownership
  readonly #replicas: ReplicaWaiter
  #confirmed = 0

  constructor(mine: Ownership, replicas: ReplicaWaiter) {
    this.#mine = mine
    this.#replicas = replicas
  }

  get confirmed(): number {
    return this.#confirmed
  }

  /** Runs a connector's transaction. On a server that lacks an earlier write, it fails even if it only reads. */
  async transaction<Result>(work: (transaction: Connection) => Promise<Result>): Promise<Result> {
    const confirmed = this.#confirmed
    const { result, number } = await this.#replicas.transaction(async (transaction) => {
      const result = await work(transaction).catch(async (error: unknown) => {
        // Input may seem lost only because this server lacks a write. Check that first, since it is retried.
        if (error instanceof OncewardError && error.code === 'INPUT_LOST')
          await this.#check(transaction, confirmed)
        throw error
      })
      const hasWritten = await this.#check(transaction, confirmed)
      return { result, number: hasWritten ? await this.#count(transaction) : 0 }
    })
    this.#confirmed = Math.max(this.#confirmed, number)
    return result
  }

  /** Throws if the server lacks a confirmed write. Returns whether this transaction has written anything. */
  async #check(transaction: Queryable, confirmed: number): Promise<boolean> {
    const [row] = await transaction.query<Record<'writes' | 'has_written', string | null>>(
      `SELECT ${storedConnectorWrites(this.#mine.schema, '$1')} AS writes, pg_current_xact_id_if_assigned() IS NOT NULL AS has_written`,
      [this.#mine.lease],
    )
    checkConnectorWrites(Number(row?.writes), confirmed)
    return row?.has_written === 't'
  }

  async #count(transaction: Queryable): Promise<number> {
    const { schema, lease } = this.#mine
    const [row] = await transaction.query<{ writes: string }>(
      `INSERT INTO "${schema}".lease_writes AS stored SELECT id, $2, 1 FROM "${schema}".leases WHERE id = $1
       ON CONFLICT (lease, task) DO UPDATE SET writes = stored.writes + 1 RETURNING writes`,
      [lease, CONNECTORS_TASK],
    )
    // The row is locked now, so every write that has been confirmed has a lower number.
    const number = Number(row?.writes ?? 0)
    checkConnectorWrites(number - 1, this.#confirmed)
    return number
  }
}
