import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'

export async function readRevision(db: Queryable, { schema, pipeline }: Scope): Promise<number> {
  const [row] = await db.query<{ revision: string }>(
    `SELECT revision FROM "${schema}".pipelines WHERE name = $1`,
    [pipeline],
  )
  return Number(row?.revision ?? 0)
}
