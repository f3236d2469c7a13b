// Reads the committed entries of a key without waiting, from pages that are held in the cache.
//
// Finding a place costs a search in every run, and most reads follow an earlier one: a list is shifted, or a join's items
// expire in order. So a read keeps a *window* of the entries from its place on. A window that has been used to its end is
// followed by a larger one, so reads at random stay short.

import { Cursor } from '../../runs/cursor.ts'
import { endOfSubKeys, firstNotBefore, toByteString } from '../../runs/format/keys.ts'
import type { Chain } from '../../runs/segment.ts'
import { TransientError } from '../../shared/errors.ts'
import { entryKeyOf } from '../committed/changes.ts'
import { type CommittedTable, stateOf } from '../committed/committed-table.ts'
import type { TableSpec } from '../common/table-spec.ts'
import type { Edit } from './edits.ts'

/** All entries of a key from the sub-key `from` up to its last one here, dead ones included. */
interface Window {
  readonly keyText: string
  readonly from: string
  readonly subKeys: string[]
  readonly edits: Edit[]
  /** The key has no later entry. */
  isLast: boolean
  isUsedUp: boolean
}

/** A join reads at both ends of both of its sides. */
const MOST_WINDOWS = 6
const WINDOW = { fewest: 2, most: 256, mostBytes: 64 * 1024 }
const DEAD: Edit = { encoded: undefined, due: undefined }

export class StoredEntries {
  /** For each key that this batch has asked for, the chains that have entries of it. */
  readonly chainsOf = new Map<string, readonly Chain[]>()
  /** What a read has thrown. A user's function may have caught it. */
  failure: unknown
  readonly #spec: TableSpec<unknown>
  readonly #table: CommittedTable
  readonly #cursor: Cursor
  /** The newest first. */
  #windows: Window[] = []

  constructor(spec: TableSpec<unknown>, table: CommittedTable) {
    this.#spec = spec
    this.#table = table
    this.#cursor = new Cursor(table.parts.pages)
  }

  clear(): void {
    this.chainsOf.clear()
    this.#windows = []
  }

  /** The key's first entry that is not before the sub-key. It may be dead. */
  firstFrom(keyText: string, subKey: string): { readonly subKey: string; readonly edit: Edit } | undefined {
    const chains = this.chainsOf.get(keyText)
    if (!chains?.length) return undefined
    const window = this.#windowAt(keyText, subKey, chains)
    const at = firstNotBefore(window.subKeys, subKey)
    if (at >= window.subKeys.length - 1) window.isUsedUp = true
    const edit = window.edits[at]
    return edit && { subKey: window.subKeys[at] as string, edit }
  }

  #windowAt(keyText: string, subKey: string, chains: readonly Chain[]): Window {
    let before: Window | undefined
    for (const window of this.#windows) {
      if (window.keyText !== keyText || window.from > subKey) continue
      if (window.isLast || subKey <= (window.subKeys.at(-1) as string)) return window
      if (!before || window.from > before.from) before = window
    }
    const followed = before?.isUsedUp ? before : undefined
    const size = followed ? Math.min(WINDOW.most, 2 * followed.subKeys.length) : WINDOW.fewest
    try {
      const window = this.#read(keyText, subKey, chains, size)
      this.#windows = [window, ...this.#windows.filter((each) => each !== followed)].slice(0, MOST_WINDOWS)
      return window
    } catch (error) {
      this.failure ??= error
      throw error
    }
  }

  #read(keyText: string, from: string, chains: readonly Chain[], size: number): Window {
    const prefix = entryKeyOf(keyText, '')
    const cursor = this.#cursor.start(chains, {
      from: prefix + from,
      until: endOfSubKeys(toByteString(keyText)),
    })
    const window: Window = { keyText, from, subKeys: [], edits: [], isLast: false, isUsedUp: false }
    for (let bytes = 0; window.edits.length < size && bytes < WINDOW.mostBytes; ) {
      const step = cursor.next()
      // Only damage takes a held page away. It has been dropped from the cache, so the next attempt fetches it.
      if (step === 'missing') throw new TransientError('A page of cached state was damaged')
      window.isLast = step === 'end'
      if (window.isLast) break
      const { entry } = cursor
      window.subKeys.push(entry.key.toString('latin1', prefix.length, entry.keyLength))
      bytes += entry.valueEnd - entry.valueStart
      const state =
        this.#table.isLive(entry) &&
        stateOf(keyText, entry, entry.bytes.subarray(entry.valueStart, entry.valueEnd))
      window.edits.push(state ? { encoded: this.#spec.adopt(state), due: state.due } : DEAD)
    }
    return window
  }
}
