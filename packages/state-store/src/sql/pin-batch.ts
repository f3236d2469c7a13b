// A pinned batch is stored in the column `offsets.plan`, as JSON with these fields. It is a stored format.

import type { PinnedBatch, PinnedPosition } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'
import { asJson } from './scope.ts'

interface StoredPin {
  readonly until: string
  readonly time: number
  readonly caughtUp: boolean
  readonly beats: boolean
}

export function pinOf(json: string): PinnedBatch {
  const { until, time, caughtUp, beats } = JSON.parse(json) as StoredPin
  return { until: BigInt(until), time, caughtUp, isRegular: beats }
}

const storedPin = ({ until, time, caughtUp, isRegular }: PinnedBatch): StoredPin => ({
  until: String(until),
  time,
  caughtUp,
  beats: isRegular,
})

/** Stores a pinned batch. The fence must have been passed. */
export async function pinBatch(
  db: Queryable,
  { schema, pipeline }: Scope,
  partitions: readonly PinnedPosition[],
): Promise<void> {
  await db.query(
    `UPDATE "${schema}".offsets AS stored SET plan = next.plan
     FROM json_to_recordset($2) AS next (source text, topic text, partition integer, plan jsonb)
     WHERE (stored.pipeline, stored.source, stored.topic, stored.partition) = ($1, next.source, next.topic, next.partition)`,
    [pipeline, asJson(partitions.map(({ pinned, ...each }) => ({ ...each, plan: storedPin(pinned) })))],
  )
}
