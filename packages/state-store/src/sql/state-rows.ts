import { createHash } from 'node:crypto'
import { OncewardError } from '@onceward/core'
import type { KeyShare, StateChanges, StateRow, StoredState } from '@onceward/core/internal'
import { byteaArray, integerArray, textArray } from '../connection/binary-array.ts'
import { sqlStateOf } from '../connection/failures.ts'
import type { Queryable } from '../connection/transaction.ts'
import { bitsOf, floatOf } from './exact-float.ts'
import type { Scope } from './scope.ts'

const LONGEST_INDEXED_KEY = 256
const UNIQUE_VIOLATION = '23505'

/** An index entry has a size limit, so a long key is found by its digest. No JSON starts with `#`. */
const indexedKey = (key: string): string =>
  key.length <= LONGEST_INDEXED_KEY ? key : `#${createHash('sha256').update(key).digest('base64url')}`

export const COLUMNS = `coalesce(long_key, key) AS key, encode(value, 'base64') AS value, ${bitsOf('due')} AS due, version`

export type Row = Record<'key' | 'value' | 'version', string> & { due: string | null }

export const stateOf = ({ key, value, due, version }: Row): StoredState => ({
  key,
  bytes: Buffer.from(value, 'base64'),
  due: due === null ? undefined : floatOf(due),
  version: Number(version),
})

export async function loadState(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  keys: readonly string[],
): Promise<StoredState[]> {
  // LIMIT keeps this one index probe per key, even while the statistics still show an empty table.
  const rows = await db.query<Row>(
    `SELECT found.* FROM unnest($2::text[]) AS wanted (key),
     LATERAL (SELECT ${COLUMNS} FROM "${schema}".state WHERE operator_id = $1 AND state.key = wanted.key LIMIT 1) AS found`,
    [operatorId, textArray(keys.map(indexedKey))],
  )
  return rows.map(stateOf)
}

/** The numbers are the engine's own, so they can stand in the text. */
const rowsOf = (schema: string, share: KeyShare | undefined): string =>
  `FROM "${schema}".state WHERE operator_id = $1` +
  (share ? ` AND key_hash % ${share.modulus} = ANY ('{${share.remainders.join()}}')` : '')

export async function loadAll(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  share: KeyShare | undefined,
): Promise<StoredState[]> {
  return (await db.query<Row>(`SELECT ${COLUMNS} ${rowsOf(schema, share)}`, [operatorId])).map(stateOf)
}

export async function loadDue(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  { time, limit, share }: { time: number; limit: number; share: KeyShare | undefined },
): Promise<{ rows: StoredState[]; next: number | undefined }> {
  const from = rowsOf(schema, share)
  // The row with no key carries the next due time.
  const rows = await db.query<Row>(
    `SELECT ${COLUMNS} FROM (
       (SELECT due, key, long_key, value, version ${from} AND due <= $2 ORDER BY due, key LIMIT $3)
       UNION ALL
       (SELECT due, NULL, NULL, NULL, NULL ${from} AND due > $2 ORDER BY due LIMIT 1)
     ) AS found
     ORDER BY found.due, found.key`,
    [operatorId, time, limit],
  )
  const next = rows.at(-1)?.key === null ? floatOf(rows.pop()?.due as string) : undefined
  return { rows: rows.map(stateOf), next }
}

export async function writeState(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  { version, rows }: StateChanges,
): Promise<void> {
  const removed = rows.filter(({ value }) => value === null)
  if (removed.length > 0) {
    await db.query(`DELETE FROM "${schema}".state WHERE operator_id = $1 AND key = ANY ($2::text[])`, [
      operatorId,
      textArray(removed.map(({ key }) => indexedKey(key))),
    ])
  }
  const target = { schema, operatorId, version }
  // A row that is known to be new goes in at half the cost.
  await putRows(
    db,
    target,
    rows.filter(({ value, isNew }) => value !== null && isNew),
    '',
  ).catch((error: unknown) => {
    if (sqlStateOf(error) !== UNIQUE_VIOLATION) throw error
    throw new OncewardError('STORE_CHANGED', 'The stored state is not as this worker left it', {
      cause: error,
    })
  })
  await putRows(
    db,
    target,
    rows.filter(({ value, isNew }) => value !== null && !isNew),
    'ON CONFLICT (operator_id, key) DO UPDATE SET value = excluded.value, due = excluded.due, version = excluded.version',
  )
}

async function putRows(
  db: Queryable,
  { schema, operatorId, version }: { schema: string; operatorId: number; version: number },
  rows: readonly StateRow[],
  onConflict: string,
): Promise<void> {
  if (rows.length === 0) return
  const isLong = ({ key }: StateRow): boolean => key.length > LONGEST_INDEXED_KEY
  await db.query(
    `INSERT INTO "${schema}".state (operator_id, key_hash, key, long_key, value, due, version)
     SELECT $1, unnest($2::integer[]), unnest($3::text[]), unnest($4::text[]), unnest($5::bytea[]),
       unnest($6::float8[]), $7
     ${onConflict}`,
    [
      operatorId,
      integerArray(rows.map(({ hash }) => hash)),
      textArray(rows.map(({ key }) => indexedKey(key))),
      // An array that ends early is padded with nulls.
      rows.some(isLong) ? textArray(rows.map((row) => (isLong(row) ? row.key : null))) : '{}',
      byteaArray(rows.map(({ value }) => value)),
      rows.some(({ due }) => due !== undefined) ? `{${rows.map(({ due }) => due ?? 'NULL').join()}}` : '{}',
      version,
    ],
  )
}
