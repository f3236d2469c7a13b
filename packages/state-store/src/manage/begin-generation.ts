import { SHUFFLE } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from '../sql/scope.ts'
import { dropState } from './state.ts'

/**
 * Committed output stays in the outbox, but what was on its way between workers goes with the state. Dead letters
 * leave the queue for replay, since their records are read again.
 */
export async function beginGeneration(db: Queryable, scope: Scope): Promise<void> {
  const { schema, pipeline } = scope
  await dropState(db, scope)
  await db.query(
    `WITH unsent AS (DELETE FROM "${schema}".outbox WHERE pipeline = $1 AND channel = $2),
       unplanned AS (UPDATE "${schema}".offsets SET plan = NULL WHERE pipeline = $1),
       unqueued AS (UPDATE "${schema}".dead_letters SET queued = false, plan = NULL WHERE pipeline = $1 AND queued)
     UPDATE "${schema}".pipelines SET generation = generation + 1 WHERE name = $1`,
    [pipeline, SHUFFLE],
  )
}
