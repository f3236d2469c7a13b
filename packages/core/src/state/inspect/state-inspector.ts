import type { InspectedState, KeyChanges, StatePart } from '../../ports/management.ts'
import type { RowReader, StateReader, StateWrite, StoredState, TableContents } from '../../ports/state.ts'
import { PageCache } from '../../runs/cache/page-cache.ts'
import type { Entry } from '../../runs/format/entry.ts'
import { endOfSubKeys, SUB_KEY_MARK, toByteString } from '../../runs/format/keys.ts'
import { PageReader } from '../../runs/page-reader.ts'
import { ReadGuard } from '../../runs/read-guard.ts'
import { RUN_TUNING } from '../../runs/tuning.ts'
import { orderOfTexts } from '../../shared/order-of-texts.ts'
import { pushTo } from '../../shared/push-to.ts'
import { Yielder } from '../../shared/yielder.ts'
import { splitEntryKey } from '../committed/changes.ts'
import { CommittedTable, stateOf, undefinedIfCorrupt } from '../committed/committed-table.ts'
import { collectionOf, companionsOf, hasOverflowed, overflowedList, overflowOf } from './inspected-state.ts'

/** A store's state outside any lease, on one snapshot or in the transaction of a command. */
export interface InspectedStore extends Pick<StateReader, 'readRanges'>, Pick<RowReader, 'loadKeys'> {
  readonly tables: ReadonlyMap<string, TableContents>
  /** Up to `limit` rows whose keys follow `after`, in the order of their keys as UTF-8. */
  listRows(table: string, after: string, limit: number): Promise<readonly StoredState[]>
}

export interface StateSize {
  readonly count: number
  readonly bytes: number
  readonly estimated: boolean
}

/** Only a worker folds rows, or finds them by their due time. */
const notInspected = (): Promise<never> =>
  Promise.reject(new Error('an inspector does not read rows this way'))

const CACHE_BYTES = 8 * 1024 * 1024
const KEYS_PER_PAGE = 10_000
/** `measure` reads this many entries, and takes the rest of the table to be like them. */
const SAMPLE_ENTRIES = 200_000
const SAMPLE_KEYS = 10_000

/** Reads and changes the state of a pipeline for commands and the console. It sees the keys of all workers. */
export class StateInspector {
  readonly #store: InspectedStore
  readonly #now: number
  readonly #pages: PageReader
  readonly #guard: ReadGuard
  readonly #tables = new Map<string, CommittedTable>()

