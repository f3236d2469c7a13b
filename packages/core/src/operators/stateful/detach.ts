import { NOT_PLAIN, snapshotOf } from '../../pass/snapshot.ts'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'

/**
 * An item that a user's function gives may be its state, or hold a part of it. The key's next record must not change
 * the item, nor a later step the state. So the item is copied, which costs by its own size. Only where that cannot be done
 * faithfully, as for an instance of a class, does the item stay as it is, and the key go on with a copy of its state.
 */
export function detached<Item, State>(item: Item, table: StateTable<State>, cell: Cell<State>): Item {
  const holdsObjects = typeof cell.value === 'object' && cell.value !== null
  if (Object(item) !== item || !holdsObjects) return item
  const copy = snapshotOf(item, { exact: true })
  if (copy !== NOT_PLAIN) return copy as Item
  cell.value = table.copy(cell)
  return item
}
