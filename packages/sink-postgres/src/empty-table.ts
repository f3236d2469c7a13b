import type { PostgresTransaction } from '@onceward/state-store/connector'
import { quote, type TableName } from './catalog/table-info.ts'

/**
 * Uses DELETE, since after TRUNCATE an older snapshot would see an empty table together with the old offsets.
 */
export async function emptyTable(
  transaction: PostgresTransaction,
  { schema, name }: TableName,
): Promise<void> {
  const quoted = schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`
  // New code may name a table that its setup has yet to create.
  const [exists] = await transaction.query<object>('SELECT WHERE to_regclass($1) IS NOT NULL', [quoted])
  if (exists) await transaction.query(`DELETE FROM ${quoted}`)
}
