import { OncewardError } from '@onceward/core'
import type { ReplayOutcome, ReplayQueue, SourcePartition, StoredLetter } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import {
  BYTES_COLUMNS,
  type BytesRow,
  bytesOf,
  PLACE_COLUMNS,
  type PlaceRow,
  placeOf,
} from './letter-rows.ts'
import { among } from './read-offsets.ts'
import { asJson, type Ownership, storable } from './scope.ts'

type LetterRow = PlaceRow & BytesRow

const LETTER_COLUMNS = `${PLACE_COLUMNS}, ${BYTES_COLUMNS}`
const letterOf = (row: LetterRow): StoredLetter => ({ ...placeOf(row), ...bytesOf(row) })

const QUEUED = `pipeline = $1 AND queued AND generation = $2 AND ${among('$3')}`

export async function pinnedLetters(
  db: Queryable,
  { schema, pipeline, generation }: Ownership,
  partitions: readonly SourcePartition[],
): ReturnType<ReplayQueue['pinned']> {
  const rows = await db.query<LetterRow & { plan: string }>(
    `SELECT ${LETTER_COLUMNS}, plan FROM "${schema}".dead_letters
     WHERE ${QUEUED} AND plan = (SELECT min(plan) FROM "${schema}".dead_letters WHERE ${QUEUED})
     ORDER BY id`,
    [pipeline, generation, asJson(partitions)],
  )
  return rows[0] && { time: Number(rows[0].plan), letters: rows.map(letterOf) }
}

export async function queuedLetters(
  db: Queryable,
  { schema, pipeline, generation }: Ownership,
  ...[partitions, { after, count, bytes }]: Parameters<ReplayQueue['read']>
): Promise<StoredLetter[]> {
  const rows = await db.query<LetterRow>(
    `SELECT ${LETTER_COLUMNS} FROM (
       SELECT *, sum(
         coalesce(octet_length(key), 0) + coalesce(octet_length(value), 0) + pg_column_size(header_values)
       ) OVER (ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
       FROM (SELECT * FROM "${schema}".dead_letters WHERE ${QUEUED} AND id > $4 ORDER BY id LIMIT $5) AS next
     ) AS weighed
     WHERE coalesce(bytes_before, 0) < $6 ORDER BY id`,
    [pipeline, generation, asJson(partitions), after, count, bytes],
  )
  return rows.map(letterOf)
}

/** Pins a batch of queued letters. The fence must have been passed. */
export async function pinLetters(
  db: Queryable,
  { schema, pipeline }: Ownership,
  ids: readonly bigint[],
  time: number,
): Promise<void> {
  const [pinned] = await db.query<{ count: string }>(
    `WITH pinned AS (
       UPDATE "${schema}".dead_letters SET plan = $3 WHERE pipeline = $1 AND id = ANY ($2) AND queued RETURNING 1
     )
     SELECT count(*) FROM pinned`,
    [pipeline, ids, time],
  )
  checkAllQueued(pinned, ids.length)
}

/** Takes letters off the queue in the transaction that holds their effects, so that each takes effect once. */
export async function applyReplayOutcome(
  db: Queryable,
  { schema, pipeline }: Ownership,
  { passed, failed }: ReplayOutcome,
): Promise<void> {
  const failures = failed.map(({ id, stage, operator, error }) => ({
    id,
    stage,
    operator: storable(operator),
    error: storable(error),
  }))
  const [applied] = await db.query<{ count: string }>(
    `WITH passed AS (
       DELETE FROM "${schema}".dead_letters WHERE pipeline = $1 AND id = ANY ($2) AND queued RETURNING 1
     ), failed AS (
       UPDATE "${schema}".dead_letters AS letter
       SET stage = failure.stage, operator = failure.operator, error = failure.error,
         queued = false, plan = NULL, replayed_at = now()
       FROM json_to_recordset($3) AS failure (id bigint, stage text, operator text, error text)
       WHERE (letter.pipeline, letter.id) = ($1, failure.id) AND letter.id = ANY ($4) AND queued RETURNING 1
     )
     SELECT (SELECT count(*) FROM passed) + (SELECT count(*) FROM failed) AS count`,
    [pipeline, passed, asJson(failures), failed.map(({ id }) => id)],
  )
  checkAllQueued(applied, passed.length + failed.length)
}

function checkAllQueued(found: { count: string } | undefined, expected: number): void {
  if (Number(found?.count) === expected) return
  throw new OncewardError('STORE_CHANGED', 'A dead letter left the queue while it was being replayed')
}
