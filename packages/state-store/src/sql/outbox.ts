import { type Commit, type Outbox, SHUFFLE } from '@onceward/core/internal'
import { byteaArray, textArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import type { Ownership, Scope } from './scope.ts'

export async function insertOutbox(
  db: Queryable,
  { schema, pipeline, epoch }: Ownership,
  entries: Commit['outbox'],
): Promise<void> {
  if (entries.length === 0) return
  await db.query(
    `INSERT INTO "${schema}".outbox (pipeline, epoch, channel, payload)
     SELECT $1, $2, unnest($3::text[]), unnest($4::bytea[])`,
    [
      pipeline,
      epoch,
      textArray(entries.map(({ channel }) => channel)),
      byteaArray(entries.map(({ payload }) => payload)),
    ],
  )
}

export async function waitingChannels(db: Queryable, { schema, pipeline }: Scope): Promise<string[]> {
  const rows = await db.query<{ channel: string }>(
    `SELECT DISTINCT channel FROM "${schema}".outbox WHERE pipeline = $1`,
    [pipeline],
  )
  return rows.map(({ channel }) => channel)
}

/** Table expressions that delete the tokens `$3` from the channel `$2` of the pipeline `$1`, and count them if `$4`. */
export const removal = (schema: string): string =>
  `removed AS (
     DELETE FROM "${schema}".outbox WHERE pipeline = $1 AND channel = $2 AND token::text = ANY ($3::text[]) RETURNING 1
   ), counted AS (
     INSERT INTO "${schema}".shuffles SELECT $1, count(*) FROM removed WHERE $4 HAVING count(*) > 0
     ON CONFLICT (pipeline) DO UPDATE SET entries = shuffles.entries + excluded.entries
   )`

/** The part of the outbox that needs no lease. */
export function outboxOf(
  db: Queryable,
  { schema, pipeline }: Scope,
): Omit<Outbox, 'onAddedEarly' | 'read' | 'epochs'> {
  const from = `FROM "${schema}".outbox WHERE pipeline = $1`
  return {
    async remove(channel, tokens) {
      await db.query(`WITH ${removal(schema)} SELECT`, [
        pipeline,
        channel,
        textArray(tokens),
        channel === SHUFFLE,
      ])
    },
    async shuffleCount() {
      const [row] = await db.query<{ generation: number; entries: string | null }>(
        `SELECT generation, entries FROM "${schema}".pipelines LEFT JOIN "${schema}".shuffles ON pipeline = name
         WHERE name = $1`,
        [pipeline],
      )
      return { generation: Number(row?.generation ?? 0), entries: Number(row?.entries ?? 0) }
    },
    async backlog() {
      const [row] = await db.query<Record<'bytes' | 'first' | 'last', string | null>>(
        `SELECT sum(length(payload)) AS bytes, min(id) AS first, max(id) AS last ${from}`,
        [pipeline],
      )
      const { bytes, first, last } = row ?? {}
      return { bytes: Number(bytes), span: first && last ? [BigInt(first), BigInt(last)] : undefined }
    },
  }
}
