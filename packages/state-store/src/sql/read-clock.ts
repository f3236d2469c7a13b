import type { StoreClock } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'
import { millisecondsOf } from './times.ts'

export async function readClock(db: Queryable, { schema, pipeline }: Scope): Promise<StoreClock> {
  const [row] = await db.query<{ now: string; last: string | null }>(
    `SELECT ${millisecondsOf('clock_timestamp()')} AS now, (
       SELECT ${millisecondsOf('batch_time')}
       FROM (SELECT * FROM "${schema}".batches WHERE pipeline = $1 ORDER BY id DESC LIMIT 1) AS newest
       WHERE generation = (SELECT generation FROM "${schema}".pipelines WHERE name = $1)
     ) AS last`,
    [pipeline],
  )
  return { now: Number(row?.now), lastBatchTime: row?.last ? Number(row.last) : undefined }
}
