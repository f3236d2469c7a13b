import { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import createKnex, { type Knex } from 'knex'
import type { Client, ClientConfig } from 'pg'
import type { PostgresConnection } from '../options.ts'
import { driverError } from './failures.ts'
import { Connection, type Queryable, type Statement } from './transaction.ts'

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

  /** A transaction that sees one moment, and cannot write. */
  snapshot<Result>(work: Work<Result>, settings: LocalSettings = {}): Promise<Result> {
    return this.#transact('REPEATABLE READ, READ ONLY', work, settings)
  }

  async close(): Promise<void> {
    this.#closed = true
    for (const client of this.#inUse) discard(client)
    if (!this.#ownsKnex) return
    const destroyed = this.#knex.destroy().catch(ignore)
    await Promise.race([destroyed, sleep(GOODBYE_MS, undefined, { ref: false })])
    for (const socket of this.#sockets) socket.destroy()
  }

  #transact<Result>(isolation: string, work: Work<Result>, settings: LocalSettings): Promise<Result> {
    const setLocal = Object.entries(settings).map(([name, value]) => `; SET LOCAL ${name} = ${value}`)
    return this.#withConnection(async (connection) => {
      await connection.begin(`BEGIN ISOLATION LEVEL ${isolation}${setLocal.join('')}`, this.#ownsKnex)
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
    // A knex that borrows from a pg.Pool has no listener, so a lost connection would be an uncaught error.
    this.#inUse.add(client.on('error', ignore))
    try {
      if (this.#closed) throw new OncewardError('STORE_UNAVAILABLE', 'The session is closed')
      return await work(new Connection(client, this.#knex, this.#schema))
    } catch (error) {
      // After an outage the connection may lead to a demoted primary, or to nothing.
      if (error instanceof OncewardError && error.transient) discard(client)
      else await client.query('ROLLBACK').catch(() => discard(client))
      throw error
    } finally {
      this.#inUse.delete(client)
      await pool.releaseConnection(client)
      client.off('error', ignore)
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

/** Cuts the connection, which makes the server roll back, and keeps the pool from lending it again. */
function discard(client: Client): void {
  Object.assign(client, { __knex__disposed: 'discarded after a failure' })
  client.connection.stream.destroy()
}
