import type { StateChanges, StoredState, StoredTable, StoreView } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from '../sql/scope.ts'
import { COLUMNS, loadState, type Row, stateOf, writeState } from '../sql/state-rows.ts'

const idOf = (schema: string): string =>
  `(SELECT id FROM "${schema}".operators WHERE pipeline = $1 AND name = $2)`

/** A condition on `operators` for every table of the operator in `$2`. */
const OF_OPERATOR = `pipeline = $1 AND split_part(name, '/', 1) = $2`

export async function stateTables(db: Queryable, { schema, pipeline }: Scope): Promise<StoredTable[]> {
  const rows = await db.query<{ described: string }>(
    `SELECT json_build_object('name', name, 'kind', kind, 'parameters', parameters, 'version', version, 'isEmpty',
       (SELECT key FROM "${schema}".state WHERE operator_id = operators.id ORDER BY key LIMIT 1) IS NULL
     ) AS described
     FROM "${schema}".operators WHERE pipeline = $1 ORDER BY name COLLATE "C"`,
    [pipeline],
  )
  return rows.map(({ described }) => JSON.parse(described))
}

export async function countState(db: Queryable, { schema, pipeline }: Scope, table: string): Promise<number> {
  const [row] = await db.query<{ count: string }>(
    `SELECT count(*) FROM "${schema}".state WHERE operator_id = ${idOf(schema)}`,
    [pipeline, table],
  )
  return Number(row?.count)
}

export async function findState(
  db: Queryable,
  scope: Scope,
  table: string,
  key: string,
): Promise<StoredState | undefined> {
  return (await loadState(db, scope, await tableId(db, scope, table), [key]))[0]
}

export async function changeState(db: Queryable, scope: Scope, changes: StateChanges): Promise<void> {
  await writeState(db, scope, await tableId(db, scope, changes.operator), changes)
}

async function tableId(db: Queryable, { schema, pipeline }: Scope, table: string): Promise<number> {
  const [found] = await db.query<{ id: string }>(`SELECT ${idOf(schema)} AS id`, [pipeline, table])
  return Number(found?.id)
}

export async function statePage(
  db: Queryable,
  { schema, pipeline }: Scope,
  ...[table, after, limit]: Parameters<StoreView['statePage']>
): ReturnType<StoreView['statePage']> {
  const rows = await db.query<Row & { place: string }>(
    `SELECT ${COLUMNS}, state.key AS place FROM "${schema}".state
     WHERE operator_id = ${idOf(schema)} AND state.key > $3 ORDER BY state.key LIMIT $4`,
    [pipeline, table, after, limit + 1],
  )
  return { rows: rows.slice(0, limit).map(stateOf), next: rows[limit] && rows[limit - 1]?.place }
}

/** Tables of the new name that hold nothing give way. */
export async function renameState(db: Queryable, scope: Scope, from: string, to: string): Promise<void> {
  await dropState(db, scope, to)
  await db.query(
    `UPDATE "${scope.schema}".operators SET name = $3 || substr(name, length($2) + 1) WHERE ${OF_OPERATOR}`,
    [scope.pipeline, from, to],
  )
}

/** Without `operator`, that of the whole pipeline. */
export async function dropState(
  db: Queryable,
  { schema, pipeline }: Scope,
  operator?: string,
): Promise<void> {
  await db.query(
    `WITH dropped AS (
       DELETE FROM "${schema}".operators WHERE ${operator === undefined ? 'pipeline = $1' : OF_OPERATOR} RETURNING id
     )
     DELETE FROM "${schema}".state WHERE operator_id = ANY (ARRAY(TABLE dropped))`,
    operator === undefined ? [pipeline] : [pipeline, operator],
  )
}
