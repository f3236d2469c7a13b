import type { NewPosition } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from '../sql/scope.ts'

/**
 * Marks the dead letters whose records a change of offsets has the pipeline read again, since those must never be
 * replayed as well. Call it before the offsets move. The column `reread` holds:
 * - `due`: the record will be read again. Moving the offset past it before that happens clears the mark.
 * - `done`: the record has been read again.
 * - `impossible`: the topic was replaced, so its offsets no longer say anything about this letter.
 */
export async function markReread(
  db: Queryable,
  { schema, pipeline }: Scope,
  positions: readonly NewPosition[],
): Promise<void> {
  await db.query(
    `UPDATE "${schema}".dead_letters AS letter
     SET reread = CASE
         WHEN reread = 'done' OR reread = 'due' AND record_offset < stored.next_offset THEN 'done'
         WHEN target.replaced THEN 'impossible'
         WHEN record_offset >= target."offset" THEN 'due'
       END,
       queued = false, plan = NULL
     FROM json_to_recordset($2) AS target (source text, topic text, partition integer, "offset" bigint, replaced boolean)
     JOIN "${schema}".offsets AS stored USING (source, topic, partition)
     WHERE stored.pipeline = $1
       AND (letter.pipeline, letter.source, letter.topic, letter.partition) = ($1, target.source, target.topic, target.partition)
       AND reread IS DISTINCT FROM 'impossible'
       AND (target.replaced OR record_offset >= least(target."offset", stored.next_offset))`,
    [pipeline, asJson(positions)],
  )
}
