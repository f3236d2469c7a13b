import { OncewardError } from '@onceward/core'
import type { Knex } from 'knex'
import type { Client, CustomTypesConfig } from 'pg'
import { driverError } from './failures.ts'
import type { PostgresTransaction } from './postgres-transaction.ts'
import { lendToUser } from './user-sql.ts'

export interface Queryable {
  /** Every column comes back as text or null, whatever parsers the application has given pg. */
  query<Row extends object = never>(text: Statement, values?: unknown[]): Promise<Row[]>
}

export type Statement = string | { readonly text: string }

/**
 * Marks a statement that runs in every batch, and takes longer to plan than to run. It is prepared where that is safe.
 */
export const everyBatch = (text: string): Statement => ({ text })

/** The only sign of a cancelled wait for the synchronous replica is a warning, so the server must send those. */
const HEAR_WARNINGS = `CASE current_setting('client_min_messages') WHEN 'error' THEN set_config('client_min_messages', 'warning', true) END`

const raiseSynchronousCommit = (from: string): string =>
  `CASE WHEN current_setting('synchronous_commit') IN (${from}) THEN set_config('synchronous_commit', 'on', true) END, ${HEAR_WARNINGS}`

/** A select list that makes the transaction's commit wait for the disk, whatever the server's default is. */
export const COMMIT_DURABLY = raiseSynchronousCommit(`'off'`)

/** Like `COMMIT_DURABLY`, and also waits for a synchronous replica. For commits that an outside system acts on. */
export const COMMIT_REPLICATED = raiseSynchronousCommit(`'off', 'local'`)

const AS_TEXT = { getTypeParser: () => (value: string) => value } as CustomTypesConfig

const namesByText = new Map<string, string>()

function nameOf(text: string): string {
  if (!namesByText.has(text)) namesByText.set(text, `onceward_${namesByText.size}`)
  return namesByText.get(text) as string
}

export class Connection implements PostgresTransaction, Queryable {
  readonly kind = 'postgres'
  readonly schema: string
  readonly #client: Client
  readonly #knex: Knex
  #mayPrepare = false

  constructor(client: Client, knex: Knex, schema: string) {
    this.schema = schema
    this.#client = client
    this.#knex = knex
  }

  /** `keepsSession` is false for a pool that may reset its connections, and so drop prepared statements. */
  async begin(statements: string, durability: string, keepsSession: boolean): Promise<void> {
    const [server] = await this.query<{ pid: string }>(
      `${statements}; SELECT pg_backend_pid() AS pid, ${durability}`,
    )
    // Statements are prepared only with no pooler in between. A pooler shows itself by giving a made-up process id.
    this.#mayPrepare =
      keepsSession && Number(server?.pid) === (this.#client as { processID?: number }).processID
  }

  async query<Row extends object = never>(statement: Statement, values?: unknown[]): Promise<Row[]> {
    const text = typeof statement === 'string' ? statement : statement.text
    const name = this.#mayPrepare && text !== statement ? nameOf(text) : undefined
    const result = await this.withClient((client) => client.query({ name, text, values, types: AS_TEXT }))
    // Several statements in one text give a result each.
    return (Array.isArray(result) ? result.at(-1) : result).rows
  }

  async withClient<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    try {
      return await work(this.#client)
    } catch (error) {
      throw driverError(error)
    }
  }

  withKnex(work: (trx: Knex.Transaction) => unknown, knex = this.#knex): Promise<void> {
    return this.withClient((client) => lendToUser(client, knex, work))
  }

  /** The server answers COMMIT in a failed transaction with the tag ROLLBACK, and no error. */
  async commit(): Promise<void> {
    const { command } = await this.withClient((client) => client.query('COMMIT'))
    if (command !== 'COMMIT') {
      throw new OncewardError('TRANSACTION_MISUSED', `PostgreSQL answered COMMIT with ${command}`, {
        remedy: 'An output caught a database error and went on. Let the error propagate, or use a savepoint.',
      })
    }
  }
}
