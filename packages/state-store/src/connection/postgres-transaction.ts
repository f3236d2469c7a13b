import { OncewardError } from '@onceward/core'
import type { StoreTransaction } from '@onceward/core/connector'
import type { Knex } from 'knex'
import type { Client } from 'pg'

/** An open transaction of a `postgresStore()`. Every method rejects with an `OncewardError`. */
export interface PostgresTransaction extends StoreTransaction {
  /** Tells it from the transactions of other stores. */
  readonly kind: 'postgres'
  /** Holds Onceward's own tables. Safe to put in SQL between double quotes. */
  readonly schema: string
  /** Runs SQL with `$1` parameters. Every column comes back as text or null, whatever parsers pg has been given. */
  query<Row extends object = never>(text: string, values?: unknown[]): Promise<Row[]>
  /** Lends the pg client, for COPY. Leave the transaction open. */
  withClient<Result>(work: (client: Client) => Promise<Result>): Promise<Result>
  /** Runs users' code on a knex handle that cannot end the transaction, and is dead afterwards. */
  withKnex(work: (trx: Knex.Transaction) => unknown): Promise<void>
}

/** The transaction that a connector is given, if its store is a `postgresStore()`. Throws otherwise. */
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
