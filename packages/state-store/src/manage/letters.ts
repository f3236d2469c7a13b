import type { DeadLetterSummary } from '@onceward/core'
import type { DeadLetterEditor, LetterSelection, Replayability } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import {
  BYTES_COLUMNS,
  type BytesRow,
  byIndex,
  bytesOf,
  PLACE_COLUMNS,
  type PlaceRow,
  placeOf,
} from '../sql/letter-rows.ts'
import { asJson, type Scope } from '../sql/scope.ts'
import { dateOf, millisecondsOf } from '../sql/times.ts'

type SummaryRow = PlaceRow &
  Record<'generation' | 'queued' | 'created_at', string> & { replayed_at: string | null }
type TallyRow = Record<'source' | 'topic' | 'count' | 'pinned' | 'last_id', string> & {
  replayability: Replayability
}

const SUMMARY_COLUMNS = `${PLACE_COLUMNS}, generation, queued,
  ${millisecondsOf('created_at')} AS created_at, ${millisecondsOf('replayed_at')} AS replayed_at`

const summaryOf = (row: SummaryRow): DeadLetterSummary => ({
  ...placeOf(row),
  generation: Number(row.generation),
  createdAt: dateOf(row.created_at) as Date,
  queued: row.queued === 't',
  replayedAt: dateOf(row.replayed_at) ?? null,
})

export function lettersOf(db: Queryable, { schema, pipeline }: Scope, generation: number): DeadLetterEditor {
  const table = `"${schema}".dead_letters AS letter`
  const replayability = `CASE WHEN generation <> $2 THEN 'earlier-generation' WHEN reread <> 'impossible' THEN 'ahead' ELSE coalesce((
    SELECT CASE WHEN reread = 'impossible' OR letter.record_offset < next_offset THEN 'behind' ELSE 'ahead' END FROM "${schema}".offsets AS stored
    WHERE (stored.pipeline, stored.source, stored.topic, stored.partition) = ($1, letter.source, letter.topic, letter.partition)
  ), 'unknown-partition') END`
  const selected = `pipeline = $1
    AND ($3::bigint[] IS NULL OR id = ANY ($3)) AND ($4::bigint IS NULL OR id > $4) AND ($5::bigint IS NULL OR id <= $5)
    AND ($6::text IS NULL OR stage = $6) AND ($7::text IS NULL OR operator = $7) AND ($8::text IS NULL OR topic = $8)
    AND ($9::json IS NULL OR (source, topic) IN (SELECT * FROM json_to_recordset($9) AS (source text, topic text)))
    AND ($10::text IS NULL OR ${replayability} = $10)
    AND ($11::boolean IS NULL OR queued = $11)
    AND ($12::numeric IS NULL OR coalesce(extract(epoch FROM replayed_at) >= $12, false) = $13)`

  const query = <Row extends object>(text: string, selection: LetterSelection): Promise<Row[]> => {
    const { ids, after, upTo, stage, operator, topic, topics, queued, failed } = selection
    const filters = [ids, after, upTo, stage, operator, topic, topics && asJson(topics)]
    const states = [selection.replayability, queued, failed?.since, failed?.is]
    return db.query<Row>(text, [pipeline, generation, ...filters, ...states])
  }

  return {
    async list(selection, limit) {
      const text = `SELECT ${SUMMARY_COLUMNS} FROM ${table} WHERE ${selected} ORDER BY id LIMIT ${limit}`
      return (await byIndex(db, () => query<SummaryRow>(text, selection))).map(summaryOf)
    },
    async get(id) {
      const text = `SELECT ${SUMMARY_COLUMNS}, ${BYTES_COLUMNS} FROM ${table} WHERE ${selected}`
      const [row] = await query<SummaryRow & BytesRow>(text, { ids: [id] })
      return row && { ...summaryOf(row), ...bytesOf(row) }
    },
    async tally(selection) {
      const rows = await query<TallyRow>(
        `SELECT source, topic, ${replayability} AS replayability, count(*), count(plan) AS pinned, max(id) AS last_id
         FROM ${table} WHERE ${selected} GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,
        selection,
      )
      return rows.map(({ count, pinned, last_id, ...group }) => ({
        ...group,
        count: Number(count),
        pinned: Number(pinned),
        lastId: BigInt(last_id),
      }))
    },
    async drop(selection) {
      await query(`DELETE FROM ${table} WHERE ${selected}`, selection)
    },
    async queue(selection) {
      const [row] = await query<{ now: string }>(
        `WITH marked AS (UPDATE ${table} SET queued = true WHERE ${selected} AND NOT queued)
         SELECT extract(epoch FROM clock_timestamp()) AS now`,
        selection,
      )
      return row?.now as string
    },
    async unqueue(selection) {
      await query(`UPDATE ${table} SET queued = false, plan = NULL WHERE ${selected} AND queued`, selection)
    },
  }
}
