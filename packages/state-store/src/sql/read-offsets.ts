import type { SourcePosition } from '@onceward/core/connector'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

export interface StoredPosition extends SourcePosition {
  readonly epoch: bigint
  readonly owner: string
}

type Row = Record<'source' | 'topic' | 'partition' | 'next_offset' | 'epoch' | 'owner', string> & {
  fingerprint: string | null
}

/** Everyone who locks takes the rows in this one order, so two workers cannot deadlock on them. */
export async function readOffsets(
  db: Queryable,
  { schema, pipeline }: Scope,
  lock: 'FOR UPDATE' | '' = '',
): Promise<StoredPosition[]> {
  const rows = await db.query<Row>(
    `SELECT source, topic, partition, next_offset, fingerprint, epoch, owner
     FROM "${schema}".offsets
     WHERE pipeline = $1
     ORDER BY source, topic, partition ${lock}`,
    [pipeline],
  )
  return rows.map(({ next_offset, partition, epoch, ...rest }) => ({
    ...rest,
    partition: Number(partition),
    offset: BigInt(next_offset),
    epoch: BigInt(epoch),
  }))
}
