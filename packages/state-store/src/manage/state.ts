import type { KeyChanges, StoredTable, StoreEditor } from '@onceward/core/internal'
import { isCompanion, type StateInspector } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { Scope } from '../sql/scope.ts'
import type { KnownTable } from '../sql/state-tables.ts'
import { dropTables, inspectorOf, readTables, writeState } from '../sql/state-tables.ts'

type StateView = Pick<
  StoreEditor,
  'stateTables' | 'countState' | 'stateOf' | 'statePage' | 'writeState' | 'renameState' | 'dropState'
>

/** The commands on state, bound to a transaction. */
export function stateViewOf(db: Queryable, scope: Scope): StateView {
  const { schema, pipeline } = scope
  let opened: Promise<{ tables: Map<string, KnownTable>; inspector: StateInspector; now: number }> | undefined
  const open = () => {
    const now = Date.now()
    opened ??= readTables(db, scope).then((tables) => ({
      tables,
      inspector: inspectorOf(db, scope, tables, now),
      now,
    }))
    return opened
  }
  const changing = async (change: Promise<unknown>): Promise<void> => {
    await change
    opened = undefined
  }
  const write = async (changes: KeyChanges): Promise<void> => {
    const { tables, inspector } = await open()
    for (const each of await inspector.writesFor(changes))
      await writeState(db, scope, (tables.get(each.table) as KnownTable).id, each)
  }
  const rename = async (from: string, to: string): Promise<void> => {
    // Tables of the new name that hold nothing give way.
    await dropState(db, scope, to)
    await db.query(
      `UPDATE "${schema}".operators SET name = $3 || substr(name, length($2) + 1)
       WHERE pipeline = $1 AND split_part(name, '/', 1) = $2`,
      [pipeline, from, to],
    )
  }
  return {
    async stateTables() {
      const { tables, inspector } = await open()
      const shown: StoredTable[] = []
      for (const { name, kind, parameters, version } of tables.values())
        if (!isCompanion(name))
          shown.push({ name, kind, parameters, version, isEmpty: await inspector.isEmpty(name) })
      return shown
    },
    async countState(name) {
      const { tables, inspector, now } = await open()
      const { id, expiresUntil } = tables.get(name) as KnownTable
      const [rows] = await db.query<{ count: string }>(
        `SELECT count(*) FROM "${schema}".state WHERE operator_id = $1 AND (due IS NULL OR due > $2)`,
        [id, Math.min(now, expiresUntil)],
      )
      return Number(rows?.count) + (await inspector.measure(name, false)).count
    },
    stateOf: async (table, key) => (await open()).inspector.get(table, key),
    statePage: async (table, after, limit) => (await open()).inspector.page(table, after, limit),
    writeState: (changes) => changing(write(changes)),
    renameState: (from, to) => changing(rename(from, to)),
    dropState: (operator) => changing(dropState(db, scope, operator)),
  }
}

/** Every table of an operator or of one of its collections or, without a name, of the pipeline. */
export async function dropState(db: Queryable, scope: Scope, operator?: string): Promise<void> {
  const rows = await db.query<{ id: string }>(
    `SELECT id FROM "${scope.schema}".operators WHERE pipeline = $1 AND coalesce(starts_with(name || '/', $2 || '/'), true)`,
    [scope.pipeline, operator],
  )
  await dropTables(
    db,
    scope,
    rows.map(({ id }) => Number(id)),
  )
}
