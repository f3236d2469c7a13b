import type { PostgresTransaction } from '@onceward/state-store/connector'
import { quote, type TableName } from './catalog/table-info.ts'

/** Not TRUNCATE, which would show an empty table to snapshots that still see the old offsets. */
export async function emptyTable(
  transaction: PostgresTransaction,
  { schema, name }: TableName,
): Promise<void> {
  const quoted = schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`
  // New code may name a table that its setup has yet to create.
  const [exists] = await transaction.query<object>('SELECT WHERE to_regclass($1) IS NOT NULL', [quoted])
  if (exists) await transaction.query(`DELETE FROM ${quoted}`)
}
