import type { TableForm } from '../../ports/state.ts'
import { EntryList } from '../../runs/entry-list.ts'
import { fromByteString, orderedNumber, SUB_KEY_MARK, toByteString } from '../../runs/format/keys.ts'
import type { Encoded } from '../encoding/state-codec.ts'

export interface ChangedEntry {
  /** The key as canonical JSON. */
  readonly key: string
  /** A byte string, in a table that has sub-keys. */
  readonly subKey: string | undefined
  /** `null` deletes the entry. */
  readonly value: Encoded | null
  readonly version: number
  /** A timer, an expiry or a rank. */
  readonly due: number | undefined
  /** The due time that the store has for it now. */
  readonly dueBefore: number | undefined
  /** The store is known to have nothing for the key. */
  readonly isNew: boolean
}

/** What one batch, one fold or one command has changed in one table. No key may be added twice. */
export class TableChanges {
  readonly table: string
  count = 0
  /** That of the rows. */
  version = 1
  /** What goes into each tree. That of due times has an empty entry under each due time and key. */
  readonly keys: EntryList
  readonly due: EntryList
  /** In a table that is kept in rows, what is written to them. */
  readonly rows: { readonly key: string; readonly value: Encoded }[] = []
  readonly deletedRows: string[] = []
  readonly #form: TableForm
  readonly #mayBeRows: boolean

  /** `mayBeRows`: a key may have a row of release 0.1, which must then go. `expected` is about how many will change. */
  constructor(table: string, form: TableForm, mayBeRows: boolean, expected: number) {
    this.table = table
    this.keys = new EntryList(expected)
    this.due = new EntryList(expected)
    this.#form = form
    this.#mayBeRows = mayBeRows
  }

  add({ key, subKey, value, version, due, dueBefore, isNew }: ChangedEntry): void {
    this.count++
    if (this.#form.layout === 'rows') {
      this.version = version
      if (value === null) this.deletedRows.push(key)
      else this.rows.push({ key, value })
      return
    }
    this.keys.text(key)
    if (subKey !== undefined) this.keys.bytes(SUB_KEY_MARK).bytes(subKey)
    this.keys.add(value, due, version)
    if (this.#mayBeRows && !isNew) this.deletedRows.push(key)
    if (this.#form.expires) return
    if (dueBefore !== undefined && due !== dueBefore)
      this.due.bytes(orderedNumber(dueBefore)).text(key).add(null)
    // An entry that moves out of a row is not in the tree yet, even if its due time stays.
    if (due !== undefined && (due !== dueBefore || this.#mayBeRows))
      this.due.bytes(orderedNumber(due)).text(key).add('')
  }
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
