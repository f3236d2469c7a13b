import type { KeyChanges, StoredTable, StoreView } from '../../ports/management.ts'
import { counted } from '../../shared/counted.ts'
import { abbreviate } from '../../shared/errors.ts'
import { decodeKey, encodeKey, type Key } from '../../state/encoding/state-key.ts'
import { withoutCodec } from '../../state/inspect/inspected-state.ts'
import type { Change } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { type KeyEdit, previewEdit } from './preview.ts'
import { checkKey, findTable } from './read-state.ts'
import { showValue } from './show.ts'
import { readRow } from './stored-row.ts'
import { roleOf, TIMER_PARTS } from './table-role.ts'

const PAGE = 10_000

/** Deletes a key's row, and what the operator's other tables hold of the key. It needs no code that fits the state. */
export async function deleteKey(managed: Managed, name: string, given: Key): Promise<Change> {
  const key = checkKey(given)
  return previewEdit(managed, name, async (view) => {
    const { table, spec } = await findTable(managed.graph, view, name)
    const role = roleOf(table)
    if (role === 'timers') return deleteTimers(view, table, key)
    if (role === 'collection') return deleteCollection(view, table, key)

    const edits: KeyEdit[] = []
    const row = await view.stateOf(name, key)
    if (row) {
      const shown = showValue(readRow(spec, row).value)
      edits.push({
        effects: [`Delete the key ${abbreviate(key)} of '${name}', which holds ${shown}.`],
        changes: [deletion(table, [key])],
      })
    }
    for (const other of await view.stateTables()) {
      if (TIMER_PARTS.some((part) => other.name === `${name}/${part}`))
        edits.push(await deleteTimers(view, other, key))
      if (other.name.startsWith(`${name}/`) && other.parameters.collection)
        edits.push(await deleteCollection(view, other, key))
      else if (other.name === `${name}/panes`) edits.push(await deletePanes(view, other, key))
    }
    return {
      effects: edits.flatMap(({ effects }) => effects),
      changes: edits.flatMap(({ changes }) => changes),
    }
  })
}

const NOTHING: KeyEdit = { effects: [], changes: [] }

function deletion({ name, version }: StoredTable, keys: readonly string[]): KeyChanges {
  return { table: name, version, keys: keys.map((key) => ({ key, value: null, due: undefined })) }
}

async function deleteCollection(view: StoreView, table: StoredTable, key: string): Promise<KeyEdit> {
  const { parts = [] } = (await view.stateOf(table.name, key)) ?? {}
  if (parts.length === 0) return NOTHING
  const size = counted(parts.length, 'value')
  return {
    effects: [
      `Delete the ${table.parameters.collection} of ${abbreviate(key)} in '${table.name}', which has ${size}.`,
    ],
    changes: [deletion(table, [key])],
  }
}

async function deleteTimers(view: StoreView, table: StoredTable, key: string): Promise<KeyEdit> {
  const row = await view.stateOf(table.name, key)
  if (!row) return NOTHING
  const times = showValue(withoutCodec(row.bytes))
  return {
    effects: [
      `Delete the timers of ${abbreviate(key)} in '${table.name}', so that they never fire: ${times}.`,
    ],
    changes: [deletion(table, [key])],
  }
}

/** Deletes a key's panes. A pane that stayed would later be subtracted from a total that does not include it. */
async function deletePanes(view: StoreView, table: StoredTable, key: string): Promise<KeyEdit> {
  const panes: string[] = []
  // Long keys are stored by their digest, so a key's panes need not be neighbours.
  for (let after: string | undefined = ''; after !== undefined; ) {
    const { rows, next } = await view.statePage(table.name, after, PAGE)
    for (const row of rows) if (encodeKey((decodeKey(row.key) as unknown[])[0]) === key) panes.push(row.key)
    after = next
  }
  if (panes.length === 0) return NOTHING
  return {
    effects: [`Delete ${counted(panes.length, 'pane')} of ${abbreviate(key)} in '${table.name}'.`],
    changes: [deletion(table, panes)],
  }
}
