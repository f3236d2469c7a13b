import { SHUFFLE } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from '../sql/scope.ts'
import { dropState } from './state.ts'

/**
 * The store's part of a reset. It deletes the state, the pins and the shuffle's outbox entries, but keeps other
 * committed output in the outbox. Dead letters leave the replay queue, since their records are read again.
 */
export async function beginGeneration(db: Queryable, scope: Scope): Promise<void> {
  const { schema, pipeline } = scope
  await dropState(db, scope)
  await db.query(
    `WITH unsent AS (DELETE FROM "${schema}".outbox WHERE pipeline = $1 AND channel = $2),
       unpinned AS (UPDATE "${schema}".offsets SET plan = NULL WHERE pipeline = $1),
       unqueued AS (UPDATE "${schema}".dead_letters SET queued = false, plan = NULL WHERE pipeline = $1 AND queued)
     UPDATE "${schema}".pipelines SET generation = generation + 1 WHERE name = $1`,
    [pipeline, SHUFFLE],
  )
}
