import { OncewardError } from '@onceward/core'
import { LOCK_NOT_AVAILABLE, sqlStateOf } from '../connection/failures.ts'
import { exclusively } from '../migrations/migrate.ts'
import type { Access } from '../sql/access.ts'

/**
 * How PostgreSQL fails the loser when two transactions create or replace one object: a duplicate in the catalog, a
 * duplicate schema, table, type or function, or "tuple concurrently updated".
 */
const RACE_STATES: readonly unknown[] = ['23505', '42P06', '42P07', '42710', '42723', 'XX000']
const MAX_TRIES = 5

/**
 * Runs the user's `setup`, one at a time in each schema. Setups of other schemas run beside it and may create the same
 * tables, so one that loses such a race runs again. It waits at most `maxWaitMs` for a lock, so that its backend ends
 * even if the worker has been killed meanwhile.
 */
export async function runSetup(
  { database, scope, settings: { setup } }: Access,
  maxWaitMs: number,
): Promise<void> {
  if (!setup) return
  for (let tries = 1; ; tries++) {
    try {
      const limits = { lock_timeout: Math.ceil(maxWaitMs) }
      return await exclusively(database, scope.schema, (transaction) => transaction.withKnex(setup), limits)
    } catch (error) {
      const state = sqlStateOf(error)
      if (state === LOCK_NOT_AVAILABLE) throw blocked(error as OncewardError)
      if (tries === MAX_TRIES || !RACE_STATES.includes(state)) throw error
    }
  }
}

const blocked = ({ reason, cause }: OncewardError): OncewardError =>
  new OncewardError('STORE_UNAVAILABLE', `The store's setup could not get a lock: ${reason}`, {
    remedy:
      'Look in pg_stat_activity for a long transaction on its tables, or for another setup in this schema.',
    cause,
  })
