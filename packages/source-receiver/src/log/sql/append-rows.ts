import type { PostgresTransaction } from '@onceward/state-store/connector'
import { byteaArray } from '@onceward/state-store/internal'
import type { Row } from '../../rows/row-format.ts'
import type { LogHead } from './claim-heads.ts'
import { logChanged } from './fence.ts'
import { asJson, type LogClaim } from './log-key.ts'

/** The rows that take one partition's log from `from` to a new head. */
export interface PartitionAppend {
  readonly from: bigint
  readonly head: LogHead
  readonly rows: readonly Row[]
}

/**
 * Stores the rows and moves the heads, which hold the checkpoints. Throws if a head is not where this worker
 * left it.
 */
export async function appendRows(
  db: PostgresTransaction,
  logClaim: LogClaim,
  appends: readonly PartitionAppend[],
): Promise<void> {
  const { pipeline, source } = logClaim
  const advanced = await db.query(
    `UPDATE "${db.schema}".receivers AS head
     SET next_offset = "offset", checkpoint = given.checkpoint, write_id = "writeId", updated_at = now()
     FROM json_to_recordset($3)
       AS given (topic text, partition integer, "from" bigint, "offset" bigint, checkpoint text, "writeId" uuid)
     WHERE (pipeline, source, head.topic, head.partition, next_offset) = ($1, $2, given.topic, given.partition, "from")
     RETURNING 1`,
    [pipeline, source, asJson(appends.map(({ from, head }) => ({ from, ...head })))],
  )
  if (advanced.length !== appends.length) throw logChanged(logClaim)

  const places = appends.flatMap(({ head: { topic, partition }, rows }) =>
    rows.map(({ from, until, lost }) => ({
      topic,
      partition,
      from,
      until,
      since: lost?.from,
      upto: lost?.until,
    })),
  )
  if (places.length === 0) return
  await db.query(
    `INSERT INTO "${db.schema}".receiver_log (
       pipeline, source, topic, partition, from_offset, until_offset, lost_from, lost_until, payload
     )
     SELECT $1, $2, * FROM ROWS FROM (
       json_to_recordset($3) AS (topic text, partition integer, "from" bigint, until bigint, since bigint, upto bigint),
       unnest($4::bytea[])
     )`,
    [
      pipeline,
      source,
      asJson(places),
      byteaArray(appends.flatMap(({ rows }) => rows.map((row) => row.payload))),
    ],
  )
}
