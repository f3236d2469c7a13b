// State in rows, one for each key: all that release 0.1 stored, and the small tables that several workers write.

import { createHash } from 'node:crypto'
import type { KeyShare, RowPage, StateWrite, StoredState } from '@onceward/core/internal'
import { byteaArray, integerArray, textArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import { everyBatch } from '../connection/transaction.ts'
import { bitsOf, floatOf } from './exact-float.ts'
import type { LeasedRead } from './lease-rows.ts'
import type { Ownership, Scope } from './scope.ts'

const LONGEST_INDEXED_KEY = 256

/** An index entry has a size limit, so a long key is found by its digest. No JSON starts with `#`. */
const indexedKey = (key: string): string =>
  key.length <= LONGEST_INDEXED_KEY ? key : `#${createHash('sha256').update(key).digest('base64url')}`

const COLUMNS = `coalesce(long_key, key) AS key, encode(value, 'base64') AS value, ${bitsOf('due')} AS due, version`

type Row = Record<'key' | 'value' | 'version', string> & { due: string | null }

const stateOf = ({ key, value, due, version }: Row): StoredState => ({
  key,
  bytes: Buffer.from(value, 'base64'),
  due: due === null ? undefined : floatOf(due),
  version: Number(version),
})

/** The lease's row travels among the rows of a load, under a version that no state has. Its key says whether it has ended. */
const LEASE_VERSION = '-1'

/** In the shape of the table. The id is the server's own UUID, so it can stand in the text. */
const leaseAsState = ({ schema, lease }: Ownership): string =>
  `SELECT NULL::float8 AS due, left((ended_at IS NOT NULL)::text, 1) COLLATE "C" AS key, NULL::text AS long_key,
     int8send(commits) AS value, ${LEASE_VERSION}::smallint AS version
   FROM "${schema}".leases WHERE id = '${lease}'`

/** Loads the rows that `select` finds and, in the same snapshot, the lease. */
async function withLease(
  db: Queryable,
  mine: Ownership,
  { select, order = '' }: { select: string; order?: string },
  values: unknown[],
): Promise<LeasedRead<Row[]>> {
  const rows = await db.query<Row>(
    `SELECT ${COLUMNS} FROM (${select} UNION ALL ${leaseAsState(mine)}) AS found ${order}`,
    values,
  )
  const index = rows.findLastIndex(({ version }) => version === LEASE_VERSION)
  const [row] = index < 0 ? [] : rows.splice(index, 1)
  const lease = row && {
    commits: Number(Buffer.from(row.value, 'base64').readBigInt64BE()),
    ended: row.key === 't',
  }
  return { result: rows, lease }
}

const STORED = 'due, key, long_key, value, version'

/** LIMIT keeps this one index probe per key, even while the statistics still show an empty table. */
const selectKeys = (schema: string): string =>
  `SELECT probed.* FROM unnest($2::text[]) AS wanted (key),
   LATERAL (SELECT ${STORED} FROM "${schema}".state WHERE operator_id = $1 AND state.key = wanted.key LIMIT 1) AS probed`

/** For a command, which has no lease. */
export async function loadState(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  keys: readonly string[],
): Promise<StoredState[]> {
  const values = [operatorId, textArray(keys.map(indexedKey))]
  return (await db.query<Row>(`SELECT ${COLUMNS} FROM (${selectKeys(schema)}) AS found`, values)).map(stateOf)
}

export async function loadKeys(
  db: Queryable,
  mine: Ownership,
  operatorId: number,
  keys: readonly string[],
): Promise<LeasedRead<StoredState[]>> {
  const values = [operatorId, textArray(keys.map(indexedKey))]
  const { result, lease } = await withLease(db, mine, { select: selectKeys(mine.schema) }, values)
  return { result: result.map(stateOf), lease }
}

/** The numbers are the engine's own, so they can stand in the text. */
const rowsOf = (schema: string, share: KeyShare | undefined): string =>
  `FROM "${schema}".state WHERE operator_id = $1` +
  (share ? ` AND key_hash % ${share.modulus} = ANY ('{${share.remainders.join()}}')` : '')

/** In the order of the index, where a long key stands under its digest. */
export async function loadPage(
  db: Queryable,
  mine: Ownership,
  operatorId: number,
  { after, limit, share }: { after: string; limit: number; share: KeyShare | undefined },
): Promise<LeasedRead<RowPage>> {
  const select = `(SELECT ${STORED} ${rowsOf(mine.schema, share)} AND key > $2 ORDER BY key LIMIT $3)`
  const query = { select, order: 'ORDER BY found.key' }
  const { result, lease } = await withLease(db, mine, query, [operatorId, after, limit])
  const last = result[limit - 1]
  return { result: { rows: result.map(stateOf), next: last && indexedKey(last.key) }, lease }
}

/** For a command: in the order of the keys themselves. The digests of long keys lie between `#` and `$`. */
export async function listRows(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  { after, limit }: { after: string; limit: number },
): Promise<StoredState[]> {
  const from = `SELECT ${STORED} ${rowsOf(schema, undefined)}`
  const rows = await db.query<Row>(
    `SELECT ${COLUMNS} FROM (
       (${from} AND key > $2 AND key < '#' ORDER BY key LIMIT $3)
       UNION ALL (${from} AND key > greatest($2, '$' COLLATE "C") ORDER BY key LIMIT $3)
       UNION ALL (${from} AND key > '#' AND key < '$' AND long_key COLLATE "C" > $2 ORDER BY long_key COLLATE "C" LIMIT $3)
     ) AS found ORDER BY coalesce(long_key, found.key) COLLATE "C" LIMIT $3`,
    [operatorId, after, limit],
  )
  return rows.map(stateOf)
}

export async function loadDue(
  db: Queryable,
  mine: Ownership,
  operatorId: number,
  { time, limit, share }: { time: number; limit: number; share: KeyShare | undefined },
): Promise<LeasedRead<{ rows: StoredState[]; next: number | undefined }>> {
  const from = rowsOf(mine.schema, share)
  // The row with no key carries the next due time.
  const select = `(SELECT ${STORED} ${from} AND due <= $2 ORDER BY due, key LIMIT $3)
    UNION ALL (SELECT due, NULL, NULL, NULL, NULL ${from} AND due > $2 ORDER BY due LIMIT 1)`
  const order = 'ORDER BY found.due, found.key'
  const { result: rows, lease } = await withLease(db, mine, { select, order }, [operatorId, time, limit])
  const next = rows.at(-1)?.key === null ? floatOf(rows.pop()?.due as string) : undefined
  return { result: { rows: rows.map(stateOf), next }, lease }
}

/** `skipsLocked` is for a fold. A batch may be deleting the same rows in another order, and waiting could deadlock. */
export async function deleteRows(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  keys: readonly string[],
  { skipsLocked = false } = {},
): Promise<void> {
  if (keys.length === 0) return
  await db.query(
    `DELETE FROM "${schema}".state WHERE ctid = ANY (ARRAY(
       SELECT probed.ctid FROM unnest((SELECT $2::text[])) AS wanted (key), LATERAL (
         SELECT ctid FROM "${schema}".state WHERE operator_id = $1 AND state.key = wanted.key
         LIMIT 1 ${skipsLocked ? 'FOR UPDATE SKIP LOCKED' : ''}
       ) AS probed
     ))`,
    [operatorId, textArray(keys.map(indexedKey))],
  )
}

export async function putRows(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  { rows, version }: Pick<StateWrite, 'rows' | 'version'>,
): Promise<void> {
  if (rows.length === 0) return
  await db.query(
    everyBatch(`INSERT INTO "${schema}".state (operator_id, key_hash, key, long_key, value, version)
     SELECT $1, unnest($2::integer[]), unnest($3::text[]), unnest($4::text[]), unnest($5::bytea[]), $6
     ON CONFLICT (operator_id, key) DO UPDATE SET value = excluded.value, version = excluded.version`),
    [
      operatorId,
      integerArray(rows.map(({ hash }) => hash)),
      textArray(rows.map(({ key }) => indexedKey(key))),
      textArray(rows.map(({ key }) => (key.length > LONGEST_INDEXED_KEY ? key : null))),
      byteaArray(rows.map(({ value }) => value)),
      version,
    ],
  )
}
