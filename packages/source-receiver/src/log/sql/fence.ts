import { OncewardError } from '@onceward/core'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { LogClaim } from './log-key.ts'

/** Any other holder of the lock belongs to an attempt that is over, so it is not waited for long. */
const LOCK_TIMEOUT = '1s'

const lockName = ({ schema }: PostgresTransaction, { pipeline, source }: LogClaim): string =>
  `onceward receiver ${schema} ${pipeline} ${source}`

const isOwner = (schema: string): string =>
  `EXISTS (SELECT FROM "${schema}".offsets WHERE (pipeline, source, epoch) = ($1, $2, $3))`

/**
 * Starts every transaction that changes the log: takes the log's lock, and then checks that this worker's
 * epoch is still the stored one. A successor takes the same lock before it reads the heads. So either the
 * successor sees this write, or its claim came first and this check fails.
 *
 * The offset rows are read but not locked, so a batch that is committing does not hold up an append.
 */
export async function fence(db: PostgresTransaction, logClaim: LogClaim): Promise<void> {
  await db.query(
    `SELECT set_config('lock_timeout', '${LOCK_TIMEOUT}', true), pg_advisory_xact_lock(hashtextextended($1, 0))`,
    [lockName(db, logClaim)],
  )
  const { pipeline, source, epoch } = logClaim
  const [owned] = await db.query<object>(`SELECT WHERE ${isOwner(db.schema)}`, [pipeline, source, epoch])
  if (!owned) throw logChanged(logClaim)
}

/** This error makes the engine claim again, and so learn whether this worker may go on. */
export function logChanged({ source }: LogClaim): OncewardError {
  return new OncewardError('STORE_CHANGED', `The log of '${source}' is not as this worker left it`, {
    remedy: 'After a takeover, a restore or a failover this is expected.',
  })
}

/**
 * Ends the PostgreSQL backend that holds the log's lock, and returns its process id. Does nothing if this
 * worker is no longer the owner.
 */
export async function endLocker(db: PostgresTransaction, logClaim: LogClaim): Promise<string | undefined> {
  const [ended] = await db.query<{ pid: string }>(
    `WITH locker AS MATERIALIZED (
       SELECT pid FROM pg_locks JOIN pg_database ON pg_database.oid = database
       WHERE datname = current_database() AND locktype = 'advisory' AND granted AND objsubid = 1
         AND (classid::bigint << 32 | objid::bigint) = hashtextextended($4, 0) AND ${isOwner(db.schema)}
     )
     SELECT pid FROM locker WHERE pg_terminate_backend(pid)`,
    [logClaim.pipeline, logClaim.source, logClaim.epoch, lockName(db, logClaim)],
  )
  return ended?.pid
}
