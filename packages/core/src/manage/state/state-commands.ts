import type { Key } from '../../state/encoding/state-key.ts'
import type { Change } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { dropState, renameState } from './change-state.ts'
import { deleteKey } from './delete-key.ts'
import {
  getState,
  listState,
  type StateEntry,
  type StateListOptions,
  type StatePage,
  type StateSummary,
  stateTables,
} from './read-state.ts'
import { type StateSetOptions, setKey } from './set-key.ts'

/** The commands of `onceward state`. They reject with `NOT_FOUND` for an operator that the store does not know. */
export interface StateCommands {
  /** What the store holds, whether the code fits it or not. */
  list(): Promise<{ readonly tables: readonly StateSummary[] }>
  /** A page of one operator's keys, with their state. */
  list(operator: string, options?: StateListOptions): Promise<StatePage>
  /** The state of one key, or null if it has none. */
  get(operator: string, key: Key): Promise<StateEntry | null>
  /** Replaces or adds the state of one key. `value` is of the form that `get` gives. Outputs are not rewritten. */
  set(operator: string, key: Key, value: unknown, options?: StateSetOptions): Promise<Change>
  /** Deletes the state of one key, with its timers. Outputs are not rewritten. */
  delete(operator: string, key: Key): Promise<Change>
  /** Hands state over to an operator that was renamed. */
  rename(from: string, to: string): Promise<Change>
  /** Deletes one operator's state, and keeps the offsets. */
  drop(operator: string): Promise<Change>
}

export function stateCommands(managed: Managed): StateCommands {
  const list = async (operator?: string, options?: StateListOptions) =>
    operator === undefined ? { tables: await stateTables(managed) } : listState(managed, operator, options)
  return {
    list: list as StateCommands['list'],
    get: (operator, key) => getState(managed, operator, key),
    set: (operator, key, value, options = {}) => setKey(managed, operator, key, value, options),
    delete: (operator, key) => deleteKey(managed, operator, key),
    rename: (from, to) => renameState(managed, from, to),
    drop: (operator) => dropState(managed, operator),
  }
}
