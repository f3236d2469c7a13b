// What the fence compares: a lease's partitions and its own row, in one round trip.
import type { StoredLease } from '@onceward/core/internal'
import { everyBatch, type Queryable } from '../connection/transaction.ts'
import { LEASE_COLUMNS, type LeaseRow, storedConnectorWrites, storedLeaseOf } from './lease-rows.ts'
import { type OffsetColumns, type OffsetRow, offsetRowOf, selectOffsets } from './read-offsets.ts'
import { asJson, type Ownership } from './scope.ts'

export interface FenceRows {
  readonly positions: readonly OffsetRow[]
  readonly lease: StoredLease | undefined
  readonly connectorWrites: number
}

/**
 * Locks the rows and raises the lease's count of commits, but returns the count as it was before. The caller must roll
 * back unless the offsets and the count are as it expects.
 */
export function lockAndCount(db: Queryable, mine: Ownership): Promise<FenceRows> {
  // The condition on `held` is always true. It makes PostgreSQL lock the offsets before the lease, as a claim does.
  const raise = `UPDATE "${mine.schema}".leases SET commits = commits + 1
    WHERE id = $2 AND (SELECT count(*) FROM held) >= 0
    RETURNING commits - 1 AS commits, ended_at IS NOT NULL AS ended`
  return fenceRows(db, mine, raise, true)
}

export function readFence(db: Queryable, mine: Ownership): Promise<FenceRows> {
  return fenceRows(db, mine, `SELECT ${LEASE_COLUMNS} FROM "${mine.schema}".leases WHERE id = $2`, false)
}

async function fenceRows(
  db: Queryable,
  mine: Ownership,
  leaseSql: string,
  lock: boolean,
): Promise<FenceRows> {
  const { schema, pipeline, lease, only } = mine
  const rows = await db.query<OffsetColumns & LeaseRow & { writes: string | null }>(
    everyBatch(`WITH held AS MATERIALIZED (${selectOffsets(schema, only && '$3', lock)}), lease AS (${leaseSql})
     SELECT *, ${storedConnectorWrites(schema, '$2')} AS writes FROM held FULL JOIN lease ON true`),
    only ? [pipeline, lease, asJson(only)] : [pipeline, lease],
  )
  return {
    positions: rows.filter(({ source }) => source !== null).map(offsetRowOf),
    lease: storedLeaseOf(rows[0]),
    connectorWrites: Number(rows[0]?.writes),
  }
}
