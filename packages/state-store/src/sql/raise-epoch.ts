import { type ClaimRequest, nextEpoch } from '@onceward/core/connector'
import type { Queryable } from '../connection/transaction.ts'
import { readOffsets } from './read-offsets.ts'
import { asJson, type Ownership, type Scope } from './scope.ts'

/** Takes all of a pipeline's partition rows. It waits for a commit that is in flight, and fences the rest. */
export async function raiseEpoch(db: Queryable, scope: Scope, request: ClaimRequest): Promise<Ownership> {
  const { schema, pipeline } = scope
  const { worker: owner, startPositions } = request

  // Claims queue on this row. Commits never touch it.
  const [before] = await db.query<{ epoch: string; owner: string | null; generation: string }>(
    `INSERT INTO "${schema}".pipelines (name) VALUES ($1)
     ON CONFLICT (name) DO UPDATE SET name = excluded.name
     RETURNING epoch, owner, generation`,
    [pipeline],
  )
  const epoch = nextEpoch({ epoch: BigInt(before?.epoch ?? 0), owner: before?.owner ?? null }, request)

  await readOffsets(db, scope, 'FOR UPDATE')
  await db.query(
    `WITH claimed AS (
       UPDATE "${schema}".pipelines SET epoch = $2, owner = $3, claimed_at = now() WHERE name = $1
     ), taken AS (
       UPDATE "${schema}".offsets SET epoch = $2, owner = $3 WHERE pipeline = $1
     )
     INSERT INTO "${schema}".offsets (pipeline, source, topic, partition, next_offset, fingerprint, epoch, owner)
     SELECT $1, source, topic, partition, "offset", fingerprint, $2, $3
     FROM json_to_recordset($4) AS fresh (source text, topic text, partition integer, "offset" bigint, fingerprint text)
     WHERE NOT EXISTS (
       SELECT FROM "${schema}".offsets AS stored
       WHERE (stored.pipeline, stored.source, stored.topic, stored.partition) = ($1, fresh.source, fresh.topic, fresh.partition)
     )`,
    [pipeline, epoch, owner, asJson(startPositions)],
  )
  return { ...scope, owner, epoch, generation: Number(before?.generation) }
}
