import type { Finding } from '@onceward/core'
import type { CheckContext } from '@onceward/core/connector'
import type { Database } from '../connection/database.ts'
import { HAVE_IT_MIGRATED } from '../migrations/denial.ts'
import { missingPrivileges } from '../migrations/privileges.ts'
import { pendingMigrations } from '../migrations/schema-version.ts'
import { tablesOf } from '../migrations/script.ts'

type Report = (finding: Omit<Finding, 'subject'>) => void

export async function checkSchema(database: Database, schema: string, context: CheckContext): Promise<void> {
  const report: Report = (finding) => context.report({ subject: `schema ${schema}`, ...finding })
  const [may] = await database.query<Record<'migrate' | 'set_up', string>>(
    `SELECT has_schema_privilege(current_schema(), 'CREATE') AS set_up, coalesce(
       (SELECT has_schema_privilege(oid, 'CREATE') FROM pg_namespace WHERE nspname = $1),
       has_database_privilege(current_database(), 'CREATE')
     ) AS migrate`,
    [schema],
  )
  if (context.hasSetup && may?.set_up !== 't') {
    context.report({
      subject: 'postgres',
      check: 'permissions',
      level: 'warning',
      message: 'The store has a setup function, but this role may not create tables, even with IF NOT EXISTS',
      remedy: 'Create your tables as another role, and remove setup.',
    })
  }

  const pending = (await pendingMigrations(database, schema)).join(', ')
  if (!pending) return checkTables(database, schema, report)
  if (may?.migrate === 't')
    return report({ check: 'version', level: 'ok', message: `The next start applies ${pending}` })
  const message = `It lacks the migration ${pending}, which this role may not apply`
  report({ check: 'version', level: 'error', message, remedy: HAVE_IT_MIGRATED })
}

async function checkTables(database: Database, schema: string, report: Report): Promise<void> {
  const tables = await database.query<{ name: string; persistence: string | null }>(
    `SELECT name, relpersistence AS persistence FROM unnest($2::text[]) AS name
     LEFT JOIN pg_class ON pg_class.oid = to_regclass(format('%I.%I', $1::text, name))`,
    [schema, tablesOf(schema)],
  )
  const named = (persistence: string | null): string =>
    tables.flatMap((table) => (table.persistence === persistence ? table.name : [])).join(', ')
  const denied = (await missingPrivileges(database, schema)).join('; ')
  const faults = [
    ['existence', named(null), 'Tables are missing', 'Restore the database from a backup.'],
    [
      'durability',
      named('u'),
      'A crash would empty these unlogged tables',
      'Run ALTER TABLE … SET LOGGED on each.',
    ],
    ['permissions', denied, 'This role lacks', HAVE_IT_MIGRATED],
  ] as const
  const found = faults.filter(([, names]) => names)
  for (const [check, names, text, remedy] of found)
    report({ check, level: 'error', message: `${text}: ${names}`, remedy })
  if (found.length === 0)
    report({ check: 'version', level: 'ok', message: 'Up to date, logged, and open to this role' })
}
