import { OncewardError } from '@onceward/core'
import type { Queryable } from '../connection/transaction.ts'
import { grants, tablesOf } from './script.ts'

/** The privileges that a role lacks, such as `INSERT on offsets`. By default, the role is the session's own. */
export async function missingPrivileges(db: Queryable, schema: string, role?: string): Promise<string[]> {
  const rows = await db.query<{ missing: string }>(
    `SELECT string_agg(privilege, ', ') || ' on ' || relname AS missing
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace,
       unnest('{SELECT, INSERT, UPDATE, DELETE}'::text[]) AS privilege
     WHERE nspname = $1 AND relname = ANY ($2)
       AND NOT has_table_privilege(coalesce($3, current_user), pg_class.oid, privilege)
     GROUP BY relname ORDER BY relname`,
    [schema, tablesOf(schema), role],
  )
  return rows.map(({ missing }) => missing)
}

/** PostgreSQL only warns of a grant that the grantor has no right to make, so the result is checked. */
export async function grant(db: Queryable, schema: string, role: string): Promise<void> {
  const [exists] = await db.query<object>('SELECT FROM pg_roles WHERE rolname = $1', [role])
  if (!exists) {
    throw new OncewardError('NOT_FOUND', `There is no role ${role}`, {
      remedy: 'The tables are up to date. Create the role or correct its name, and run this again.',
    })
  }
  await db.query(grants(schema, role))
  const [missing] = await missingPrivileges(db, schema, role)
  if (missing === undefined) return
  throw new OncewardError('ACCESS_DENIED', `This role may not grant ${missing}`, {
    remedy: 'Connect as the owner of the tables.',
  })
}
