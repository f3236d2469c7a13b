import { hostname } from 'node:os'
import { abbreviate, type WorkerReport } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { type Scope, storable } from './scope.ts'

/** Workers that are gone keep their rows, up to this many, since their last error is still of interest. */
const KEEP_GONE = 10

/** It does not wait for a synchronous replica, since the report is most needed while that is away. */
export async function writeStatus(db: Queryable, scope: Scope, report: WorkerReport): Promise<void> {
  const { schema, pipeline } = scope
  const { worker, state, error, stalledMs, outboxStalledMs, lag } = report
  await db.query(
    `WITH pruned AS (
       DELETE FROM "${schema}".workers WHERE pipeline = $1 AND id IN (
         SELECT id FROM "${schema}".workers
         WHERE pipeline = $1 AND id <> $2 AND (state IN ('stopped', 'failed') OR seen_at < now() - interval '1 minute')
         ORDER BY seen_at DESC OFFSET ${KEEP_GONE} FOR UPDATE SKIP LOCKED
       )
     )
     INSERT INTO "${schema}".workers AS stored (pipeline, id, host, pid, state, error_code, error, error_at, stalled_ms, outbox_stalled_ms, lag)
     VALUES ($1, $2, $3, $4, $5, $6, $7, CASE WHEN $6::text IS NOT NULL THEN now() END, $8, $9, $10)
     ON CONFLICT (pipeline, id) DO UPDATE
     SET state = excluded.state, seen_at = now(), lag = excluded.lag,
       stalled_ms = excluded.stalled_ms, outbox_stalled_ms = excluded.outbox_stalled_ms,
       error_code = coalesce(excluded.error_code, stored.error_code),
       error = coalesce(excluded.error, stored.error),
       error_at = coalesce(excluded.error_at, stored.error_at)
     RETURNING set_config('synchronous_commit', 'local', true)`,
    [
      pipeline,
      worker,
      hostname(),
      process.pid,
      state,
      error?.code,
      error && storable(abbreviate(error.message, 2000)),
      stalledMs,
      outboxStalledMs,
      lag,
    ],
  )
}
