import {
  type ManagedPosition,
  type NewPosition,
  NO_EPOCH,
  partitionKey,
  type SourcePartition,
} from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { among, readOffsets } from '../sql/read-offsets.ts'
import { asJson, type Scope } from '../sql/scope.ts'
import { markReread } from './mark-reread.ts'

type LogRow = Record<'source' | 'topic' | 'partition' | 'until' | 'received', string> & {
  checkpoint: string | null
}

const NOBODY = '00000000-0000-0000-0000-000000000000'

/** The offsets, with the end of the log that files and receivers keep in the store. */
export async function readPositions(db: Queryable, scope: Scope): Promise<ManagedPosition[]> {
  const { schema, pipeline } = scope
  const rows = await db.query<LogRow>(
    `SELECT source, topic, partition, next_offset AS until, true AS received, checkpoint
     FROM "${schema}".receivers WHERE pipeline = $1
     UNION ALL
     SELECT source, topic, 0, log.end_offset, false, NULL
     FROM "${schema}".file_logs AS log JOIN "${schema}".offsets USING (pipeline, source, topic)
     WHERE pipeline = $1 AND id = fingerprint`,
    [pipeline],
  )
  const logs = new Map(rows.map((row) => [partitionKey({ ...row, partition: Number(row.partition) }), row]))
  return (await readOffsets(db, scope)).map((position) => {
    const log = logs.get(partitionKey(position))
    // A receiver that copies another source keeps that source's fingerprint as its checkpoint.
    const fingerprint = position.fingerprint ?? log?.checkpoint ?? null
    return {
      ...position,
      fingerprint,
      loggedUntil: log && BigInt(log.until),
      isReceived: log?.received === 't',
    }
  })
}

/** Sets offsets by deleting and inserting their rows, so that no pin or known end of the old offset remains. */
export async function setPositions(
  db: Queryable,
  scope: Scope,
  positions: readonly NewPosition[],
): Promise<void> {
  await markReread(db, scope, positions)
  await removePositions(db, scope, positions)
  await db.query(
    `INSERT INTO "${scope.schema}".offsets (pipeline, source, topic, partition, next_offset, fingerprint, epoch, owner)
     SELECT $1, *, $3, $4
     FROM json_to_recordset($2) AS (source text, topic text, partition integer, "offset" bigint, fingerprint text)`,
    [scope.pipeline, asJson(positions), NO_EPOCH, NOBODY],
  )
}

/**
 * Deletes offsets, with their receivers' logs. The row in `receivers` is deleted before the log's rows, because that
 * waits for an append in flight and fails any later one.
 */
export async function removePositions(
  db: Queryable,
  { schema, pipeline }: Scope,
  partitions: readonly SourcePartition[],
): Promise<void> {
  for (const table of ['offsets', 'receivers', 'receiver_log']) {
    await db.query(`DELETE FROM "${schema}".${table} WHERE pipeline = $1 AND ${among('$2')}`, [
      pipeline,
      asJson(partitions),
    ])
  }
}
