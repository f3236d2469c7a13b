import { OncewardError } from '@onceward/core'
import type { SourceContext } from '@onceward/core/connector'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'
import { endLocker, fence } from './sql/fence.ts'
import type { LogClaim } from './sql/log-key.ts'

type Work<Result> = (db: PostgresTransaction) => Promise<Result>

const LOCK_NOT_AVAILABLE = '55P03'

/**
 * The last write of each attempt, by source name. Readers that share a name share a lock, so their writes are
 * queued here and do not time each other out.
 */
const lastWrites = new WeakMap<SourceContext, Map<string, Promise<unknown>>>()

export function inStore<Result>(context: SourceContext, work: Work<Result>): Promise<Result> {
  return context.transaction((transaction) => {
    if (transaction.kind === 'postgres') return work(asPostgres(transaction))
    throw new OncewardError(
      'INVALID_PIPELINE',
      `A receiver cannot keep its log in a ${transaction.kind} store`,
      {
        remedy: 'Give the pipeline a postgresStore(), or run it with testPipeline().',
      },
    )
  })
}

/**
 * Runs `work` behind the fence, after this attempt's earlier writes. If a stale backend holds the lock, it
 * ends that backend and tries once more.
 */
export function writeInOrder<Result>(
  context: SourceContext,
  logClaim: LogClaim,
  work: Work<Result>,
): Promise<Result> {
  const last = lastWrites.get(context) ?? new Map<string, Promise<unknown>>()
  const write = (): Promise<Result> => inStore(context, (db) => fence(db, logClaim).then(() => work(db)))
  const result = (last.get(logClaim.source) ?? Promise.resolve())
    .then(write)
    .catch(async (error: Error & { cause?: { code?: string } }) => {
      if (error.cause?.code !== LOCK_NOT_AVAILABLE) throw error
      await takeLock(context, logClaim)
      return write()
    })
  lastWrites.set(context, last.set(logClaim.source, Promise.allSettled([result])))
  return result
}

async function takeLock(context: SourceContext, logClaim: LogClaim): Promise<void> {
  const { source } = logClaim
  const backend = await inStore(context, (db) => endLocker(db, logClaim)).catch((error: OncewardError) => {
    if (error.code !== 'ACCESS_DENIED') throw error
    const reason = `The log of '${source}' is locked, and its locker cannot be ended: ${error.reason}`
    throw new OncewardError('STORE_UNAVAILABLE', reason, {
      remedy: 'Run all workers under one role, or grant this one pg_signal_backend.',
    })
  })
  if (backend) {
    const message = `Ended PostgreSQL backend ${backend}, which kept the log of '${source}' locked.`
    context.logger.warn({ source, backend }, message)
  }
}
