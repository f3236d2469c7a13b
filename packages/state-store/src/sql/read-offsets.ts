import type { SourcePartition, StoredPosition } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { pinOf } from './pin-batch.ts'
import { asJson, type Scope } from './scope.ts'

export interface OffsetRow extends StoredPosition {
  readonly epoch: bigint
  readonly owner: string
}

export type OffsetColumns = Record<
  'source' | 'topic' | 'partition' | 'next_offset' | 'epoch' | 'owner',
  string
> &
  Record<'fingerprint' | 'plan', string | null>

/** A condition on `offsets` for the partitions in a parameter, or for all where that is null. */
export const among = (parameter: string): string =>
  `(${parameter}::json IS NULL OR (source, topic, partition) IN (
     SELECT * FROM json_to_recordset(${parameter}) AS (source text, topic text, partition integer)
   ))`

/** Selects the offsets of the pipeline `$1`. Everyone locks the rows in this order, so two workers cannot deadlock. */
export const selectOffsets = (schema: string, onlyParameter: string | undefined, lock: boolean): string =>
  `SELECT source, topic, partition, next_offset, fingerprint, plan, epoch, owner
   FROM "${schema}".offsets
   WHERE pipeline = $1 ${onlyParameter ? `AND ${among(onlyParameter)}` : ''}
   ORDER BY source, topic, partition ${lock ? 'FOR UPDATE' : ''}`

export const offsetRowOf = (row: OffsetColumns): OffsetRow => ({
  source: row.source,
  topic: row.topic,
  partition: Number(row.partition),
  offset: BigInt(row.next_offset),
  fingerprint: row.fingerprint,
  epoch: BigInt(row.epoch),
  owner: row.owner,
  pinned: row.plan ? pinOf(row.plan) : undefined,
})

export async function readOffsets(
  db: Queryable,
  { schema, pipeline }: Scope,
  { only, lock = false }: { only?: readonly SourcePartition[]; lock?: boolean } = {},
): Promise<OffsetRow[]> {
  const rows = await db.query<OffsetColumns>(
    selectOffsets(schema, only && '$2', lock),
    only ? [pipeline, asJson(only)] : [pipeline],
  )
  return rows.map(offsetRowOf)
}
