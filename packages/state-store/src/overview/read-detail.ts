import { isUtf8 } from 'node:buffer'
import { isCompanion, overflowOf } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from '../sql/scope.ts'
import { inspectorOf, readTables } from '../sql/state-tables.ts'
import { millisecondsOf } from '../sql/times.ts'
import { LAG } from './read-vitals.ts'
import { measure, select } from './select.ts'
import type { DeadLetterView, Excerpt, PipelineDetail, RangeView, StateView } from './types.ts'

const MAX_PARTITIONS = 1000
const MAX_STATE_TABLES = 100
const NEWEST = 20
const RANGES_PER_BATCH = 8
const EXCERPT_BYTES = 1000

type Tables = Pick<PipelineDetail, 'partitions' | 'ranges' | 'state' | 'deadLetters' | 'gaps' | 'outbox'>

export async function readDetail(db: Queryable, scope: Scope): Promise<Tables> {
  const { schema, pipeline } = scope
  return {
    partitions: await select(
      db,
      `SELECT source, topic, partition, owner, next_offset::text AS offset, end_offset::text AS end, ${LAG} AS lag,
         ${millisecondsOf('updated_at')} AS "updatedAt"
       FROM "${schema}".offsets WHERE pipeline = $1
       ORDER BY lag DESC, source, topic, partition LIMIT ${MAX_PARTITIONS}`,
      [pipeline],
    ),
    gaps: await select(
      db,
      `SELECT source, topic, partition, from_offset::text AS from, until_offset::text AS until,
         ${millisecondsOf('created_at')} AS "createdAt"
       FROM "${schema}".gaps WHERE pipeline = $1 ORDER BY id DESC LIMIT ${NEWEST}`,
      [pipeline],
    ),
    ranges: await readRanges(db, scope),
    state: await readState(db, scope),
    deadLetters: await readDeadLetters(db, scope),
    outbox: await readOutbox(db, scope),
  }
}

async function readRanges(db: Queryable, { schema, pipeline }: Scope): Promise<Tables['ranges']> {
  const rows = await select<{ batch: string; count: number; first: RangeView[] }>(
    db,
    `SELECT id::text AS batch, jsonb_array_length(ranges) AS count, (
       SELECT coalesce(json_agg(range), '[]')
       FROM jsonb_to_recordset(jsonb_path_query_array(ranges, '$[0 to ${RANGES_PER_BATCH - 1}]'))
         AS range (source text, topic text, partition integer, "from" text, until text)
     ) AS first
     FROM "${schema}".batches WHERE pipeline = $1 ORDER BY id DESC LIMIT ${NEWEST}`,
    [pipeline],
  )
  return Object.fromEntries(rows.map(({ batch, ...ranges }) => [batch, ranges]))
}

async function readState(db: Queryable, scope: Scope): Promise<StateView[]> {
  const tables = await readTables(db, scope)
  const inspector = inspectorOf(db, scope, tables, Date.now())
  const rows = {
    from: `"${scope.schema}".state WHERE operator_id = $1`,
    order: 'key',
    size: 'octet_length(coalesce(long_key, key)) + octet_length(value)',
  }
  const sizes: StateView[] = []
  const shown = [...tables.values()].filter(({ name }) => !isCompanion(name))
  for (const { id, name, kind, hasRows } of shown.slice(0, MAX_STATE_TABLES)) {
    const parts = [await inspector.measure(name, true)]
    if (hasRows) parts.push(await measure(db, rows, [id]))
    if (tables.has(overflowOf(name)))
      parts.push({ ...(await inspector.measure(overflowOf(name), true)), count: 0 })
    const sum = (field: 'count' | 'bytes'): number => parts.reduce((total, part) => total + part[field], 0)
    sizes.push({
      name,
      kind,
      count: sum('count'),
      bytes: sum('bytes'),
      estimated: parts.some((part) => part.estimated),
    })
  }
  return sizes
}

export async function readOutbox(db: Queryable, { schema, pipeline }: Scope): Promise<Tables['outbox']> {
  const rows = { from: `"${schema}".outbox WHERE pipeline = $1`, order: 'channel, id' }
  const { count, estimated } = await measure(db, rows, [pipeline])
  const [oldest] = await select<{ at: number | null }>(
    db,
    `SELECT ${millisecondsOf('min(created_at)')} AS at FROM (SELECT created_at FROM ${rows.from} ORDER BY ${rows.order} LIMIT 1000) AS first`,
    [pipeline],
  )
  return { count, estimated, oldestAt: oldest?.at ?? null }
}

type Start = readonly [hex: string | null, bytes: number]

async function readDeadLetters(db: Queryable, { schema, pipeline }: Scope): Promise<Tables['deadLetters']> {
  const from = `"${schema}".dead_letters AS letter WHERE pipeline = $1`
  const start = (column: string): string =>
    `json_build_array(encode(substring(${column} FOR ${EXCERPT_BYTES}), 'hex'), octet_length(${column})) AS ${column}`
  const { count, estimated } = await measure(db, { from, order: 'id DESC' }, [pipeline])
  const rows = await select<Omit<DeadLetterView, 'key' | 'value'> & Record<'key' | 'value', Start>>(
    db,
    `SELECT id::text, topic, partition, record_offset::text AS offset, stage, operator, left(error, 2000) AS error,
       ${millisecondsOf('created_at')} AS "createdAt", ${start('key')}, ${start('value')}
     FROM ${from} ORDER BY letter.id DESC LIMIT ${NEWEST}`,
    [pipeline],
  )
  const newest = rows.map((row) => ({ ...row, key: excerptOf(row.key), value: excerptOf(row.value) }))
  return { count, estimated, newest }
}

function excerptOf([hex, bytes]: Start): Excerpt | null {
  if (hex === null) return null
  const start = Buffer.from(hex, 'hex')
  const cut = bytes > start.length
  // A cut may fall inside a character, which has up to four bytes.
  const whole = (cut ? [0, 1, 2, 3] : [0]).map((less) => start.subarray(0, start.length - less)).find(isUtf8)
  return { text: whole?.toString() ?? hex, encoding: whole ? 'utf8' : 'hex', bytes, cut }
}
