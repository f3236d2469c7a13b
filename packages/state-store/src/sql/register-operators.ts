import type { ClaimRequest } from '@onceward/core/internal'
import { checkSignatures, expiresUntilAfter, isCompanion, misfits } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from './scope.ts'
import { asJson } from './scope.ts'
import type { KnownTable } from './state-tables.ts'
import { dropTables, inspectorOf, readTables } from './state-tables.ts'

/** Checks the pipeline's tables of state against those that hold something, stores them, and returns them by name. */
export async function registerOperators(
  db: Queryable,
  scope: Scope,
  { operators: wanted, time }: Pick<ClaimRequest, 'operators' | 'time'>,
): Promise<Map<string, KnownTable>> {
  const { schema, pipeline } = scope
  const stored = await readTables(db, scope)
  if (stored.size + wanted.length === 0) return stored
  const inspector = inspectorOf(db, scope, stored, time)
  const unfit = misfits([...stored.values()], wanted)
  for (const table of unfit)
    if (!isCompanion(table.name) && !(await inspector.isEmpty(table.name))) checkSignatures([table], wanted)
  // They hold nothing live, but may have deleted and expired entries that no merge has dropped yet.
  await dropTables(
    db,
    scope,
    unfit.map(({ id }) => id),
  )
  for (const { name } of unfit) stored.delete(name)

  const tables = wanted.map((table) => ({
    ...table,
    ...table.form,
    expires_until: String(
      expiresUntilAfter(stored.get(table.name)?.expiresUntil ?? Number.NEGATIVE_INFINITY, table, time),
    ),
  }))
  // Claims take turns, so this needs no ON CONFLICT, which would use up an id for every table at every claim.
  const rows = await db.query<{ id: string; name: string }>(
    `WITH wanted AS (
       SELECT * FROM json_to_recordset($2) AS (
         name text, kind text, parameters jsonb, version integer, layout text, composite boolean, expires boolean, expires_until float8
       )
     ), kept AS (
       UPDATE "${schema}".operators AS stored SET version = wanted.version, expires_until = wanted.expires_until
       FROM wanted WHERE (stored.pipeline, stored.name) = ($1, wanted.name)
       RETURNING stored.id, stored.name
     ), added AS (
       INSERT INTO "${schema}".operators (pipeline, name, kind, parameters, version, layout, composite, expires, expires_until)
       SELECT $1, * FROM wanted WHERE name NOT IN (SELECT name FROM kept)
       RETURNING id, name
     )
     TABLE kept UNION ALL TABLE added`,
    [pipeline, asJson(tables)],
  )
  const ids = new Map(rows.map(({ id, name }) => [name, Number(id)]))
  return new Map(
    tables.map((table) => {
      const { segments = [], hasRows = false } = stored.get(table.name) ?? {}
      const id = ids.get(table.name) as number
      return [table.name, { ...table, id, segments, hasRows, expiresUntil: Number(table.expires_until) }]
    }),
  )
}
