import type { Partition, Position } from '@onceward/core/connector'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import { asJson, type LogClaim } from './log-key.ts'

/** Where the log of a partition ends. */
export interface LogHead extends Partition {
  readonly offset: bigint
  /** How far the input has been logged, in the input's own terms. */
  readonly checkpoint: string | null
  /**
   * A random id of the last append. A worker that got no reply to an append learns from it whether the append
   * was stored.
   */
  readonly writeId: string | null
}

type Found = Record<'topic' | 'partition' | 'next_offset' | 'bytes', string> &
  Record<'checkpoint' | 'write_id', string | null>

/**
 * Makes this worker the owner of the heads, and returns them with the total size of their rows.
 *
 * If a partition's stored offset was set past the end of its log, that log is deleted and starts again at the
 * offset. With a `replayable` input, the same goes for an offset that was set before the log's start.
 */
export async function claimHeads(
  db: PostgresTransaction,
  { pipeline, source, epoch, owner }: LogClaim,
  positions: readonly Position[],
  replayable: boolean,
): Promise<{ readonly heads: LogHead[]; readonly bytes: number }> {
  const given =
    'json_to_recordset($3) AS given (topic text, partition integer, "offset" bigint, fingerprint text)'
  const rowsOfHead = `"${db.schema}".receiver_log AS log
    WHERE (log.pipeline, log.source, log.topic, log.partition) = ($1, $2, head.topic, head.partition)`
  await db.query(
    `WITH passed AS (
       DELETE FROM "${db.schema}".receivers AS head USING ${given}
       WHERE (pipeline, source, head.topic, head.partition) = ($1, $2, given.topic, given.partition)
         AND ("offset" > next_offset
           OR $4 AND "offset" < coalesce((SELECT min(from_offset) FROM ${rowsOfHead}), next_offset))
       RETURNING head.topic, head.partition
     )
     DELETE FROM "${db.schema}".receiver_log
     WHERE (pipeline, source) = ($1, $2) AND (topic, partition) IN (TABLE passed)`,
    [pipeline, source, asJson(positions), replayable],
  )
  const found = await db.query<Found>(
    `INSERT INTO "${db.schema}".receivers AS head (
       pipeline, source, topic, partition, next_offset, checkpoint, epoch, owner
     )
     SELECT $1, $2, *, $4, $5 FROM ${given}
     ON CONFLICT (pipeline, source, topic, partition) DO UPDATE SET epoch = $4, owner = $5
     RETURNING topic, partition, next_offset, checkpoint, write_id,
       (SELECT coalesce(sum(octet_length(payload)), 0) FROM ${rowsOfHead}) AS bytes`,
    [pipeline, source, asJson(positions), epoch, owner],
  )
  return {
    bytes: found.reduce((sum, { bytes }) => sum + Number(bytes), 0),
    heads: found.map(({ topic, partition, next_offset, checkpoint, write_id }) => ({
      topic,
      partition: Number(partition),
      offset: BigInt(next_offset),
      checkpoint,
      writeId: write_id,
    })),
  }
}
