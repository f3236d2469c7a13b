import type { OutboxEntrySummary } from '@onceward/core'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from '../sql/scope.ts'
import { dateOf, millisecondsOf } from '../sql/times.ts'

export async function oldestEntries(
  db: Queryable,
  { schema, pipeline }: Scope,
  limit: number,
): Promise<OutboxEntrySummary[]> {
  const rows = await db.query<Record<'channel' | 'token' | 'bytes' | 'created_at', string>>(
    `SELECT channel, token, bytes, ${millisecondsOf('created_at')} AS created_at FROM (
       SELECT channel, token, length(payload) AS bytes, created_at, row_number() OVER (PARTITION BY channel ORDER BY id) AS rank
       FROM "${schema}".outbox WHERE pipeline = $1
     ) AS entries
     WHERE rank <= $2 ORDER BY channel, rank`,
    [pipeline, limit],
  )
  return rows.map(({ channel, token, bytes, created_at }) => ({
    output: channel,
    token,
    bytes: Number(bytes),
    createdAt: dateOf(created_at) as Date,
  }))
}
