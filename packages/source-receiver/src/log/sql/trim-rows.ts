import type { Partition } from '@onceward/core/connector'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import { asJson, type LogKey } from './log-key.ts'

/** Deletes the rows that lie wholly before the stored offsets, and returns their size. */
export async function trimRows(
  db: PostgresTransaction,
  { pipeline, source }: LogKey,
  partitions: readonly Partition[],
): Promise<number> {
  const [trimmed] = await db.query<{ bytes: string | null }>(
    `WITH trimmed AS (
       DELETE FROM "${db.schema}".receiver_log AS log
       USING "${db.schema}".offsets JOIN json_to_recordset($3) AS (topic text, partition integer) USING (topic, partition)
       WHERE (offsets.pipeline, offsets.source) = ($1, $2)
         AND (log.pipeline, log.source, log.topic, log.partition) = ($1, $2, offsets.topic, offsets.partition)
         AND until_offset <= next_offset
       RETURNING octet_length(payload) AS bytes
     )
     SELECT sum(bytes) AS bytes FROM trimmed`,
    [pipeline, source, asJson(partitions.map(({ topic, partition }) => ({ topic, partition })))],
  )
  return Number(trimmed?.bytes ?? 0)
}
