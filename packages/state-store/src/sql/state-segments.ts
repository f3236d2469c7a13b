// The table `state_segments`. Keys may hold any byte, so they are `bytea`, and the JSON that names them is `text`.

import { OncewardError } from '@onceward/core'
import type { ByteRange, NewSegment, Rewrite, SegmentInfo, TreeName } from '@onceward/core/internal'
import { pushTo, withExclusion } from '@onceward/core/internal'
import { integerArray, textArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import { everyBatch } from '../connection/transaction.ts'
import { bitsOf, floatOf } from './exact-float.ts'
import type { Scope } from './scope.ts'
import { asJson } from './scope.ts'

type InfoRow = Record<
  | 'id'
  | 'operator_id'
  | 'run'
  | 'first_key'
  | 'last_key'
  | 'entries'
  | 'tombstones'
  | 'share'
  | 'exclusions'
  | 'index_bytes'
  | 'bytes',
  string
> & { readonly tree: TreeName; readonly last_due: string | null }

const keyOf = (base64: string): string => Buffer.from(base64, 'base64').toString('latin1')

/** The segments of a pipeline, by the id of their table. It reads none of their data. */
export async function listSegments(
  db: Queryable,
  { schema, pipeline }: Scope,
): Promise<Map<number, SegmentInfo[]>> {
  const rows = await db.query<InfoRow>(
    `SELECT id, operator_id, tree, run, encode(first_key, 'base64') AS first_key, encode(last_key, 'base64') AS last_key,
       entries, tombstones, ${bitsOf('last_due')} AS last_due, share, exclusions, index_bytes, octet_length(data) AS bytes
     FROM "${schema}".state_segments WHERE operator_id IN (SELECT id FROM "${schema}".operators WHERE pipeline = $1)`,
    [pipeline],
  )
  const byTable = new Map<number, SegmentInfo[]>()
  for (const row of rows) {
    pushTo(byTable, Number(row.operator_id), {
      id: row.id,
      tree: row.tree,
      run: Number(row.run),
      firstKey: keyOf(row.first_key),
      lastKey: keyOf(row.last_key),
      bytes: Number(row.bytes),
      indexBytes: Number(row.index_bytes),
      entries: Number(row.entries),
      tombstones: Number(row.tombstones),
      lastDue: row.last_due === null ? undefined : floatOf(row.last_due),
      share: JSON.parse(row.share),
      exclusions: JSON.parse(row.exclusions),
    })
  }
  return byTable
}

/** A segment never changes, so any server that has it may answer, and no lease needs to be checked. */
export async function readRanges(
  db: Queryable,
  { schema }: Scope,
  ranges: readonly ByteRange[],
): Promise<(Buffer | undefined)[]> {
  const rows = await db.query<{ place: string; bytes: string | null }>(
    `SELECT place, (
       SELECT encode(substring(data FROM start + 1 FOR length), 'base64') FROM "${schema}".state_segments WHERE id = segment::uuid
     ) AS bytes
     FROM unnest($1::text[], $2::integer[], $3::integer[]) WITH ORDINALITY AS wanted (segment, start, length, place)`,
    [
      textArray(ranges.map(({ segment }) => segment)),
      integerArray(ranges.map(({ start }) => start)),
      integerArray(ranges.map(({ length }) => length)),
    ],
  )
  const found = Array<Buffer | undefined>(ranges.length).fill(undefined)
  for (const { place, bytes } of rows)
    if (bytes !== null) found[Number(place) - 1] = Buffer.from(bytes, 'base64')
  return found
}

export async function insertSegments(
  db: Queryable,
  { schema }: Scope,
  operatorId: number,
  segments: readonly NewSegment[],
): Promise<void> {
  for (const segment of segments) {
    await db.query(
      everyBatch(`INSERT INTO "${schema}".state_segments
        (id, operator_id, tree, run, first_key, last_key, entries, tombstones, last_due, share, exclusions, index_bytes, data)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, '[]', $11, $12)`),
      [
        segment.id,
        operatorId,
        segment.tree,
        segment.run,
        Buffer.from(segment.firstKey, 'latin1'),
        Buffer.from(segment.lastKey, 'latin1'),
        segment.entries,
        segment.tombstones,
        segment.lastDue,
        JSON.stringify(segment.share),
        segment.indexBytes,
        segment.data,
      ],
    )
  }
}

/** Other workers may be excluding their keys from the same segments, so the rows are locked, in one order. */
export async function changeSegments(
  db: Queryable,
  { schema }: Scope,
  { moved, excluded }: Pick<Rewrite, 'moved' | 'excluded'>,
): Promise<void> {
  const ids = [...moved, ...excluded].map(({ id }) => id)
  if (ids.length === 0) return
  const table = `"${schema}".state_segments`
  const rows = await db.query<Record<'id' | 'share' | 'exclusions', string>>(
    `SELECT id, share, exclusions FROM ${table} WHERE id = ANY ($1::uuid[]) ORDER BY id FOR UPDATE`,
    [ids],
  )
  if (rows.length < ids.length)
    throw new OncewardError('STORE_CHANGED', 'The stored state is not as this worker left it')
  const stored = new Map(
    rows.map((row) => [row.id, { share: JSON.parse(row.share), exclusions: JSON.parse(row.exclusions) }]),
  )
  const deleted: string[] = []
  const updated: object[] = [...moved]
  for (const { id, exclusion } of excluded) {
    const exclusions = withExclusion(stored.get(id) as SegmentInfo, exclusion)
    if (exclusions) updated.push({ id, exclusions: JSON.stringify(exclusions) })
    else deleted.push(id)
  }
  await db.query(
    `WITH deleted AS (DELETE FROM ${table} WHERE id = ANY ($1::uuid[]))
     UPDATE ${table} AS stored SET run = coalesce(next.run, stored.run), exclusions = coalesce(next.exclusions, stored.exclusions)
     FROM json_to_recordset($2) AS next (id uuid, run bigint, exclusions text) WHERE stored.id = next.id`,
    [deleted, asJson(updated)],
  )
}
