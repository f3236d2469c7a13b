// One table as it is committed, for the keys of one worker.
//
// It is two trees (runs/tree.ts): one from keys to values, and one that lists the keys by due time. A table from release
// 0.1 has rows as well. They are read when the tree lacks a key, and leave in two ways: a commit that writes a key deletes
// its row, and background work folds the other rows into the lowest run.
//
// The invariant: a key that has a row has had no write since 0.1. So a row never needs a tombstone to hide it.

import type { NewSegment, TreeName } from '../../ports/segments.ts'
import type { KeyShare, RowReader, StateWrite, StoredState, TableContents } from '../../ports/state.ts'
import { EntryList } from '../../runs/entry-list.ts'
import type { Entry } from '../../runs/format/entry.ts'
import { fromByteString, numberOfOrdered, ORDERED_NUMBER_LENGTH } from '../../runs/format/keys.ts'
import { DamagedPage } from '../../runs/format/page.ts'
import type { Filtering } from '../../runs/format/segment-writer.ts'
import { lookUp } from '../../runs/lookup.ts'
import { type PageReader, SegmentGone } from '../../runs/page-reader.ts'
import type { ReadGuard } from '../../runs/read-guard.ts'
import { ALL_KEYS } from '../../runs/segment.ts'
import { Tree } from '../../runs/tree.ts'
import type { RunTuning } from '../../runs/tuning.ts'
import { OncewardError } from '../../shared/errors.ts'
import { TableChanges } from './changes.ts'
import { hashOfKeyText, keyOwnerOf } from './key-owner.ts'

export interface CommittedTableParts {
  readonly name: string
  readonly contents: TableContents
  readonly share: KeyShare | undefined
  readonly rows: RowReader
  readonly pages: PageReader
  readonly guard: ReadGuard
  readonly tuning: RunTuning
}

/** A key that is due, as JSON. */
export interface DueKey {
  readonly key: string
  readonly due: number
}

const ROWS_PER_PAGE = 20_000
/** It sorts after every due time. */
const NOTHING_DUE = '\x7f'

export class CommittedTable {
  readonly parts: CommittedTableParts
  readonly keys: Tree
  readonly due: Tree
  /** Some of this worker's keys may still be in rows. */
  hasRows: boolean
  /** An entry that is due by this time has expired for good. Reads leave it out, and merges drop it. */
  expiredBy: number
  #lastRun: number
  /** No key in the tree of due times is before this one. It spares a scan the tombstones of all that has fired. */
  #firstDue = ''

  constructor(parts: CommittedTableParts) {
    const { contents, share = ALL_KEYS, pages, tuning } = parts
    const { segments, form, expiresUntil } = contents
    const treeOf = (name: TreeName, filtering: Filtering): Tree =>
      new Tree(
        { name, filtering, owner: keyOwnerOf(share, form, name), pages, tuning },
        segments.filter(({ tree }) => tree === name),
      )
    this.parts = parts
    this.keys = treeOf('keys', form.layout === 'sub-keys' ? 'sub-keys' : 'keys')
    this.due = treeOf('due', 'none')
    this.hasRows = contents.hasRows || form.layout === 'rows'
    this.expiredBy = Number.isFinite(expiresUntil) ? expiresUntil : Number.NEGATIVE_INFINITY
    this.#lastRun = segments.reduce((last, { run }) => Math.max(last, run), 0)
  }

  /** It is known to hold nothing. */
  get isEmpty(): boolean {
    return this.keys.chains.length === 0 && !this.hasRows
  }

  /** No later batch will have an earlier time. */
  passTime(time: number): void {
    if (this.parts.contents.expiresUntil === Number.POSITIVE_INFINITY)
      this.expiredBy = Math.max(this.expiredBy, time)
  }

  isLive({ isTombstone, due }: Entry): boolean {
    return !isTombstone && !(due <= this.expiredBy)
  }

  isLiveRow({ due = Number.NaN }: StoredState): boolean {
    return !(due <= this.expiredBy)
  }

  /** Calls `found` for each of the keys that has state, perhaps twice. The bytes are valid only during the call. */
  loadKeys(keyTexts: readonly string[], found: (index: number, state: StoredState) => void): Promise<void> {
    const { name, pages, rows } = this.parts
    return this.read(async () => {
      const isInTree = new Uint8Array(keyTexts.length)
      if (this.keys.chains.length > 0) {
        const keys = new EntryList(keyTexts.length)
        for (const key of keyTexts) keys.text(key).add(null)
        await lookUp(pages, this.keys.chains, keys, (index, entry) => {
          isInTree[index] = 1
          const bytes = entry.bytes.subarray(entry.valueStart, entry.valueEnd)
          if (this.isLive(entry)) found(index, stateOf(keyTexts[index] as string, entry, bytes))
        })
      }
      if (!this.hasRows) return
      const indexOf = new Map(
        keyTexts.flatMap((key, index) => (isInTree[index] ? [] : [[key, index] as const])),
      )
      for (const row of indexOf.size > 0 ? await rows.loadKeys(name, [...indexOf.keys()]) : [])
        if (this.isLiveRow(row)) found(indexOf.get(row.key) as number, row)
    })
  }

