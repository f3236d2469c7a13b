import { createHash } from 'node:crypto'
import type { StateRow } from '@onceward/core/connector'
import { byteaArray, textArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

const LONGEST_INDEXED_KEY = 256

/** An index entry has a size limit, so a long key is found by its digest. No JSON starts with `#`. */
const indexedKey = (key: string): string =>
  key.length <= LONGEST_INDEXED_KEY ? key : `#${createHash('sha256').update(key).digest('base64url')}`

export async function loadState(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  keys: readonly string[],
): Promise<Map<string, Buffer>> {
  // LIMIT keeps this one index probe per key, even while the statistics still show an empty table.
  const rows = await db.query<{ key: string; value: string }>(
    `SELECT coalesce(found.long_key, wanted.key) AS key, encode(found.value, 'base64') AS value
     FROM unnest($2::text[]) AS wanted (key),
     LATERAL (SELECT long_key, value FROM "${schema}".state WHERE operator_id = $1 AND key = wanted.key LIMIT 1) AS found`,
    [operatorId, textArray(keys.map(indexedKey))],
  )
  return new Map(rows.map(({ key, value }) => [key, Buffer.from(value, 'base64')]))
}

export async function writeState(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  rows: readonly StateRow[],
): Promise<void> {
  const removed = rows.filter(({ value }) => value === null)
  if (removed.length > 0) {
    await db.query(`DELETE FROM "${schema}".state WHERE operator_id = $1 AND key = ANY ($2::text[])`, [
      operatorId,
      textArray(removed.map(({ key }) => indexedKey(key))),
    ])
  }
  const kept = rows.filter(({ value }) => value !== null)
  if (kept.length === 0) return
  await db.query(
    `INSERT INTO "${schema}".state (operator_id, key_hash, key, long_key, value)
     SELECT $1, unnest($2::integer[]), unnest($3::text[]), unnest($4::text[]), unnest($5::bytea[])
     ON CONFLICT (operator_id, key) DO UPDATE SET value = excluded.value`,
    [
      operatorId,
      `{${kept.map(({ hash }) => hash).join()}}`,
      textArray(kept.map(({ key }) => indexedKey(key))),
      textArray(kept.map(({ key }) => (key.length > LONGEST_INDEXED_KEY ? key : null))),
      byteaArray(kept.map(({ value }) => value)),
    ],
  )
}
