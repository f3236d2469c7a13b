import type { BatchTally } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Ownership, Scope } from './scope.ts'

const RECENT_BATCHES = 1000

/**
 * The recent batches, oldest first. A batch of an earlier generation is given no later time than its commit. So after a
 * reset, a batch time that was wrongly in the future no longer holds the pipeline's batch time there.
 */
export async function recentBatches(
  db: Queryable,
  { schema, pipeline, generation }: Ownership,
): Promise<BatchTally[]> {
  const rows = await db.query<Record<'time' | 'records' | 'dead_letters', string>>(
    `SELECT round(1000 * extract(epoch FROM CASE WHEN generation = $2 THEN batch_time ELSE least(batch_time, committed_at) END)) AS time,
       records + shuffled AS records, dead_letters
     FROM "${schema}".batches WHERE pipeline = $1 ORDER BY id DESC LIMIT ${RECENT_BATCHES}`,
    [pipeline, generation],
  )
  return rows.reverse().map((row) => ({
    time: Number(row.time),
    records: Number(row.records),
    deadLetters: Number(row.dead_letters),
  }))
}

/** Deletes all but the newest batches. It skips rows that another worker has locked, in case that worker is frozen. */
export async function pruneBatches(db: Queryable, { schema, pipeline }: Scope, keep: number): Promise<void> {
  await db.query(
    `DELETE FROM "${schema}".batches WHERE pipeline = $1 AND id IN (
       SELECT id FROM "${schema}".batches
       WHERE pipeline = $1
         AND id <= (SELECT id FROM "${schema}".batches WHERE pipeline = $1 ORDER BY id DESC OFFSET $2 LIMIT 1)
       FOR UPDATE SKIP LOCKED
     )`,
    [pipeline, keep],
  )
}
