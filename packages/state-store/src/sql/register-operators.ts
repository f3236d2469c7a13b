import { checkSignatures, type OperatorSignature } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from './scope.ts'

/** Checks the stateful operators against those that hold state. */
export async function registerOperators(
  db: Queryable,
  { schema, pipeline }: Scope,
  wanted: readonly OperatorSignature[],
): Promise<{ operatorIds: Map<string, number>; emptyTables: string[] }> {
  const stored = await db.query<{ signature: string }>(
    `SELECT to_json(operators) AS signature FROM "${schema}".operators
     WHERE pipeline = $1
       AND (SELECT key FROM "${schema}".state WHERE operator_id = operators.id ORDER BY key LIMIT 1) IS NOT NULL`,
    [pipeline],
  )
  const filled: OperatorSignature[] = stored.map(({ signature }) => JSON.parse(signature))
  checkSignatures(filled, wanted)
  const rows = await db.query<{ id: string; name: string }>(
    `WITH wanted AS (
       SELECT * FROM json_to_recordset($2) AS (name text, kind text, parameters jsonb, version integer)
     ), removed AS (
       DELETE FROM "${schema}".operators WHERE pipeline = $1 AND name NOT IN (SELECT name FROM wanted)
     )
     INSERT INTO "${schema}".operators (pipeline, name, kind, parameters, version)
     SELECT $1, * FROM wanted
     ON CONFLICT (pipeline, name) DO UPDATE
     SET kind = excluded.kind, parameters = excluded.parameters, version = excluded.version
     RETURNING id, name`,
    [pipeline, asJson(wanted)],
  )
  return {
    operatorIds: new Map(rows.map(({ id, name }) => [name, Number(id)])),
    emptyTables: rows.map(({ name }) => name).filter((name) => !filled.some((each) => each.name === name)),
  }
}
