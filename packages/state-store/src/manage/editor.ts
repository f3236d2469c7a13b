import type { StoreEditor } from '@onceward/core/internal'
import type { Connection } from '../connection/transaction.ts'
import { DEAD_AFTER_MS } from '../overview/read-vitals.ts'
import { insertGaps } from '../sql/insert-gaps.ts'
import { outboxOf } from '../sql/outbox.ts'
import type { Scope } from '../sql/scope.ts'
import { dateOf, millisecondsOf } from '../sql/times.ts'
import { readActivity } from './activity.ts'
import { beginGeneration } from './begin-generation.ts'
import { lettersOf } from './letters.ts'
import { oldestEntries } from './oldest-entries.ts'
import { readPositions, removePositions, setPositions } from './positions.ts'
import { stateViewOf } from './state.ts'

type Row = Record<'generation' | 'epoch', string> & { paused_at: string | null }

/** The operations of commands, bound to a transaction. In a read-only one, the server refuses those that write. */
export async function editorOf(db: Connection, scope: Scope): Promise<StoreEditor | undefined> {
  const { schema, pipeline } = scope
  const [row] = await db.query<Row>(
    `SELECT generation, epoch, ${millisecondsOf('paused_at')} AS paused_at FROM "${schema}".pipelines WHERE name = $1`,
    [pipeline],
  )
  if (!row) return undefined
  const generation = Number(row.generation)
  return {
    transaction: db,
    generation,
    epoch: BigInt(row.epoch),
    letters: lettersOf(db, scope, generation),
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
    positions: () => readPositions(db, scope),
    activity: () => readActivity(db, scope),
    ...stateViewOf(db, scope),
    oldestEntries: (limit) => oldestEntries(db, scope, limit),
    setPositions: (positions) => setPositions(db, scope, positions),
    removePositions: (partitions) => removePositions(db, scope, partitions),
    addGaps: (gaps) => insertGaps(db, { ...scope, generation }, gaps),
    beginGeneration: () => beginGeneration(db, scope),
    async dropEntries(entries) {
      for (const { output, token } of entries) await outboxOf(db, scope).remove(output, [token])
    },
    async setPaused(paused) {
      await db.query(
        `UPDATE "${schema}".pipelines SET paused_at = CASE WHEN $2 THEN coalesce(paused_at, now()) END WHERE name = $1`,
        [pipeline, paused],
      )
    },
  }
}
