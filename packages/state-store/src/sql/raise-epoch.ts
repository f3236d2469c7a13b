import { type ClaimRequest, claimedPartitions, nextEpoch } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { beginLease } from './lease-rows.ts'
import { among, readOffsets } from './read-offsets.ts'
import { asJson, type Ownership, type Scope } from './scope.ts'

type Row = Record<'epoch' | 'generation' | 'revision', string> & Record<'owner' | 'layout', string | null>

/**
 * The heart of a claim: raises the epoch, writes it to the claimed offset rows, and begins a lease. It waits for a
 * commit in flight on those rows, and later commits of former owners fail the fence. The rows' known ends are cleared,
 * or a partition that is no longer read would show its last lag for ever.
 */
export async function raiseEpoch(db: Queryable, scope: Scope, request: ClaimRequest): Promise<Ownership> {
  const { schema, pipeline } = scope
  const { worker, startPositions, share, replayOnly } = request

  // Locking the pipeline's row makes claims take turns. Commits never touch that row.
  const [row] = await db.query<Row>(
    `INSERT INTO "${schema}".pipelines (name) VALUES ($1)
     ON CONFLICT (name) DO UPDATE SET name = excluded.name
     RETURNING epoch, owner, layout, generation, revision`,
    [pipeline],
  )
  const before = { ...(row as Row), epoch: BigInt(row?.epoch ?? 0), revision: Number(row?.revision) }
  const epoch = nextEpoch(before, request)
  const owner = (replayOnly && before.owner) || worker
  const layout = replayOnly ? before.layout : (share?.layout ?? null)

  const only = share && claimedPartitions(before, await readOffsets(db, scope), request)
  await readOffsets(db, scope, { only, lock: true })
  await db.query(
    `WITH claimed AS (
       UPDATE "${schema}".pipelines SET epoch = $2, owner = $3, layout = $5, claimed_at = now(),
         profile = coalesce($7, profile)
       WHERE name = $1
     ), taken AS (
       UPDATE "${schema}".offsets SET epoch = $2, owner = $3, end_offset = NULL WHERE pipeline = $1 AND ${among('$6')}
     )
     INSERT INTO "${schema}".offsets (pipeline, source, topic, partition, next_offset, fingerprint, epoch, owner)
     SELECT $1, source, topic, partition, "offset", fingerprint, $2, $3
     FROM json_to_recordset($4) AS fresh (source text, topic text, partition integer, "offset" bigint, fingerprint text)
     WHERE NOT EXISTS (
       SELECT FROM "${schema}".offsets AS stored
       WHERE (stored.pipeline, stored.source, stored.topic, stored.partition) = ($1, fresh.source, fresh.topic, fresh.partition)
     )`,
    [pipeline, epoch, owner, asJson(startPositions), layout, only ? asJson(only) : null, request.profile],
  )
  return {
    ...scope,
    lease: await beginLease(db, scope, { epoch, worker, held: share?.partitions, taken: only }),
    owner,
    epoch,
    generation: Number(before.generation),
    revision: before.revision,
    only: share?.partitions,
  }
}
