import { setImmediate as nextTurn } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import type { Knex } from 'knex'
import type { Client } from 'pg'
import { driverError, isServerError } from './failures.ts'
import { QueryGate } from './query-gate.ts'
import { watchUnsentWrites } from './unsent-writes.ts'

// Keeps users' SQL from committing output without its offsets. PostgreSQL evaluates a cursor WITH HOLD at COMMIT, and
// this one fails when it is evaluated, so no commit succeeds while it is open. Closing it without an error also proves
// that the transaction is still the same one, and has not failed.
const FORBID_COMMIT = `DECLARE onceward_guard CURSOR WITH HOLD FOR SELECT current_setting('onceward_forbids.commit')`
const ALLOW_COMMIT = 'CLOSE onceward_guard'

/** Runs `work` on a knex handle for the open transaction, and throws unless all its queries took effect. */
export async function lendToUser(
  client: Client,
  knex: Knex,
  work: (trx: Knex.Transaction) => unknown,
): Promise<void> {
  await client.query(FORBID_COMMIT)
  const gate = new QueryGate(client)
  // While the gate is shut, it answers knex's own BEGIN and COMMIT itself.
  const trx = await knex.transaction(null, { connection: gate })
  trx.executionPromise.catch(() => {})
  const unsentWrites = watchUnsentWrites(trx)

  gate.open()
  const outcome = await new Promise((resolve) => resolve(work(trx))).then(
    () => undefined,
    (error: unknown) => ({ error }),
  )
  const answered = gate.answered
  // knex sends a query a few microtasks after it is started, so wait for any that `work` did not await.
  await nextTurn()
  const unawaited = gate.sent > answered || unsentWrites()
  const ended = await gate.shut()
  if (!trx.isCompleted()) await trx.commit()

  if (ended)
    throw misuse('ended the transaction', 'Leave COMMIT and ROLLBACK to Onceward. Savepoints are fine.')
  if (outcome) throw blame(outcome.error, gate.lastFailure)
  if (unawaited) throw misuse('returned before all its queries had run', 'Await every query.')
  await client.query(ALLOW_COMMIT).catch((error: unknown) => {
    const failure = driverError(gate.lastFailure ?? error)
    if (failure.transient) throw failure
    if (!isServerError(error)) throw error
    throw misuse(
      `left the transaction failed or replaced: ${failure.reason}`,
      'Let database errors propagate, or catch them around a nested trx.transaction().',
      failure.cause,
    )
  })
}

function misuse(what: string, remedy: string, cause?: unknown): OncewardError {
  return new OncewardError('TRANSACTION_MISUSED', `Your SQL ${what}`, {
    remedy: `Nothing was committed. ${remedy}`,
    cause,
  })
}

/** Classifies an error from users' code. A lost connection is retried even if that code has wrapped its error. */
function blame(thrown: unknown, lastFailure: unknown): OncewardError {
  if (thrown instanceof OncewardError) return thrown
  const outage = lastFailure && driverError(lastFailure)
  if (outage instanceof OncewardError && outage.transient) return outage
  const failure = isServerError(thrown) ? driverError(thrown) : undefined
  if (failure && failure.code !== 'DATA_REJECTED') return failure
  return new OncewardError('SQL_FAILED', failure?.reason ?? `Your SQL function threw: ${messageOf(thrown)}`, {
    remedy:
      'The batch was rolled back. Fix the cause and restart, or throw a TransientError to have it retried.',
    cause: thrown,
  })
}
