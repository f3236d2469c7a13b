// Runs the statements of *tasks*: work that goes on beside the batches, such as a relay's.
//
// The problem: nothing may leave the database on the strength of a read alone. A replica answers reads, and so does a
// primary whose commit is visible but not yet replicated. A failover could then undo what a relay has delivered. So the
// statement that reads also writes. PostgreSQL replicates its log in order, so once that write is replicated, so is
// everything that the read saw.
//
// The state is a count of writes for each lease and task, both in `lease_writes` and in memory. The write is what
// raises the stored count. A task therefore takes no batch's commit number, and waits for no batch's lock.
//
// The invariant: rows are returned only once the write is replicated, and only if the stored count is exactly one more
// than the remembered one. So a task notices the loss of an earlier write, such as its removal of delivered entries.
import { OncewardError } from '@onceward/core'
import { COMMIT_REPLICATED, type Queryable } from '../connection/transaction.ts'
import { type ReplicaWaiter, SERVER_ID } from '../replication/replica-waiter.ts'
import { LEASE_COLUMNS, type LeaseRow, storedLeaseOf } from '../sql/lease-rows.ts'
import type { Ownership } from '../sql/scope.ts'
import type { Fence } from './fence.ts'

export interface TaskStatement {
  /** Common table expressions. The rows of the one named `found` are the result. */
  readonly tables: string
  /** The result's columns, selected from `found`. */
  readonly columns: string
  readonly values: readonly unknown[]
  /**
   * `authorize` is for rows that the task is about to act on. It needs an open lease, and writes only if it finds rows.
   * `record` is for what the task has done already. It always writes, even if the lease has ended.
   */
  readonly purpose: 'authorize' | 'record'
}

type Proof = LeaseRow & Record<'is_found' | 'writes', string | null> & { readonly server: string }

export class TaskWriter {
  readonly #database: Queryable
  readonly #mine: Ownership
  readonly #fence: Fence
  readonly #replicas: ReplicaWaiter
  readonly #writes = new Map<string, number>()
  readonly #last = new Map<string, Promise<unknown>>()

  constructor(database: Queryable, mine: Ownership, fence: Fence, replicas: ReplicaWaiter) {
    this.#database = database
    this.#mine = mine
    this.#fence = fence
    this.#replicas = replicas
  }

  /** Resolves with the statement's rows once they are replicated. The statements of one task run in turn. */
  run<Row extends object>(task: string, statement: TaskStatement): Promise<Row[]> {
    const result = (this.#last.get(task) ?? Promise.resolve()).then(() => this.#run<Row>(task, statement))
    this.#last.set(task, result.then(ignore, ignore))
    return result
  }

  /** Resolves once all that this lease has read so far is replicated. */
  async confirm(task: string): Promise<void> {
    await this.run(task, { tables: 'found AS (SELECT)', columns: 'true', values: [], purpose: 'authorize' })
  }

  async #run<Row extends object>(task: string, statement: TaskStatement): Promise<Row[]> {
    const commits = this.#fence.commits
    const rows = await this.#database.query<Row & Proof>(this.#sqlOf(statement), [...statement.values, task])
    const proof = rows[0] as Proof
    if (statement.purpose === 'authorize') {
      if (!proof.is_found) return []
      await this.#fence.checkRead(storedLeaseOf(proof), commits)
    }
    const writes = (this.#writes.get(task) ?? 0) + 1
    if (Number(proof.writes) !== writes) {
      throw new OncewardError('STORE_CHANGED', `The store lacks a write of this worker's ${task}`, {
        remedy: 'After a restore or a failover this is expected.',
      })
    }
    this.#writes.set(task, writes)
    await this.#replicas.waitFor(proof.server)
    return proof.is_found ? rows : []
  }

  #sqlOf({ tables, columns, values, purpose }: TaskStatement): string {
    const { schema, lease } = this.#mine
    // The lease's id is a UUID that the server made, so it is safe to put in the SQL text.
    return `WITH ${tables},
      lease AS (SELECT id, ${LEASE_COLUMNS} FROM "${schema}".leases WHERE id = '${lease}'),
      written AS (
        INSERT INTO "${schema}".lease_writes AS stored
        SELECT id, $${values.length + 1}, 1 FROM lease ${purpose === 'authorize' ? 'WHERE EXISTS (TABLE found)' : ''}
        ON CONFLICT (lease, task) DO UPDATE SET writes = stored.writes + 1 RETURNING writes
      )
      SELECT ${columns}, is_found, commits, ended, writes, ${SERVER_ID} AS server, ${COMMIT_REPLICATED}
      FROM (SELECT) AS one LEFT JOIN lease ON true LEFT JOIN written ON true
        LEFT JOIN (SELECT *, true AS is_found FROM found) AS found ON true`
  }
}

const ignore = (): void => {}
