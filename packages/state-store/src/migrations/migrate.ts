import { OncewardError } from '@onceward/core'
import createKnex, { type Knex } from 'knex'
import type { Database } from '../connection/database.ts'
import { sqlStateOf } from '../connection/failures.ts'
import type { Connection } from '../connection/transaction.ts'
import { initial } from './001-initial.ts'

/** In order. A released migration never changes. */
export const MIGRATIONS = new Map([['001-initial', initial]])

export const SCHEMA_LOCK = `pg_advisory_xact_lock(hashtextextended('onceward schema changes', 0))`

export const HAVE_IT_MIGRATED =
  'Have a role that may run DDL apply `onceward migrate <file> --role <this role>`, or the SQL that it prints with --sql.'

/** Ends the transaction of a worker that froze while it held a lock that every start-up needs. */
export const WHILE_STARTING = { idle_in_transaction_session_timeout: 10_000 }

/** Runs `work` in a transaction, one worker at a time, since even `IF NOT EXISTS` races with itself. */
export function exclusively(
  database: Database,
  work: (transaction: Connection) => Promise<void>,
): Promise<void> {
  return database.transaction(async (transaction) => {
    await transaction.query(`SELECT ${SCHEMA_LOCK}`)
    await work(transaction)
  }, WHILE_STARTING)
}

/** Only reads. Throws if a newer version has migrated the schema. */
export async function pendingMigrations(database: Database, schema: string): Promise<string[]> {
  const applied = await appliedMigrations(database, schema).catch(explainDenial(`read the schema ${schema}`))
  const unknown = applied.find((name) => !MIGRATIONS.has(name))
  if (unknown !== undefined) {
    throw new OncewardError(
      'SCHEMA_TOO_NEW',
      `The schema ${schema} has the migration ${unknown}, which this version lacks`,
      {
        remedy: 'Run the newer version of Onceward that applied it.',
      },
    )
  }
  return [...MIGRATIONS.keys()].filter((name) => !applied.includes(name))
}

export async function schemaState(
  database: Database,
  schema: string,
): Promise<'missing' | 'behind' | 'current'> {
  const { length } = await pendingMigrations(database, schema)
  return length === 0 ? 'current' : length < MIGRATIONS.size ? 'behind' : 'missing'
}

const explainDenial =
  (action: string) =>
  (error: OncewardError): never => {
    // The same state at login means that the role may not connect.
    if (sqlStateOf(error) !== '42501' || (error.cause as { severity: string }).severity === 'FATAL')
      throw error
    throw new OncewardError('ACCESS_DENIED', `This role may not ${action}: ${error.reason}`, {
      remedy: HAVE_IT_MIGRATED,
      cause: error.cause,
    })
  }

/** Brings the schema up to date. Where it already is, this takes no lock and needs no DDL privilege. */
export async function migrate(database: Database, schema: string): Promise<void> {
  if ((await schemaState(database, schema)) === 'current') return

  const migrationSource: Knex.MigrationSource<[string, typeof initial]> = {
    getMigrations: async () => [...MIGRATIONS],
    getMigrationName: ([name]) => name,
    getMigration: async ([name, sql]) => ({
      up: (knex) => knex.raw(sql(schema)),
      down: () => Promise.reject(new Error(`${name} cannot be undone`)),
    }),
  }
  const config = { migrationSource, schemaName: schema, tableName: 'migrations', disableTransactions: true }
  await exclusively(database, async (transaction) => {
    // CREATE SCHEMA IF NOT EXISTS needs a privilege on the database even where the schema exists.
    const [exists] = await transaction.query<object>('SELECT FROM pg_namespace WHERE nspname = $1', [schema])
    if (!exists) await transaction.query(`CREATE SCHEMA "${schema}"`)
    // The migrator changes its knex's configuration, so it does not get the user's.
    const bare = createKnex({ client: 'pg', log: { warn() {} } })
    await transaction.withKnex((trx) => trx.migrate.latest(config), bare)
  }).catch(explainDenial(`install or upgrade the schema ${schema}`))
}

async function appliedMigrations(database: Database, schema: string): Promise<string[]> {
  const table = `"${schema}".migrations`
  const [found] = await database.query<{ table: string | null; encoding: string }>(
    `SELECT to_regclass($1) AS table, current_setting('server_encoding') AS encoding`,
    [table],
  )
  if (found?.encoding !== 'UTF8' && found?.encoding !== 'SQL_ASCII') {
    throw new OncewardError(
      'UNSUPPORTED',
      `The database is in ${found?.encoding}, which cannot hold every key`,
      {
        remedy: 'Use a database with the encoding UTF8.',
      },
    )
  }
  const rows = found.table ? await database.query<{ name: string }>(`SELECT name FROM ${table}`) : []
  return rows.map(({ name }) => name)
}
