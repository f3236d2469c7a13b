import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { LogClaim, LogKey } from './log-key.ts'

/** Where the log of a source with one partition starts. */
export async function firstOffset(db: PostgresTransaction, { pipeline, source }: LogKey): Promise<bigint> {
  const [first] = await db.query<{ start: string }>(
    `SELECT coalesce(
       (SELECT min(from_offset) FROM "${db.schema}".receiver_log WHERE (pipeline, source) = ($1, $2)),
       (SELECT min(next_offset) FROM "${db.schema}".receivers WHERE (pipeline, source) = ($1, $2)),
       0
     ) AS start`,
    [pipeline, source],
  )
  return BigInt(first?.start ?? 0)
}

/** Whether another run has claimed the log since. */
export async function hasSuccessor(db: PostgresTransaction, logClaim: LogClaim): Promise<boolean> {
  const successors = await db.query(
    `SELECT FROM "${db.schema}".receivers WHERE (pipeline, source) = ($1, $2) AND epoch > $3 AND owner <> $4`,
    [logClaim.pipeline, logClaim.source, logClaim.epoch, logClaim.owner],
  )
  return successors.length > 0
}
