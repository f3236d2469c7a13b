import type { BatchTally } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

const RECENT_BATCHES = 1000

/** Oldest first. */
export async function recentBatches(db: Queryable, { schema, pipeline }: Scope): Promise<BatchTally[]> {
  const rows = await db.query<Record<'time' | 'records' | 'dead_letters', string>>(
    `SELECT round(1000 * extract(epoch FROM batch_time)) AS time, records + shuffled AS records, dead_letters
     FROM "${schema}".batches WHERE pipeline = $1 ORDER BY id DESC LIMIT ${RECENT_BATCHES}`,
    [pipeline],
  )
  return rows.reverse().map((row) => ({
    time: Number(row.time),
    records: Number(row.records),
    deadLetters: Number(row.dead_letters),
  }))
}

/** Rows that another worker is pruning are left to it, so that a frozen one holds up nobody. */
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
