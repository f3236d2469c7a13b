import { type Logger, OncewardError } from '@onceward/core'
import type { Database } from './connection/database.ts'
import { sqlStateOf } from './connection/failures.ts'
import type { Connection } from './connection/transaction.ts'
import { WHILE_STARTING } from './migrations/migrate.ts'
import { endBlockers } from './sql/end-blockers.ts'
import type { Scope } from './sql/scope.ts'

const LOCK_NOT_AVAILABLE = '55P03'

interface Takeover {
  readonly scope: Scope
  readonly takeoverTimeoutMs: number
  readonly logger: Logger
}

/** A transaction that locks the pipeline's rows. If a frozen worker holds them, its backend is ended. */
export async function takingOver<Result>(
  database: Database,
  takeover: Takeover,
  work: (transaction: Connection) => Promise<Result>,
): Promise<Result> {
  const settings = { ...WHILE_STARTING, lock_timeout: takeover.takeoverTimeoutMs }
  try {
    return await database.transaction(work, settings)
  } catch (error) {
    if (sqlStateOf(error) !== LOCK_NOT_AVAILABLE) throw error
    await evict(database, takeover)
    return database.transaction(work, settings)
  }
}

async function evict(database: Database, { scope, takeoverTimeoutMs, logger }: Takeover): Promise<void> {
  const backends = await endBlockers(database, scope, takeoverTimeoutMs).catch((error: OncewardError) => {
    if (error.code !== 'ACCESS_DENIED') throw error
    throw new OncewardError(
      'STORE_UNAVAILABLE',
      `The offsets are locked, and their locker cannot be ended: ${error.reason}`,
      { remedy: 'Run all workers under one role, or grant this one pg_signal_backend.', cause: error.cause },
    )
  })
  if (backends.length > 0) {
    logger.warn(
      { backends },
      `Ended PostgreSQL backend ${backends.join(', ')}, which kept the offsets locked.`,
    )
  }
}
