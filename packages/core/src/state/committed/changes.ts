import { fromByteString, orderedNumber, SUB_KEY_MARK, toByteString } from '../../runs/format/keys.ts'
import type { TreeChanges } from '../../runs/tree.ts'

/** What one batch, or one command, has changed in one table. */
export interface TableChanges {
  readonly table: string
  readonly version: number
  readonly entries: readonly ChangedEntry[]
}

export interface ChangedEntry {
  /** The key as canonical JSON. */
  readonly key: string
  /** A byte string, in a table that has sub-keys. */
  readonly subKey: string | undefined
  /** Text is stored as UTF-8. `null` deletes the entry. */
  readonly value: string | Uint8Array | null
  /** A timer, an expiry or a rank. */
  readonly due: number | undefined
  /** The due time that the store has for it now. */
  readonly dueBefore: number | undefined
  /** The store is known to have nothing for the key. */
  readonly isNew: boolean
}

/** The key of an entry in a tree of keys. */
export const entryKeyOf = (key: string, subKey: string | undefined): string =>
  subKey === undefined ? toByteString(key) : toByteString(key) + SUB_KEY_MARK + subKey

/** The inverse of `entryKeyOf`. */
export function splitEntryKey(entryKey: string): {
  readonly key: string
  readonly subKey: string | undefined
} {
  const mark = entryKey.indexOf(SUB_KEY_MARK)
  return mark < 0
    ? { key: fromByteString(entryKey), subKey: undefined }
    : { key: fromByteString(entryKey.slice(0, mark)), subKey: entryKey.slice(mark + 1) }
}

export function keyChanges({ version, entries }: Omit<TableChanges, 'table'>): TreeChanges {
  return {
    keys: entries.map(({ key, subKey }) => entryKeyOf(key, subKey)),
    fill(index, entry) {
      const { value, due = Number.NaN } = entries[index] as ChangedEntry
      entry.setValue(value)
      entry.due = due
      entry.version = version
    },
  }
}

/**
 * The tree of due times has an empty entry under each due time and key. `mayBeRows`: an entry may be moving out of a
 * row, so it is written even if its due time stays.
 */
export function dueChanges(
  entries: readonly Pick<ChangedEntry, 'key' | 'due' | 'dueBefore'>[],
  mayBeRows: boolean,
): TreeChanges {
  const keys: string[] = []
  const isRemoved: boolean[] = []
  const add = (due: number | undefined, key: string, removes: boolean): void => {
    if (due === undefined) return
    keys.push(orderedNumber(due) + toByteString(key))
    isRemoved.push(removes)
  }
  for (const { key, due, dueBefore } of entries) {
    if (due !== dueBefore) add(dueBefore, key, true)
    if (due !== dueBefore || mayBeRows) add(due, key, false)
  }
  return { keys, fill: (index, entry) => entry.setValue(isRemoved[index] ? null : '') }
}