  /** What has expired by `now` is left out. */
  constructor(store: InspectedStore, now: number) {
    const { blockBytes } = RUN_TUNING
    const cache = new PageCache({ memoryBytes: CACHE_BYTES, blockBytes, openScratch: undefined, warn() {} })
    this.#store = store
    this.#now = now
    this.#pages = new PageReader(
      cache,
      store,
      new Yielder({ elapsed: () => performance.now() }, async () => {}),
    )
    this.#guard = new ReadGuard(cache)
  }

  /** A table whose keys have all been deleted may still have segments, so this looks for a live entry. Damage may hide one. */
  async isEmpty(name: string): Promise<boolean> {
    const table = this.#table(name)
    const cursor = table.keys.cursor({ from: '' })
    const search = table.read(() => cursor.each((entry) => !table.isLive(entry)))
    if ((await search.catch(undefinedIfCorrupt)) !== 'end') return false
    return (await this.#liveRows(table, '', 1)).length === 0
  }

  async get(name: string, key: string): Promise<InspectedState | undefined> {
    const table = this.#table(name)
    if (table.parts.contents.form.layout === 'sub-keys') {
      const parts = await this.#partsOf(table, key)
      return parts.length > 0 ? collectionOf(parts) : undefined
    }
    let found: StoredState | undefined
    await table.loadKeys([key], (_index, state) => {
      found = { ...state, bytes: Buffer.from(state.bytes) }
    })
    return found && this.#withOverflow(name, found)
  }

  /** Up to `limit` keys that follow `after`, which is empty or the `next` of the page before. */
  async page(
    name: string,
    after: string,
    limit: number,
  ): Promise<{ rows: InspectedState[]; next: string | undefined }> {
    const table = this.#table(name)
    const byKey = new Map((await this.#liveRows(table, after, limit + 1)).map((row) => [row.key, row]))
    const partsOf = new Map<string, StatePart[]>()
    let keys = 0
    const visit = (entry: Entry): boolean => {
      if (!table.isLive(entry)) return true
      const { key, subKey } = splitEntryKey(entry.keyText())
      if (!partsOf.has(key) && keys++ > limit) return false
      const state = stateOf(key, entry, entry.value())
      if (subKey === undefined) byKey.set(key, state)
      else pushTo(partsOf, key, { ...state, subKey })
      return true
    }
    await table.read(() =>
      table.keys.cursor({ from: after && endOfSubKeys(toByteString(after)) }).each(visit),
    )
    const all = [...byKey.values(), ...[...partsOf.values()].map(collectionOf)]
    const order = orderOfTexts(all.map(({ key }) => toByteString(key))).subarray(0, limit)
    const rows: InspectedState[] = []
    for (const index of order) rows.push(await this.#withOverflow(name, all[index] as InspectedState))
    return { rows, next: all.length > limit ? rows.at(-1)?.key : undefined }
  }

  /**
   * The keys in the table's segments, and the size of their entries. It reads all of them unless `isQuick`. The caller
   * adds the rows, which a store counts faster by itself.
   */
  async measure(name: string, isQuick: boolean): Promise<StateSize> {
    const table = this.#table(name)
    const cursor = table.keys.cursor({ from: '' })
    const hasSubKeys = table.parts.contents.form.layout === 'sub-keys'
    let [count, bytes, live] = [0, 0, 0]
    let lastKey: string | undefined
    const visit = (entry: Entry): boolean => {
      if (table.isLive(entry)) {
        const key = hasSubKeys ? splitEntryKey(entry.keyText()).key : undefined
        if (!hasSubKeys || key !== lastKey) count++
        lastKey = key
        live++
        bytes += entry.keyLength + entry.valueEnd - entry.valueStart
      }
      return !isQuick || (live <= SAMPLE_KEYS && cursor.passed < SAMPLE_ENTRIES)
    }
    const estimated = (await table.read(() => cursor.each(visit, { keepsPages: false }))) === 'stopped'
    const scale = estimated ? table.keys.entries / cursor.passed : 1
    return { count: Math.round(count * scale), bytes: Math.round(bytes * scale), estimated }
  }

  /** What the store is to write for a command. This inspector does not see it. */
  async writesFor({ table: name, version, keys }: KeyChanges): Promise<StateWrite[]> {
    const writes: StateWrite[] = []
    for (const each of [name, ...companionsOf(name).filter((other) => this.#store.tables.has(other))]) {
      const table = this.#table(each)
      const changes = table.newChanges(keys.length)
      for (const { key, value, due } of keys) {
        const gone = {
          key,
          subKey: undefined,
          value: null,
          version,
          due: undefined,
          dueBefore: undefined,
          isNew: false,
        }
        if (table.parts.contents.form.layout === 'sub-keys')
          for (const { subKey } of await this.#partsOf(table, key)) changes.add({ ...gone, subKey })
        else if (each !== name) changes.add(gone)
        else changes.add({ ...gone, value, due, dueBefore: (await this.get(name, key))?.due })
      }
      if (changes.count > 0) writes.push(await table.pack(changes))
    }
    return writes
  }

  #table(name: string): CommittedTable {
    const table =
      this.#tables.get(name) ??
      new CommittedTable({
        name,
        contents: this.#store.tables.get(name) as TableContents,
        share: undefined,
        rows: { loadKeys: this.#store.loadKeys, loadPage: notInspected, loadDue: notInspected },
        pages: this.#pages,
        guard: this.#guard,
        tuning: RUN_TUNING,
      })
    table.passTime(this.#now)
    this.#tables.set(name, table)
    return table
  }

  async #liveRows(table: CommittedTable, after: string, limit: number): Promise<StoredState[]> {
    const live: StoredState[] = []
    for (let from = after, size = limit; table.hasRows && live.length < limit; size = KEYS_PER_PAGE) {
      const rows = await this.#store.listRows(table.parts.name, from, size)
      for (const row of rows) if (table.isLiveRow(row) && live.length < limit) live.push(row)
      if (rows.length < size) break
      from = (rows.at(-1) as StoredState).key
    }
    return live
  }

  async #partsOf(table: CommittedTable, key: string): Promise<StatePart[]> {
    const parts: StatePart[] = []
    const from = toByteString(key)
    const visit = (entry: Entry): boolean => {
      const subKey = splitEntryKey(entry.keyText()).subKey as string
      if (table.isLive(entry)) parts.push({ ...stateOf(key, entry, entry.value()), subKey })
      return true
    }
    await table.read(() =>
      table.keys.cursor({ from: from + SUB_KEY_MARK, until: endOfSubKeys(from) }).each(visit),
    )
    return parts
  }

  async #withOverflow(name: string, state: InspectedState): Promise<InspectedState> {
    if (!this.#store.tables.has(overflowOf(name)) || !hasOverflowed(state)) return state
    return overflowedList(state, await this.#partsOf(this.#table(overflowOf(name)), state.key))
  }
}
