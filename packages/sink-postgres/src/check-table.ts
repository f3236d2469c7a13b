import type { Finding } from '@onceward/core'
import type { CheckContext } from '@onceward/core/connector'
import { findingOf, locate } from '@onceward/core/internal'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'
import { describeTable, type Privilege, type TableInfo, type TableName } from './catalog/table-info.ts'

export interface TableUse {
  readonly label: string
  readonly target: TableName
  readonly privileges: readonly Privilege[]
  /** Makes the same checks of the table as a start-up does. It must not write. */
  fits(table: TableInfo, transaction: PostgresTransaction): Promise<unknown>
}

/** The findings of `onceward doctor` about one table. */
export async function checkTable(
  use: TableUse,
  { transaction, report, hasSetup }: CheckContext,
): Promise<void> {
  const subject = `table ${use.label}`
  let exists = false
  try {
    const faults = await transaction(async (open) => {
      const db = asPostgres(open)
      const table = await describeTable(db, use.target, use.privileges)
      exists = true
      const found = await faultsOf(db, table, use.privileges)
      if (found.every(({ check }) => check !== 'permissions')) await use.fits(table, db)
      return found
    })
    for (const fault of faults) report({ subject, ...fault })
    if (faults.length === 0)
      report({
        subject,
        check: 'existence',
        level: 'ok',
        message: `Exists, and allows ${use.privileges.join(', ')}`,
      })
  } catch (error) {
    const mayCome = hasSetup && !exists && locate(error).code === 'TABLE_MISMATCH'
    const remedy = "Make sure that the store's setup function creates it, at the next start."
    report({ ...findingOf(subject, error), ...(mayCome && { level: 'warning', remedy }) })
  }
}

/**
 * Finds missing privileges and unlogged tables. A grant on only some columns is accepted, since it is not yet
 * known which columns the rows will have.
 */
async function faultsOf(
  db: PostgresTransaction,
  { quoted }: TableInfo,
  privileges: readonly Privilege[],
): Promise<Omit<Finding, 'subject'>[]> {
  const [row] = await db.query<{ denied: string | null; unlogged: string; role: string }>(
    `SELECT quote_ident(current_user) AS role, (
       SELECT string_agg(privilege, ', ') FROM unnest($2::text[]) AS privilege WHERE NOT CASE privilege
         WHEN 'DELETE' THEN has_table_privilege($1::regclass, privilege)
         ELSE has_any_column_privilege($1::regclass, privilege) END
     ) AS denied, EXISTS (
       SELECT FROM pg_class WHERE relpersistence = 'u'
         AND (oid = $1::regclass OR oid IN (SELECT relid FROM pg_partition_tree($1::regclass)))
     ) AS unlogged`,
    [quoted, privileges],
  )
  const faults: Omit<Finding, 'subject'>[] = []
  if (row?.denied) {
    const remedy = `GRANT ${row.denied} ON ${quoted} TO ${row.role};`
    faults.push({ check: 'permissions', level: 'error', message: `This role lacks ${row.denied}`, remedy })
  }
  if (row?.unlogged === 't' && privileges.some((privilege) => privilege !== 'SELECT')) {
    faults.push({
      check: 'durability',
      level: 'error',
      message: 'It is unlogged, or a partition of it is, so a crash would empty it while the offsets stay',
      remedy: `ALTER TABLE ${quoted} SET LOGGED;`,
    })
  }
  return faults
}
