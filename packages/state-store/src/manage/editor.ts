import type { StoreEditor } from '@onceward/core/connector'
import type { Connection } from '../connection/transaction.ts'
import { DEAD_AFTER_MS } from '../overview/read-vitals.ts'
import { readOffsets } from '../sql/read-offsets.ts'
import type { Scope } from '../sql/scope.ts'
import { lettersOf } from './letters.ts'
import { dateOf, millisecondsOf } from './times.ts'

type Row = Record<'generation' | 'epoch', string> & { paused_at: string | null }

/** The operations of commands, bound to a transaction. In a read-only one, the server refuses those that write. */
export async function editorOf(db: Connection, scope: Scope): Promise<StoreEditor | undefined> {
  const { schema, pipeline } = scope
  const [row] = await db.query<Row>(
    `SELECT generation, epoch, ${millisecondsOf('paused_at')} AS paused_at FROM "${schema}".pipelines WHERE name = $1`,
    [pipeline],
  )
  if (!row) return undefined
  return {
    transaction: db,
    generation: Number(row.generation),
    epoch: BigInt(row.epoch),
    letters: lettersOf(db, scope, Number(row.generation)),
    hasRun: row.epoch !== '0',
    pausedAt: dateOf(row.paused_at),
    async hasWorkers() {
      const alive = await db.query<object>(
        `SELECT FROM "${schema}".workers WHERE pipeline = $1
         AND state NOT IN ('stopped', 'failed') AND seen_at >= now() - interval '${DEAD_AFTER_MS} ms'`,
        [pipeline],
      )
      return alive.length > 0
    },
    positions: () => readOffsets(db, scope),
    async setPaused(paused) {
      await db.query(
        `UPDATE "${schema}".pipelines SET paused_at = CASE WHEN $2 THEN coalesce(paused_at, now()) END WHERE name = $1`,
        [pipeline, paused],
      )
    },
  }
}
