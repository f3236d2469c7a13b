import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

/**
 * Ends the backends that have held a pipeline's rows locked for `ms`, and returns their process ids. A locked
 * row names its locker's transaction in `xmax`. Needs the locker's role, or `pg_signal_backend`.
 */
export async function endBlockers(db: Queryable, { schema, pipeline }: Scope, ms: number): Promise<string[]> {
  const rows = await db.query<{ pid: string }>(
    `WITH lockers AS MATERIALIZED (
       SELECT DISTINCT activity.pid
       FROM (
         SELECT tableoid, xmax AS locker FROM "${schema}".offsets WHERE pipeline = $1
         UNION ALL
         SELECT tableoid, xmax FROM "${schema}".pipelines WHERE name = $1
         UNION ALL
         SELECT tableoid, xmax FROM "${schema}".leases WHERE pipeline = $1 AND ended_at IS NULL
         UNION ALL
         SELECT tableoid, xmax FROM "${schema}".lease_writes
         WHERE lease IN (SELECT id FROM "${schema}".leases WHERE pipeline = $1 AND ended_at IS NULL)
       ) AS locked
       JOIN pg_stat_activity AS activity ON activity.backend_xid = locked.locker
       JOIN pg_locks AS held ON held.pid = activity.pid AND held.relation = locked.tableoid
       WHERE activity.datname = current_database()
         AND coalesce(activity.xact_start <= now() - $2 * interval '1 ms', true)
     )
     SELECT pid FROM lockers WHERE pg_terminate_backend(pid)`,
    [pipeline, ms],
  )
  return rows.map(({ pid }) => pid)
}