  loadAll(): Promise<StoredState[]> {
    const { name, rows, share } = this.parts
    return this.read(async () => {
      const all = new Map<string, StoredState>()
      for (let after = this.hasRows ? '' : undefined; after !== undefined; ) {
        const page = await rows.loadPage(name, after, ROWS_PER_PAGE, share)
        for (const row of page.rows) if (this.isLiveRow(row)) all.set(row.key, row)
        after = page.next
      }
      await this.keys.cursor({ from: '' }).each((entry) => {
        const key = fromByteString(entry.keyText())
        if (this.isLive(entry)) all.set(key, stateOf(key, entry, entry.value()))
        return true
      })
      return [...all.values()]
    })
  }

  /**
   * The first `limit` keys that are due by `time`, by due time and key. If they are fewer than that, `next` is the first
   * due time after `time`. No commit may be in flight.
   */
  loadDue(time: number, limit: number): Promise<{ readonly keys: DueKey[]; readonly next: number }> {
    const { name, rows, share } = this.parts
    return this.read(async () => {
      const keys: DueKey[] = []
      let next = Number.POSITIVE_INFINITY
      let first: string | undefined
      await this.due.cursor({ from: this.#firstDue }).each((entry) => {
        if (entry.isTombstone) return true
        const text = entry.keyText()
        const due = numberOfOrdered(text)
        first ??= text
        if (due > time) next = due
        else keys.push({ due, key: entry.key.toString('utf8', ORDERED_NUMBER_LENGTH, entry.keyLength) })
        return due <= time && keys.length < limit
      })
      this.#firstDue = first ?? NOTHING_DUE
      if (!this.hasRows) return { keys, next }

      const ofRows = await rows.loadDue(name, time, limit, share)
      const both = new Map([...keys, ...(ofRows.rows as readonly DueKey[])].map((each) => [each.key, each]))
      const sorted = [...both.values()].sort((a, b) => a.due - b.due || (a.key < b.key ? -1 : 1))
      return { keys: sorted.slice(0, limit), next: Math.min(next, ofRows.next ?? next) }
    })
  }

  /** `expected` is about how many keys will change. */
  newChanges(expected: number): TableChanges {
    return new TableChanges(this.parts.name, this.parts.contents.form, this.hasRows, expected)
  }

  /** Turns changes into what the store is to write. The table has them only once `committed` is called. */
  async pack(changes: TableChanges, run = ++this.#lastRun): Promise<StateWrite> {
    const { name: table, contents } = this.parts
    const { keys, due, deletedRows, version } = changes
    const segments = [...(await this.keys.pack(keys, run)), ...(await this.due.pack(due, run))]
    const rows = changes.rows.map((row) => ({ ...row, hash: hashOfKeyText(row.key, contents.form) }))
    return { table, version, segments, rows, deletedRows }
  }

  committed({ segments }: StateWrite): void {
    for (const tree of [this.keys, this.due])
      tree.add(segments.filter((each) => each.tree === tree.parts.name))
    this.noteAdded(segments)
  }

  /** Call it for segments that bring entries which the trees did not have. */
  noteAdded(segments: readonly NewSegment[]): void {
    for (const { tree, firstKey } of segments)
      if (tree === 'due' && firstKey < this.#firstDue) this.#firstDue = firstKey
  }

  /** While there are rows, a read runs alone. Otherwise it could look for a key in the tree before a fold, and in the rows after. */
  read<T>(work: () => Promise<T>): Promise<T> {
    const { guard, contents } = this.parts
    return this.explaining(guard.read(work, this.hasRows && contents.form.layout !== 'rows'))
  }

  /** Turns what the trees throw into errors for the user. */
  explaining<T>(work: Promise<T>): Promise<T> {
    const operator = this.parts.name
    return work.catch((cause: unknown) => {
      if (cause instanceof SegmentGone) {
        throw new OncewardError(
          'STORE_CHANGED',
          'The store lacks a segment of state that this worker knows',
          {
            operator,
            remedy:
              'After a restore or a failover this is expected: the pipeline goes on from what the store holds.',
          },
        )
      }
      if (!(cause instanceof DamagedPage)) throw cause
      throw new OncewardError('STATE_CORRUPT', `Stored state is damaged: ${cause.message}`, {
        operator,
        remedy:
          'Nothing was written. Restore the database from a backup, rebuild with `onceward reset`, or give up this state with `onceward state drop`.',
        cause,
      })
    })
  }
}

export function stateOf(key: string, { due, version }: Entry, bytes: Buffer): StoredState {
  return { key, bytes, due: Number.isNaN(due) ? undefined : due, version }
}

/** For `catch`, where damaged state must not stand in the way. */
export function undefinedIfCorrupt(error: unknown): undefined {
  if (error instanceof OncewardError && error.code === 'STATE_CORRUPT') return undefined
  throw error
}
