import { STATUS_EVERY_MS } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { readReplication } from '../replication/read-replication.ts'
import type { Scope } from '../sql/scope.ts'
import { millisecondsOf } from '../sql/times.ts'
import { isLive } from './pipeline-state.ts'
import { select } from './select.ts'
import { sumOf } from './trends.ts'
import type { BatchView, Vitals, WorkerView } from './types.ts'

export const DEAD_AFTER_MS = 3 * STATUS_EVERY_MS
const MAX_WORKERS = 200
const MAX_BATCHES = 1000

export const LAG = 'greatest(end_offset - next_offset, 0)'

export interface StoredVitals extends Vitals {
  readonly generation: number
}

/** Undefined if the store has never heard of the pipeline. */
export async function readVitals(db: Queryable, scope: Scope): Promise<StoredVitals | undefined> {
  const { schema, pipeline } = scope
  const [head] = await select<Omit<StoredVitals, 'workers' | 'batches'>>(
    db,
    `SELECT ${millisecondsOf('clock_timestamp()')} AS now, generation, paused_at IS NOT NULL AS paused, profile, held.*
     FROM "${schema}".pipelines, (
       SELECT count(*) AS "partitionCount", coalesce(sum(${LAG}), 0) AS lag,
         coalesce(array_agg(DISTINCT epoch::text), '{}') AS epochs
       FROM "${schema}".offsets WHERE pipeline = $1
     ) AS held
     WHERE name = $1`,
    [pipeline],
  )
  if (!head) return undefined
  const workers = await readWorkers(db, scope)
  // A worker that cannot commit cannot store its partitions' ends either, so the lag in its status report is used.
  const unstored = sumOf(workers, ({ state, stalledMs, lag }) =>
    state === 'retrying' || (state === 'running' && stalledMs > STATUS_EVERY_MS / 2) ? lag : 0,
  )
  const batches = await readBatches(db, scope, head.generation)
  const replication = workers.some(isLive) ? await readReplication(db) : undefined
  return { ...head, workers, batches, replication, lag: Math.max(head.lag, unstored) }
}

/** A worker counts as dead if it has fallen silent, or if a claim took all its partitions after its last report. */
function readWorkers(db: Queryable, { schema, pipeline }: Scope): Promise<WorkerView[]> {
  return select(
    db,
    `SELECT id, host, pid, coalesce(held.count, 0) AS partitions,
       CASE
         WHEN state IN ('stopped', 'failed') THEN state
         WHEN seen_at < now() - interval '${DEAD_AFTER_MS} ms' THEN 'dead'
         WHEN state = 'running' AND held.count IS NULL AND seen_at < (
           SELECT claimed_at FROM "${schema}".pipelines WHERE name = $1 AND owner <> workers.id
         ) THEN 'dead'
         ELSE state
       END AS state,
       ${millisecondsOf('started_at')} AS "startedAt", ${millisecondsOf('seen_at')} AS "seenAt",
       stalled_ms AS "stalledMs", outbox_stalled_ms AS "outboxStalledMs", lag,
       CASE WHEN error IS NOT NULL
         THEN json_build_object('code', error_code, 'message', error, 'at', ${millisecondsOf('error_at')})
       END AS error
     FROM "${schema}".workers
     LEFT JOIN (SELECT owner, count(*) FROM "${schema}".offsets WHERE pipeline = $1 GROUP BY owner) AS held ON held.owner = id
     WHERE pipeline = $1 ORDER BY started_at DESC LIMIT ${MAX_WORKERS}`,
    [pipeline],
  )
}

async function readBatches(
  db: Queryable,
  { schema, pipeline }: Scope,
  generation: number,
): Promise<BatchView[]> {
  const batches = await select<BatchView>(
    db,
    `SELECT id::text, epoch::text, ${millisecondsOf('committed_at')} AS "committedAt", records, dead_letters AS "deadLetters",
       late_records AS "lateRecords", lag, watermark_ms AS watermark, scheduling_delay_ms AS "schedulingDelayMs", counts,
       json_build_object('plan', plan_ms, 'read', read_ms, 'process', process_ms, 'send', send_ms, 'write', write_ms) AS "phaseMs"
     FROM (SELECT * FROM "${schema}".batches WHERE pipeline = $1 ORDER BY id DESC LIMIT ${MAX_BATCHES}) AS newest
     WHERE generation = $2`,
    [pipeline, generation],
  )
  return batches.sort((a, b) => a.committedAt - b.committedAt || Number(a.id) - Number(b.id))
}
