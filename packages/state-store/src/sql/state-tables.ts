import type {
  InspectedStore,
  OperatorSignature,
  StateWrite,
  TableContents,
  TableForm,
} from '@onceward/core/internal'
import { StateInspector } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { bitsOf, floatOf } from './exact-float.ts'
import type { Scope } from './scope.ts'
import { deleteRows, listRows, loadState, putRows } from './state-rows.ts'
import { insertSegments, listSegments, readRanges } from './state-segments.ts'

/** A row of `operators`, with what the store holds of that table. */
export interface KnownTable extends OperatorSignature, TableContents {
  readonly id: number
}

type OperatorRow = OperatorSignature & Partial<TableForm> & { readonly id: number }

/** By name, in that order. It also reads a schema of release 0.1, which has no segments. */
export async function readTables(db: Queryable, scope: Scope): Promise<Map<string, KnownTable>> {
  const { schema, pipeline } = scope
  // `to_json` gives whichever columns there are. Its text of a number depends on a setting, so the time is read as bits.
  const until = `(SELECT ${bitsOf('expires_until')} FROM (SELECT operators.*) AS own)`
  const rows = await db.query<Record<'operator' | 'has_rows' | 'expires_until', string>>(
    `SELECT to_json(operators) AS operator, ${until} AS expires_until,
       (SELECT key FROM "${schema}".state WHERE operator_id = operators.id ORDER BY key LIMIT 1) IS NOT NULL AS has_rows
     FROM (SELECT '-Infinity'::float8 AS expires_until) AS fallback, "${schema}".operators
     WHERE pipeline = $1 ORDER BY name COLLATE "C"`,
    [pipeline],
  )
  const operators = rows.map(({ operator }): OperatorRow => JSON.parse(operator))
  const segments = operators.some(({ layout }) => layout) ? await listSegments(db, scope) : undefined
  return new Map(
    operators.map(
      ({ id, name, kind, parameters, version, layout = 'keys', composite = false, expires = false }, at) => {
        const row = rows[at] as (typeof rows)[number]
        const contents: TableContents = {
          segments: segments?.get(id) ?? [],
          hasRows: row.has_rows === 't',
          form: { layout, composite, expires },
          expiresUntil: floatOf(row.expires_until),
        }
        return [name, { id, name, kind, parameters, version, ...contents }]
      },
    ),
  )
}

/** Reads the tables with no lease. `db` must see one snapshot, or must have ended the leases that could change them. */
export function inspectorOf(
  db: Queryable,
  scope: Scope,
  tables: ReadonlyMap<string, KnownTable>,
  now: number,
): StateInspector {
  const idOf = (table: string): number => (tables.get(table) as KnownTable).id
  const store: InspectedStore = {
    tables,
    readRanges: (ranges) => readRanges(db, scope, ranges),
    loadKeys: (table, keys) => loadState(db, scope, idOf(table), keys),
    listRows: (table, after, limit) => listRows(db, scope, idOf(table), { after, limit }),
  }
  return new StateInspector(store, now)
}

export async function writeState(
  db: Queryable,
  scope: Scope,
  operatorId: number,
  write: StateWrite,
): Promise<void> {
  await insertSegments(db, scope, operatorId, write.segments)
  await deleteRows(db, scope, operatorId, write.deletedRows)
  await putRows(db, scope, operatorId, write)
}

/** Deletes tables with all that they hold. */
export async function dropTables(db: Queryable, { schema }: Scope, ids: readonly number[]): Promise<void> {
  if (ids.length === 0) return
  await db.query(
    `WITH tables AS (DELETE FROM "${schema}".operators WHERE id = ANY ($1)),
       segments AS (DELETE FROM "${schema}".state_segments WHERE operator_id = ANY ($1))
     DELETE FROM "${schema}".state WHERE operator_id = ANY ($1)`,
    [ids],
  )
}
