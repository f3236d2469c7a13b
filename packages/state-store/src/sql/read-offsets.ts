import type { SourcePartition, StoredPosition } from '@onceward/core/internal'
import { everyBatch, type Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from './scope.ts'

export interface OffsetRow extends StoredPosition {
  readonly epoch: bigint
  readonly owner: string
}

type Row = Record<'source' | 'topic' | 'partition' | 'next_offset' | 'epoch' | 'owner', string> &
  Record<'fingerprint' | 'plan', string | null>

/** A condition on `offsets` for the partitions in a parameter, or for all where that is null. */
export const among = (parameter: string): string =>
  `(${parameter}::json IS NULL OR (source, topic, partition) IN (
     SELECT * FROM json_to_recordset(${parameter}) AS (source text, topic text, partition integer)
   ))`

/** Everyone who locks takes the rows in this one order, so two workers cannot deadlock on them. */
export async function readOffsets(
  db: Queryable,
  { schema, pipeline }: Scope,
  { only, lock = false }: { only?: readonly SourcePartition[]; lock?: boolean } = {},
): Promise<OffsetRow[]> {
  const rows = await db.query<Row>(
    everyBatch(`SELECT source, topic, partition, next_offset, fingerprint, plan, epoch, owner
     FROM "${schema}".offsets
     WHERE pipeline = $1 ${only ? `AND ${among('$2')}` : ''}
     ORDER BY source, topic, partition ${lock ? 'FOR UPDATE' : ''}`),
    only ? [pipeline, asJson(only)] : [pipeline],
  )
  return rows.map(({ next_offset, partition, epoch, plan, ...rest }) => ({
    ...rest,
    partition: Number(partition),
    offset: BigInt(next_offset),
    epoch: BigInt(epoch),
    plan: plan ? JSON.parse(plan, (name, value) => (name === 'until' ? BigInt(value) : value)) : undefined,
  }))
}
