import type { OffsetRange } from '@onceward/core'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Ownership, type Scope } from './scope.ts'

export async function insertGaps(
  db: Queryable,
  scope: Scope & Pick<Ownership, 'generation'>,
  gaps: readonly OffsetRange[],
): Promise<void> {
  if (gaps.length === 0) return
  await db.query(
    `INSERT INTO "${scope.schema}".gaps (pipeline, generation, source, topic, partition, from_offset, until_offset)
     SELECT $1, $2, *
     FROM json_to_recordset($3) AS (source text, topic text, partition integer, "from" bigint, until bigint)`,
    [scope.pipeline, scope.generation, asJson(gaps)],
  )
}
