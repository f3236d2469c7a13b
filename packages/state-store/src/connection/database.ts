// The store's connections to PostgreSQL, and its transactions.
//
// The problem: a worker must never take a commit for done when it is not, and must never reuse a connection whose state
// it does not know. knex's transactions report success even when the server has rolled back. So knex only provides the
// pool, and this module sends BEGIN and COMMIT itself.
//
// A connection is borrowed for one query or transaction, and that ends in one of four ways:
//
// 1. Success. It goes back to the pool.
// 2. An error that is not transient. It is rolled back, and goes back to the pool.
// 3. A transient error from the server. It is *discarded*, since it may lead to a demoted primary.
// 4. Any other transient error, or `close()`. It is *abandoned*: its statement is cancelled, and then it is discarded.
//
// The invariant: a transaction resolves only if the server has confirmed its commit, and no wait for a synchronous
// replica was cancelled. A rejection does not prove that nothing was committed.

import { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import createKnex, { type Knex } from 'knex'
import type { Client, ClientConfig } from 'pg'
import type { PostgresConnection } from '../settings/options.ts'
import { cancelStatement } from './cancel.ts'
import { driverError, sqlStateOf } from './failures.ts'
import {
  COMMIT_DURABLY,
  COMMIT_REPLICATED,
  Connection,
  type Queryable,
  type Statement,
} from './transaction.ts'

const CONNECT_TIMEOUT_MS = 10_000
const GOODBYE_MS = 1000

type Work<Result> = (connection: Connection) => Promise<Result>
type LocalSettings = Readonly<Record<string, number>>

const ignore = (): void => {}

/** A pool for one attempt. Behind a pooler it uses no session state, so PgBouncer in transaction mode works. */
export class Database implements Queryable {
  readonly #knex: Knex
  readonly #schema: string
  readonly #ownsKnex: boolean
  readonly #sockets = new Set<Socket>()
  readonly #inUse = new Set<Client>()
  #closed = false

  constructor(target: PostgresConnection, schema: string) {
    this.#schema = schema
    this.#ownsKnex = typeof target !== 'function'
    this.#knex =
      typeof target === 'function'
        ? target
        : this.#createKnex(typeof target === 'string' ? { connectionString: target } : target)
  }

  query<Row extends object = never>(text: Statement, values?: unknown[]): Promise<Row[]> {
    return this.#withConnection((connection) => connection.query<Row>(text, values))
  }

  /** Resolves only if the server confirms the commit. `settings` last for this transaction. */
  transaction<Result>(work: Work<Result>, settings: LocalSettings = {}): Promise<Result> {
    return this.#transact('READ COMMITTED', work, settings)
  }

  /** A transaction whose commit waits for a synchronous replica, even where `synchronous_commit` is `local`. */
  replicatedTransaction<Result>(work: Work<Result>): Promise<Result> {
    return this.#transact('READ COMMITTED', work, {}, COMMIT_REPLICATED)
  }

  /** A read-only transaction, all of whose statements see the same snapshot. */
  snapshot<Result>(work: Work<Result>, settings: LocalSettings = {}): Promise<Result> {
    return this.#transact('REPEATABLE READ, READ ONLY', work, settings)
  }

  async close(): Promise<void> {
    this.#closed = true
    await Promise.all([...this.#inUse].map(abandon))
    if (!this.#ownsKnex) return
    const destroyed = this.#knex.destroy().catch(ignore)
    await Promise.race([destroyed, sleep(GOODBYE_MS, undefined, { ref: false })])
    for (const socket of this.#sockets) socket.destroy()
  }

  #transact<Result>(
    isolation: string,
    work: Work<Result>,
    settings: LocalSettings,
    durability = COMMIT_DURABLY,
  ): Promise<Result> {
    const setLocal = Object.entries(settings).map(([name, value]) => `; SET LOCAL ${name} = ${value}`)
    return this.#withConnection(async (connection) => {
      await connection.begin(
        `BEGIN ISOLATION LEVEL ${isolation}${setLocal.join('')}`,
        durability,
        this.#ownsKnex,
      )
      const result = await work(connection)
      await connection.commit()
      return result
    })
  }

  async #withConnection<Result>(work: Work<Result>): Promise<Result> {
    const pool = this.#knex.client
    const client: Client = await pool.acquireConnection().catch((error: unknown) => {
      throw driverError(error)
    })
    // A knex that borrows from a pg.Pool adds no error listener, so a lost connection would crash the process.
    this.#inUse.add(client.on('error', ignore))
    let isUnreplicated = false
    // A cancelled wait for the replica shows only as a warning. Its routine is checked, as its text may be translated.
    const onNotice = ({ routine }: { readonly routine?: string | undefined }): void => {
      if (routine === 'SyncRepWaitForLSN') isUnreplicated = true
    }
    client.on('notice', onNotice)
    try {
      if (this.#closed) throw new OncewardError('STORE_UNAVAILABLE', 'The session is closed')
      const result = await work(new Connection(client, this.#knex, this.#schema))
      if (isUnreplicated) throw waitCancelled()
      return result
    } catch (error) {
      // After an outage the connection may lead to a demoted primary, or to nothing.
      if (!(error instanceof OncewardError && error.transient))
        await client.query('ROLLBACK').catch(() => discard(client))
      else if (sqlStateOf(error)) discard(client)
      else await abandon(client)
      throw error
    } finally {
      this.#inUse.delete(client)
      await pool.releaseConnection(client)
      client.off('error', ignore).off('notice', onNotice)
    }
  }

  #createKnex(config: ClientConfig): Knex {
    const stream = (): Socket => {
      const socket = new Socket()
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)))
      return socket
    }
    const defaults = {
      fallback_application_name: 'onceward',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      stream,
    }
    return createKnex({
      client: 'pg',
      connection: { ...defaults, keepAlive: true, ...config } as Knex.PgConnectionConfig,
      pool: { min: 0, max: 6 },
      // Every failure that knex would print also reaches the caller as an error.
      log: { warn: ignore, error: ignore },
    })
  }
}

/** After a cancelled wait for the replica, the server reports success, although a failover would undo the commit. */
const waitCancelled = (): OncewardError =>
  new OncewardError('REPLICA_BEHIND', 'A commit was cancelled while it waited for the synchronous replica', {
    remedy: 'It counts once the replica has it. Check that the replica is connected and keeps up.',
  })

/** Discards a connection whose statement may still be running. Nothing more is sent on it meanwhile. */
async function abandon(client: Client): Promise<void> {
  client.connection.stream.cork()
  await cancelStatement(client)
  discard(client)
}

/** Cuts the connection, which makes the server roll back, and keeps the pool from lending it again. */
function discard(client: Client): void {
  Object.assign(client, { __knex__disposed: 'discarded after a failure' })
  client.connection.stream.destroy()
}
