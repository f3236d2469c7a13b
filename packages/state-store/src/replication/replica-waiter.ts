// A write that something outside the database acts on must survive a failover. PostgreSQL itself holds its commit
// until a synchronous replica has it. For asynchronous replicas, `waitForReplicas` does the same from the client's
// side: after the commit, it polls until enough of them have flushed the log as far as the primary had.
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import { counted } from '@onceward/core/internal'
import type { Database } from '../connection/database.ts'
import type { Connection } from '../connection/transaction.ts'
import { STANDBYS } from './read-replication.ts'

/** Tells one server from another. A position in the log means nothing on a server that was promoted meanwhile. */
export const SERVER_ID = 'extract(epoch FROM pg_postmaster_start_time())'

const POLL_MS = { first: 1, longest: 100 }

interface Progress {
  readonly name: string
  /** How far the replica has flushed the log, in bytes, as text. */
  readonly flushed: string | null
}

export class ReplicaWaiter {
  readonly #database: Database
  readonly #required: number
  readonly #maxWaitMs: number

  constructor(database: Database, required: number, maxWaitMs: number) {
    this.#database = database
    this.#required = required
    this.#maxWaitMs = maxWaitMs
  }

  /** A transaction that, if it has written, resolves only once the replicas have it. */
  async transaction<Result>(work: (transaction: Connection) => Promise<Result>): Promise<Result> {
    if (this.#required === 0) return this.#database.replicatedTransaction(work)
    const { result, written } = await this.#database.replicatedTransaction(async (transaction) => ({
      result: await work(transaction),
      written: await transaction.query<{ server: string }>(
        `SELECT ${SERVER_ID} AS server WHERE pg_current_xact_id_if_assigned() IS NOT NULL`,
      ),
    }))
    if (written[0]) await this.waitFor(written[0].server)
    return result
  }

  /** Resolves once the replicas have all that `server` has committed so far. */
  async waitFor(server: string): Promise<void> {
    if (this.#required === 0) return
    const deadline = performance.now() + this.#maxWaitMs
    let target: bigint | undefined
    for (let pollMs = POLL_MS.first; ; pollMs = Math.min(POLL_MS.longest, pollMs * 1.5)) {
      const { flushed, replicas } = await this.#poll(server)
      target ??= flushed
      const lagging = laggingOf(replicas, target)
      if (replicas.length - lagging.length >= this.#required) return
      if (performance.now() >= deadline) throw this.#overdue(replicas.length, lagging)
      await sleep(pollMs)
    }
  }

  async #poll(server: string): Promise<{ readonly flushed: bigint; readonly replicas: readonly Progress[] }> {
    const [row] = await this.#database.query<{ flushed: string; replicas: string | null }>(
      `SELECT pg_current_wal_flush_lsn() - '0/0' AS flushed,
         (SELECT json_agg(json_build_object('name', application_name, 'flushed', (flush_lsn - '0/0')::text)) ${STANDBYS}) AS replicas
       WHERE ${SERVER_ID} = $1`,
      [server],
    )
    if (row) return { flushed: BigInt(row.flushed), replicas: JSON.parse(row.replicas ?? '[]') }
    throw new OncewardError(
      'STORE_CHANGED',
      'Another server answered while a commit waited for the replicas',
      {
        remedy: 'After a restart or a failover this is expected.',
      },
    )
  }

  #overdue(connected: number, lagging: readonly string[]): OncewardError {
    const found = [`${counted(connected, 'replica')} connected`, ...lagging].join(', ')
    return new OncewardError(
      'REPLICA_BEHIND',
      `A commit has not reached ${counted(this.#required, 'replica')} within ${Math.round(this.#maxWaitMs)} ms: ${found}`,
      {
        remedy:
          'Effects outside the database are held until it has. Bring the replicas back, or lower waitForReplicas. If they are only slow, raise timeout.',
      },
    )
  }
}

const laggingOf = (replicas: readonly Progress[], target: bigint): string[] =>
  replicas.flatMap(({ name, flushed }) => {
    if (flushed === null) return `'${name}' shows no progress`
    return BigInt(flushed) < target ? `'${name}' is ${target - BigInt(flushed)} bytes behind` : []
  })
