import type { NewPosition } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from '../sql/scope.ts'

/**
 * Call it before offsets move. A dead letter whose record is read again must never be replayed as well.
 * Moving on past the record before it has been read takes the mark off. The offsets of a replaced topic say
 * nothing about its letters any more.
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
