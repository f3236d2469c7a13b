import type { ReadRequest } from '@onceward/core/connector'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import { earlier } from '../../rows/offsets.ts'
import type { Row } from '../../rows/row-format.ts'
import { asJson, type LogKey } from './log-key.ts'

const MAX_ROWS = 20_000

type Found = Record<'request' | 'from_offset' | 'until_offset' | 'payload', string> &
  Record<'lost_from' | 'lost_until', string | null>

/** For each request, the row that holds its position and those after it, up to about `bytesEach`. */
export async function readRows(
  db: PostgresTransaction,
  { pipeline, source }: LogKey,
  requests: readonly ReadRequest[],
  bytesEach: number,
): Promise<Row[][]> {
  const wanted = requests.map(({ position: { topic, partition, offset }, until, maxRecords }, request) => {
    return { request, topic, partition, offset, until: earlier(until, offset + BigInt(maxRecords)) }
  })
  const found = await db.query<Found>(
    `SELECT request, from_offset, until_offset, lost_from, lost_until, encode(payload, 'hex') AS payload
     FROM json_to_recordset($3) AS wanted (request integer, topic text, partition integer, "offset" bigint, until bigint),
     LATERAL (
       SELECT *, sum(octet_length(payload)) OVER (ORDER BY until_offset) - octet_length(payload) AS bytes_before
       FROM "${db.schema}".receiver_log
       WHERE (pipeline, source, topic, partition) = ($1, $2, wanted.topic, wanted.partition) AND until_offset > "offset"
       ORDER BY until_offset LIMIT least(until - "offset", ${MAX_ROWS})
     ) AS log
     WHERE from_offset < until AND bytes_before < $4
     ORDER BY request, until_offset`,
    [pipeline, source, asJson(wanted), bytesEach],
  )
  const rows = requests.map((): Row[] => [])
  for (const { request, from_offset, until_offset, lost_from, lost_until, payload } of found) {
    rows[Number(request)]?.push({
      from: BigInt(from_offset),
      until: BigInt(until_offset),
      lost: lost_from && lost_until ? { from: BigInt(lost_from), until: BigInt(lost_until) } : undefined,
      payload: Buffer.from(payload, 'hex'),
    })
  }
  return rows
}
