import type { PlannedPosition } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from './scope.ts'

/** The rows must be locked and checked. */
export async function storePlan(
  db: Queryable,
  { schema, pipeline }: Scope,
  planned: readonly PlannedPosition[],
): Promise<void> {
  await db.query(
    `UPDATE "${schema}".offsets AS stored SET plan = next.plan
     FROM json_to_recordset($2) AS next (source text, topic text, partition integer, plan jsonb)
     WHERE (stored.pipeline, stored.source, stored.topic, stored.partition) = ($1, next.source, next.topic, next.partition)`,
    [pipeline, asJson(planned)],
  )
}
