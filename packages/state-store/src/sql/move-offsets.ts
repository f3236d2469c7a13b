import { type Commit, partitionKey } from '@onceward/core/internal'
import { everyBatch, type Queryable } from '../connection/transaction.ts'
import { asJson, type Ownership } from './scope.ts'

/** Moves the offsets, unpins the batch and logs it, in one round trip. The fence must have been passed. */
export async function moveOffsets(db: Queryable, scope: Ownership, commit: Commit): Promise<void> {
  const { schema, pipeline, generation, epoch } = scope
  const { batch, positions, records, bytes, deadLetters, timing, measures } = commit
  const moves = new Map(commit.unpins.map((each): [string, object] => [partitionKey(each), each]))
  for (const position of positions) moves.set(partitionKey(position), position)
  // A partition that is not in the batch only gets its new end. `stays` keeps its pin and its time of update.
  for (const end of measures?.ends ?? []) {
    const key = partitionKey(end)
    moves.set(key, { ...(moves.get(key) ?? { stays: true }), ...end })
  }
  await db.query(
    everyBatch(`WITH moved AS (
       UPDATE "${schema}".offsets AS stored
       SET next_offset = coalesce(next."offset", stored.next_offset),
         fingerprint = CASE WHEN next."offset" IS NULL THEN stored.fingerprint ELSE next.fingerprint END,
         end_offset = coalesce(next."end", stored.end_offset),
         plan = CASE WHEN next.stays THEN stored.plan END,
         updated_at = CASE WHEN next.stays THEN stored.updated_at ELSE now() END
       FROM json_to_recordset($2) AS next (
         source text, topic text, partition integer, "offset" bigint, fingerprint text, "end" bigint, stays boolean
       )
       WHERE (stored.pipeline, stored.source, stored.topic, stored.partition) = ($1, next.source, next.topic, next.partition)
     )
     INSERT INTO "${schema}".batches (
       pipeline, generation, epoch, batch_time, records, shuffled, bytes, dead_letters, late_records,
       scheduling_delay_ms, read_ms, process_ms, plan_ms, send_ms, lag, watermark_ms, counts, write_ms, ranges
     )
     SELECT $1, $3, $4, $5, $6, $14, $7, $8, $13, $9, $10, $11, $15, $16, $17, $18, $19,
       1000 * extract(epoch FROM clock_timestamp() - now()), coalesce(jsonb_agg(range), '[]')
     FROM json_to_recordset($12) AS range (source text, topic text, partition integer, "from" bigint, until bigint)`),
    [
      pipeline,
      asJson([...moves.values()]),
      generation,
      epoch,
      new Date(batch.time).toISOString(),
      records,
      bytes,
      deadLetters.length,
      timing.schedulingDelayMs,
      timing.readMs,
      timing.processMs,
      asJson(batch.ranges),
      commit.lateRecords,
      commit.shuffled,
      measures?.planMs ?? 0,
      measures?.sendMs ?? 0,
      measures?.lag ?? 0,
      measures?.watermark,
      measures?.counts,
    ],
  )
}
