import createKnex, { type Knex } from 'knex'
import type { Database } from '../connection/database.ts'
import type { Connection } from '../connection/transaction.ts'
import { explainDenial } from './denial.ts'
import { schemaLock, stepsOf } from './migrations.ts'
import { pendingMigrations } from './schema-version.ts'

/** Ends the transaction of a worker that froze while it held a lock that every start-up needs. */
export const WHILE_STARTING = { idle_in_transaction_session_timeout: 10_000 }

/** Runs `work` in a transaction, one worker of the schema at a time, since even `IF NOT EXISTS` races with itself. */
export function exclusively(
  database: Database,
  schema: string,
  work: (transaction: Connection) => Promise<void>,
  limits: { readonly lock_timeout?: number } = {},
): Promise<void> {
  return database.transaction(
    async (transaction) => {
      await transaction.query(`SELECT ${schemaLock(schema)}`)
      await work(transaction)
    },
    { ...WHILE_STARTING, ...limits },
  )
}

/** Brings the schema up to date. Where it already is, this takes no lock and needs no DDL privilege. */
export async function migrate(database: Database, schema: string): Promise<void> {
  if ((await pendingMigrations(database, schema)).length === 0) return

  const migrationSource: Knex.MigrationSource<ReturnType<typeof stepsOf>[number]> = {
    getMigrations: async () => stepsOf(schema),
    getMigrationName: ({ name }) => name,
    getMigration: async ({ name, sql }) => ({
      up: (knex) => knex.raw(sql),
      down: () => Promise.reject(new Error(`${name} cannot be undone`)),
    }),
  }
  const config = { migrationSource, schemaName: schema, tableName: 'migrations', disableTransactions: true }
  await exclusively(database, schema, async (transaction) => {
    // Another worker may have had the lock first, and it may be a newer one.
    if ((await pendingMigrations(transaction, schema)).length === 0) return
    // CREATE SCHEMA IF NOT EXISTS needs a privilege on the database even where the schema exists.
    const [exists] = await transaction.query<object>('SELECT FROM pg_namespace WHERE nspname = $1', [schema])
    if (!exists) await transaction.query(`CREATE SCHEMA "${schema}"`)
    // The migrator changes its knex's configuration, so it does not get the user's.
    const bare = createKnex({ client: 'pg', log: { warn() {} } })
    await transaction.withKnex((trx) => trx.migrate.latest(config), bare)
  }).catch(explainDenial(`install or upgrade the schema ${schema}`))
}
