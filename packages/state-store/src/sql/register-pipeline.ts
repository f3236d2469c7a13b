import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

/** Gives a new pipeline its id. For a known one it only reads, so it never waits for a claim. */
export async function registerPipeline(
  db: Queryable,
  scope: Scope,
): Promise<{ pipelineId: string; firstRun: boolean }> {
  const { schema, pipeline } = scope
  const [known] = await db.query<{ id: string; epoch: string }>(
    `SELECT id, epoch FROM "${schema}".pipelines WHERE name = $1`,
    [pipeline],
  )
  if (known) return { pipelineId: known.id, firstRun: known.epoch === '0' }
  await db.query(`INSERT INTO "${schema}".pipelines (name) VALUES ($1) ON CONFLICT DO NOTHING`, [pipeline])
  return registerPipeline(db, scope)
}
