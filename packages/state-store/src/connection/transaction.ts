import { OncewardError } from '@onceward/core'
import type { StoreTransaction } from '@onceward/core/connector'
import type { Knex } from 'knex'
import type { Client, CustomTypesConfig } from 'pg'
import { driverError } from './failures.ts'
import { lendToUser } from './user-sql.ts'

export interface Queryable {
  /** Every column comes back as text or null, whatever parsers the application has given pg. */
  query<Row extends object = never>(text: Statement, values?: unknown[]): Promise<Row[]>
}

export type Statement = string | { readonly text: string }

/** For a statement of every batch, whose planning takes longer than its work. It is prepared where that is safe. */
export const everyBatch = (text: string): Statement => ({ text })

/** The open transaction of a batch. Every method rejects with an `OncewardError`. */
export interface PostgresTransaction extends StoreTransaction, Queryable {
  readonly kind: 'postgres'
  /** Holds Onceward's own tables. Safe to put in SQL between double quotes. */
  readonly schema: string
  /** The pg client, for COPY. */
  withClient<Result>(work: (client: Client) => Promise<Result>): Promise<Result>
  /** Runs users' code on a knex handle that cannot end the transaction, and is dead afterwards. */
  withKnex(work: (trx: Knex.Transaction) => unknown): Promise<void>
}

export function asPostgres(transaction: StoreTransaction): PostgresTransaction {
  if (transaction.kind === 'postgres') return transaction as PostgresTransaction
  throw new OncewardError(
    'INVALID_PIPELINE',
    `A PostgreSQL output cannot write to a ${transaction.kind} store`,
    {
      remedy: 'Give the pipeline a postgresStore().',
    },
  )
}

const AS_TEXT = { getTypeParser: () => (value: string) => value } as CustomTypesConfig

const namesByText = new Map<string, string>()

function nameOf(text: string): string {
  if (!namesByText.has(text)) namesByText.set(text, `onceward_${namesByText.size}`)
  return namesByText.get(text) as string
}

export class Connection implements PostgresTransaction {
  readonly kind = 'postgres'
  readonly schema: string
  readonly #client: Client
  readonly #knex: Knex
  readonly #mayPrepare: boolean

  constructor(client: Client, knex: Knex, schema: string, mayPrepare: boolean) {
    this.#mayPrepare = mayPrepare
    this.schema = schema
    this.#client = client
    this.#knex = knex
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
