import type { BatchInfo, Sink } from '@onceward/core'
import type { SinkBuffer } from '@onceward/core/connector'
import { checkFunction, checkName } from '@onceward/core/internal'
import { asPostgres } from '@onceward/state-store/connector'
import type { Knex } from 'knex'

/**
 * Runs your own SQL in the batch's transaction, once for each batch that has items. Await every query, and
 * let errors propagate. `write` may be called again after a rollback, so it must have no other effects.
 *
 * @example
 * ```ts
 * import { sql } from '@onceward/sink-postgres'
 *
 * payments.to(
 *   sql('mark-paid', async (trx, items) => {
 *     const ids = items.map(({ id }) => id)
 *     await trx('invoices').whereRaw('payment_id = ANY(?)', [ids]).update({ paid: true })
 *   }),
 * )
 * ```
 */
export function sql<T>(
  name: string,
  write: (trx: Knex.Transaction, items: readonly T[], batch: BatchInfo) => unknown,
): Sink<T> {
  checkName('The name of sql()', name)
  checkFunction('The second argument of sql()', write)
  const buffer = (): SinkBuffer<T> => {
    const items: T[] = []
    return {
      add: (item) => void items.push(item),
      truncate(count) {
        items.length = count
      },
      write: (transaction, batch) => asPostgres(transaction).withKnex((trx) => write(trx, [...items], batch)),
    }
  }
  return {
    name,
    delivery: 'transactional',
    async open({ transaction }) {
      await transaction(async (open) => asPostgres(open))
      return { buffer }
    },
  }
}
