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

/** A pool for one attempt. Behind a pooler it uses no session state, so PgBouncer in transaction mode works. */
export class Database implements Queryable {
  readonly #knex: Knex
  readonly #schema: string
  readonly #ownsKnex: boolean
  readonly #sockets = new Set<Socket>()
  readonly #inUse = new Set<Client>()
  readonly #direct = new WeakMap<Client, boolean>()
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
  transaction<Result>(
    work: (transaction: Connection) => Promise<Result>,
    settings: Readonly<Record<string, number>> = {},
  ): Promise<Result> {
    const setLocal = Object.entries(settings).map(([name, value]) => `; SET LOCAL ${name} = ${value}`)
    return this.#withConnection(async (connection) => {
      await connection.query(`BEGIN ISOLATION LEVEL READ COMMITTED${setLocal.join('')}`)
      const result = await work(connection)
      await connection.commit()
      return result
    })
  }

  async close(): Promise<void> {
    this.#closed = true
    for (const client of this.#inUse) discard(client)
    if (!this.#ownsKnex) return
    const destroyed = this.#knex.destroy().catch(() => {})
    await Promise.race([destroyed, sleep(GOODBYE_MS, undefined, { ref: false })])
    for (const socket of this.#sockets) socket.destroy()
  }

  async #withConnection<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const pool = this.#knex.client
    const client: Client = await pool.acquireConnection().catch((error: unknown) => {
      throw driverError(error)
    })
    this.#inUse.add(client)
    try {
      if (this.#closed) throw new OncewardError('STORE_UNAVAILABLE', 'The session is closed')
      return await work(new Connection(client, this.#knex, this.#schema, await this.#isDirect(client)))
    } catch (error) {
      // After an outage the connection may lead to a demoted primary, or to nothing.
      if (error instanceof OncewardError && error.transient) discard(client)
      else await client.query('ROLLBACK').catch(() => discard(client))
      throw error
    } finally {
      this.#inUse.delete(client)
      await pool.releaseConnection(client)
    }
  }

  /** A pooler greets with a process id of its own making. A user's pool may reset its connections. */
  async #isDirect(client: Client): Promise<boolean> {
    if (this.#ownsKnex && !this.#direct.has(client)) {
      const asking = new Connection(client, this.#knex, this.#schema, false)
      const [server] = await asking.query<{ pid: string }>('SELECT pg_backend_pid() AS pid')
      this.#direct.set(client, Number(server?.pid) === (client as { processID?: number }).processID)
    }
    return this.#direct.get(client) === true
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
    // Every failure that knex would print also reaches the caller as an error.
    const silent = (): void => {}
    return createKnex({
      client: 'pg',
      connection: { ...defaults, keepAlive: true, ...config } as Knex.PgConnectionConfig,
      pool: { min: 0, max: 6 },
      log: { warn: silent, error: silent },
    })
  }
}

/** Cuts the connection, which makes the server roll back, and keeps the pool from lending it again. */
function discard(client: Client): void {
  Object.assign(client, { __knex__disposed: 'discarded after a failure' })
  client.connection.stream.destroy()
}
