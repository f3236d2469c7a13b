import type { Queryable } from '../connection/transaction.ts'

/** How the server replicates, as far as this role can see. */
export interface Replication {
  /** `synchronous_standby_names`. Empty if no commit waits for a replica. */
  readonly synchronousNames: string
  /** The `application_name` of each standby server that is connected. */
  readonly replicas: readonly string[]
  /** A synchronous replica is connected. It is also true if this role cannot tell. */
  readonly hasSynchronous: boolean
  /** The longest that a commit of this database has been waiting for the synchronous replica. */
  readonly waitingMs: number
  /** The role may see how far each replica has come. */
  readonly seesProgress: boolean
}

/**
 * SQL for the replicas that could be promoted. It leaves out logical subscribers, which are connected to a database,
 * and backup tools, which apply no log. A role without `pg_read_all_stats` sees only names, and null for the state.
 */
export const STANDBYS = `FROM pg_stat_replication AS sender
  WHERE (sender.state IS NULL OR sender.replay_lsn IS NOT NULL)
    AND EXISTS (SELECT FROM pg_stat_activity AS activity WHERE activity.pid = sender.pid AND activity.datid IS NULL)`

export async function readReplication(db: Queryable): Promise<Replication> {
  const [server] = await db.query<Record<'names' | 'may_read' | 'sees_all', string>>(
    `SELECT current_setting('synchronous_standby_names') AS names, pg_has_role('pg_read_all_stats', 'USAGE') AS sees_all,
       has_table_privilege('pg_stat_replication', 'SELECT') AND has_table_privilege('pg_stat_activity', 'SELECT') AS may_read`,
  )
  const synchronousNames = server?.names ?? ''
  if (server?.may_read !== 't')
    return { synchronousNames, replicas: [], hasSynchronous: true, waitingMs: 0, seesProgress: false }
  const [found] = await db.query<Record<'replicas' | 'synchronous' | 'waiting_ms', string | null>>(
    `SELECT (SELECT json_agg(application_name ORDER BY application_name) ${STANDBYS}) AS replicas,
       EXISTS (SELECT FROM pg_stat_replication WHERE coalesce(sync_state IN ('sync', 'quorum'), true)) AS synchronous,
       (SELECT 1000 * extract(epoch FROM clock_timestamp() - min(query_start)) FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event = 'SyncRep') AS waiting_ms`,
  )
  return {
    synchronousNames,
    replicas: JSON.parse(found?.replicas ?? '[]'),
    hasSynchronous: found?.synchronous === 't',
    waitingMs: Number(found?.waiting_ms),
    seesProgress: server.sees_all === 't',
  }
}
