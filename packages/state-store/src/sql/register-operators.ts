import { checkSignatures, type OperatorSignature } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Scope } from './scope.ts'

/**
 * Checks that the code's operators fit the stored state, and records them. Returns their ids, and which have no state.
 */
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
  // Claims take turns, so this needs no ON CONFLICT, which would use up an id for every operator at every claim.
  const rows = await db.query<{ id: string; name: string }>(
    `WITH wanted AS (
       SELECT * FROM json_to_recordset($2) AS (name text, kind text, parameters jsonb, version integer)
     ), removed AS (
       DELETE FROM "${schema}".operators WHERE pipeline = $1 AND name NOT IN (SELECT name FROM wanted)
     ), kept AS (
       UPDATE "${schema}".operators AS stored
       SET kind = wanted.kind, parameters = wanted.parameters, version = wanted.version
       FROM wanted WHERE (stored.pipeline, stored.name) = ($1, wanted.name)
       RETURNING stored.id, stored.name
     ), added AS (
       INSERT INTO "${schema}".operators (pipeline, name, kind, parameters, version)
       SELECT $1, * FROM wanted WHERE name NOT IN (SELECT name FROM kept)
       RETURNING id, name
     )
     TABLE kept UNION ALL TABLE added`,
    [pipeline, asJson(wanted)],
  )
  return {
    operatorIds: new Map(rows.map(({ id, name }) => [name, Number(id)])),
    emptyTables: rows.map(({ name }) => name).filter((name) => !filled.some((each) => each.name === name)),
  }
}
