import type { Inspection } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

/** Gives a new pipeline its id. For a known one it only reads, so it never waits for a claim. */
export async function registerPipeline(db: Queryable, scope: Scope): Promise<Omit<Inspection, 'positions'>> {
  const { schema, pipeline } = scope
  const [known] = await db.query<Record<'id' | 'generation' | 'epoch' | 'revision' | 'paused', string>>(
    `SELECT id, generation, epoch, revision, paused_at IS NOT NULL AS paused
     FROM "${schema}".pipelines WHERE name = $1`,
    [pipeline],
  )
  if (known)
    return {
      pipelineId: known.id,
      generation: Number(known.generation),
      epoch: BigInt(known.epoch),
      firstRun: known.epoch === '0',
      revision: Number(known.revision),
      paused: known.paused === 't',
    }
  await db.query(`INSERT INTO "${schema}".pipelines (name) VALUES ($1) ON CONFLICT DO NOTHING`, [pipeline])
  return registerPipeline(db, scope)
}
