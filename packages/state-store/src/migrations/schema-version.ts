import { OncewardError } from '@onceward/core'
import type { Queryable } from '../connection/transaction.ts'
import { explainDenial } from './denial.ts'
import { MIGRATIONS, NOT_NEEDED_TO_READ } from './migrations.ts'

/** The first major version of PostgreSQL with `gen_random_uuid()` built in. */
const OLDEST_SERVER = 13

/** The names of the migrations still to apply. It only reads, and throws if a newer version has migrated the schema. */
export async function pendingMigrations(db: Queryable, schema: string): Promise<string[]> {
  const applied = await appliedMigrations(db, schema).catch(explainDenial(`read the schema ${schema}`))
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

/** Whether the schema exists, for callers that only read. Throws if it is of a version that they cannot read. */
export async function isInstalled(db: Queryable, schema: string): Promise<boolean> {
  const pending = await pendingMigrations(db, schema)
  if (pending.length === MIGRATIONS.size) return false
  if (pending.every((name) => NOT_NEEDED_TO_READ.has(name))) return true
  throw new OncewardError('UNSUPPORTED', `The schema ${schema} is that of an earlier version`, {
    remedy: 'Run `onceward migrate`, or use that version.',
  })
}

type Server = Record<'encoding' | 'major', string> & { readonly table: string | null }

async function appliedMigrations(db: Queryable, schema: string): Promise<string[]> {
  const table = `"${schema}".migrations`
  const [found] = await db.query<Server>(
    `SELECT to_regclass($1) AS table, current_setting('server_encoding') AS encoding,
       current_setting('server_version_num')::integer / 10000 AS major`,
    [table],
  )
  checkSupported(found as Server)
  const rows = found?.table ? await db.query<{ name: string }>(`SELECT name FROM ${table}`) : []
  return rows.map(({ name }) => name)
}

function checkSupported({ encoding, major }: Server): void {
  if (Number(major) < OLDEST_SERVER) {
    throw new OncewardError('UNSUPPORTED', `PostgreSQL ${major} is too old`, {
      remedy: `Upgrade to PostgreSQL ${OLDEST_SERVER} or later.`,
    })
  }
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    throw new OncewardError('UNSUPPORTED', `The database is in ${encoding}, which cannot hold every key`, {
      remedy: 'Use a database with the encoding UTF8.',
    })
  }
}
