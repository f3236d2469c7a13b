import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

/** Deletes the offsets of a source, and the state of the operator with the same name. */
export async function forgetSource(db: Queryable, { schema, pipeline }: Scope, name: string): Promise<void> {
  await db.query(
    `WITH forgotten AS (DELETE FROM "${schema}".offsets WHERE pipeline = $1 AND source = $2)
     DELETE FROM "${schema}".state
     WHERE operator_id = (SELECT id FROM "${schema}".operators WHERE pipeline = $1 AND name = $2)`,
    [pipeline, name],
  )
}
