import { NO_EPOCH } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { readOffsets } from './read-offsets.ts'
import { awaitRewrites } from './rewrites.ts'
import type { Scope } from './scope.ts'

/**
 * Fences all workers of a pipeline, for a command. It takes the locks of a claim, in the same order, so it waits for
 * commits in flight and fails all later ones. The pipeline keeps its epoch and owner, so whoever could claim before
 * still can.
 */
export async function endLeases(db: Queryable, scope: Scope): Promise<void> {
  const { schema, pipeline } = scope
  await db.query(
    `INSERT INTO "${schema}".pipelines AS known (name, revision) VALUES ($1, 1)
     ON CONFLICT (name) DO UPDATE SET revision = known.revision + 1`,
    [pipeline],
  )
  await readOffsets(db, scope, { lock: true })
  await db.query(`UPDATE "${schema}".offsets SET epoch = $2 WHERE pipeline = $1`, [pipeline, NO_EPOCH])
  await db.query(`UPDATE "${schema}".leases SET ended_at = now() WHERE pipeline = $1 AND ended_at IS NULL`, [
    pipeline,
  ])
  await awaitRewrites(db, scope)
}
