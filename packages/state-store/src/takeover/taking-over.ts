import { OncewardError } from '@onceward/core'
import { LOCK_NOT_AVAILABLE, sqlStateOf } from '../connection/failures.ts'
import type { Connection } from '../connection/transaction.ts'
import { WHILE_STARTING } from '../migrations/migrate.ts'
import { pendingMigrations } from '../migrations/schema-version.ts'
import type { Access } from '../sql/access.ts'
import { endBlockers } from '../sql/end-blockers.ts'

/** A transaction that locks the pipeline's rows. If a frozen worker holds them, its backend is ended. */
export async function takingOver<Result>(
  access: Access,
  work: (transaction: Connection) => Promise<Result>,
): Promise<Result> {
  const { database, scope } = access
  // statement_timeout is off: a short one of the role would end the wait before the lock's holder counts as frozen.
  const settings = {
    ...WHILE_STARTING,
    lock_timeout: access.settings.takeoverTimeoutMs,
    statement_timeout: 0,
  }
  const attempt = (): Promise<Result> =>
    database.transaction(async (transaction) => {
      // A migration locks this table exclusively, so none can run between the version check and the commit.
      await transaction.query(`LOCK TABLE "${scope.schema}".pipelines IN ROW EXCLUSIVE MODE`)
      await pendingMigrations(transaction, scope.schema)
      return work(transaction)
    }, settings)
  try {
    return await attempt()
  } catch (error) {
    if (sqlStateOf(error) !== LOCK_NOT_AVAILABLE) throw error
    await evict(access)
    return attempt()
  }
}

async function evict({ database, scope, settings, logger }: Access): Promise<void> {
  const backends = await endBlockers(database, scope, settings.takeoverTimeoutMs).catch(
    (error: OncewardError) => {
      if (error.code !== 'ACCESS_DENIED') throw error
      throw new OncewardError(
        'STORE_UNAVAILABLE',
        `The offsets are locked, and their locker cannot be ended: ${error.reason}`,
        {
          remedy: 'Run all workers under one role, or grant this one pg_signal_backend.',
          cause: error.cause,
        },
      )
    },
  )
  if (backends.length > 0) {
    logger.warn(
      { backends },
      `Ended PostgreSQL backend ${backends.join(', ')}, which kept the offsets locked.`,
    )
  }
}
