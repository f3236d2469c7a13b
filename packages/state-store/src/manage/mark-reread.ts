import type { SourcePosition } from '@onceward/core/connector'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from '../sql/scope.ts'

/**
 * Call it before offsets move. A dead letter whose record is read again must never be replayed as well.
 * Moving on past the record before it has been read takes the mark off.
 */
export async function markReread(
  db: Queryable,
  { schema, pipeline }: Scope,
  positions: readonly SourcePosition[],
): Promise<void> {
  await db.query(
    `UPDATE "${schema}".dead_letters AS letter
     SET reread = record_offset >= target."offset", queued = false, plan = NULL
     FROM json_to_recordset($2) AS target (source text, topic text, partition integer, "offset" bigint)
     JOIN "${schema}".offsets AS stored USING (source, topic, partition)
     WHERE stored.pipeline = $1
       AND (letter.pipeline, letter.source, letter.topic, letter.partition) = ($1, target.source, target.topic, target.partition)
       AND record_offset >= least(target."offset", stored.next_offset)`,
    [pipeline, asJson(positions)],
  )
}
