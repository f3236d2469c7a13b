// One table of keyed state. A key's value exists in up to three forms:
//
// - the *live* value of its cell, which operators change during a pass;
// - the *sealed* value, encoded, as the last processed batch left it. That batch may not have committed yet;
// - the *stored* value, as the last committed batch left it.
//
// `revert` takes live values back to the sealed ones, for a spoiled pass. `seal` makes them the sealed ones, and gives
// the rows to commit. `unseal` takes the last seal back, for a batch that an output has refused.
//
// The invariant: a cell that is in the cache is at least as new as its stored row. So a cell stays in the cache for
// as long as the commit that writes it may be in flight.
import type { StateChanges, StateReader, StateRow, StoredState } from '../ports/state.ts'
import { type Cell, dueBy, inStoreOrder } from './cell.ts'
import { CellCache } from './cell-cache.ts'
import type { EditScope } from './edit-scope.ts'
import type { Encoded } from './state-codec.ts'
import { decodeKey, hashKey } from './state-key.ts'
import type { TableSpec } from './table-spec.ts'

/** The store as state tables read it. `loadDue` must see every batch that has been sealed. */
export type StateSource = Omit<StateReader, 'emptyTables'>

export interface DueCells<Value> {
  readonly cells: Cell<Value>[]
  /** The time up to which they reach. */
  readonly horizon: number
  /** More may be due, from `horizon` on. */
  readonly partial: boolean
}

/** The cells that the last seal changed, and what they were. */
interface BeforeSeal<Value> {
  readonly nextDue: number
  readonly cells: Cell<Value>[]
  readonly values: (Encoded | undefined)[]
  readonly dues: (number | undefined)[]
}

/** Due cells that one batch takes on, beyond twice its input. */
const DUE_PER_BATCH = 20_000
/** Fewer keys than this are quick to look up. */
const WORTH_COMPLETING = 1000

/** One table of keyed state: a cache in front of the store, and the changes of the current pass. */
export class StateTable<Value> {
  readonly spec: TableSpec<Value>
  /** As of the last sealed pass, no cell is due before this. */
  nextDue = Number.NEGATIVE_INFINITY
  readonly #source: StateSource
  readonly #cache = new CellCache<Value>()
  #unloaded: Cell<Value>[] = []
  #edited: Cell<Value>[] = []
  /** What `nextDue` will be for the cells that this pass leaves alone. */
  #nextUnedited: number | undefined
  #lastSealedPass = -1
  #deleted: Cell<Value>[] = []
  #triedToComplete = false
  #beforeSeal: BeforeSeal<Value> | undefined

  constructor(spec: TableSpec<Value>, source: StateSource, isEmpty: boolean) {
    this.#cache.complete = isEmpty
    this.spec = spec
    this.#source = source
  }

  get bytes(): number {
    return this.#cache.bytes
  }

  /** The cells edited in this pass, in the order of their first edit. */
  get edited(): readonly Cell<Value>[] {
    return this.#edited
  }

  /** The key's cell. If it is not `loaded`, the next `load` fills it. */
  cell(key: unknown): Cell<Value> {
    const cached = this.#cache.find(key)
    if (cached !== undefined) return cached
    const cell = this.#cache.admit(key)
    if (!cell.loaded) this.#unloaded.push(cell)
    return cell
  }

  /** Fills every cell that missed the cache, in one query. */
  async load(): Promise<void> {
    const cells = inStoreOrder(this.#unloaded.filter((cell) => !cell.loaded))
    this.#unloaded = []
    if (cells.length === 0) return
    const keys = cells.map((cell) => cell.keyText)
    const stored = new Map(
      (await this.#source.loadKeys(this.spec.signature.name, keys)).map((row) => [row.key, row]),
    )
    for (const cell of cells) this.#fill(cell, stored.get(cell.keyText))
  }

  /** Every cell that has a value. They all stay in memory for this batch, whatever the cache's limit. */
  async all(): Promise<Cell<Value>[]> {
    if (!this.#cache.complete) this.#complete(await this.#source.loadAll(this.spec.signature.name))
    return [...this.#cache.values()].filter((cell) => cell.value !== undefined)
  }

  /** The values that the store holds now, by key, whichever worker wrote them. The cache is left as it is. */
  async committed(): Promise<Map<string, Value>> {
    const rows = await this.#source.loadAll(this.spec.signature.name)
    return new Map(rows.map((row) => [row.key, this.spec.decode(this.spec.adopt(row), row.key)]))
  }

  /**
   * The cells that are due by `time`, earliest first. The caller must reschedule or delete each. If they are
   * too many for one batch, the rest stay due.
   */
  async due(time: number, limit = this.dueLimit(0)): Promise<DueCells<Value>> {
    if (!(this.nextDue <= time)) return { cells: dueBy(time, this.#edited), horizon: time, partial: false }
    if (this.#cache.complete && this.#cache.size < limit) return this.#dueInCache(time)
    const { name } = this.spec.signature
    const { rows, next = Number.POSITIVE_INFINITY } = await this.#source.loadDue(name, time, limit)
    const partial = rows.length >= limit
    const horizon = partial ? (rows.at(-1)?.due ?? time) : time
    this.#nextUnedited = partial ? horizon : next
    if (!partial) await this.#completeIfSmall(rows.length)
    return { cells: this.#merge(rows, horizon), horizon, partial }
  }

  /** How many due cells one batch takes on, if it has this many records or items. */
  dueLimit(inputs: number): number {
    return DUE_PER_BATCH + 2 * Math.max(inputs, this.#edited.length)
  }

  /** Of the cells that `due` has given, the earliest that was left as it is falls due at `time`. */
  leaveDue(time: number): void {
    if (this.#nextUnedited !== undefined) this.#nextUnedited = Math.min(this.#nextUnedited, time)
  }

  /** This spares a query, and the wait for the commit in flight. */
  #dueInCache(time: number): DueCells<Value> {
    let next = Number.POSITIVE_INFINITY
    for (const { sealedDue = next } of this.#cache.values())
      if (sealedDue > time) next = Math.min(next, sealedDue)
    this.#nextUnedited = next
    return { cells: dueBy(time, this.#cache.values()), horizon: time, partial: false }
  }

  /** Windows have new keys all the time. After a restart, none is looked up again if the open ones are few. */
  async #completeIfSmall(closing: number): Promise<void> {
    if (!this.spec.traits.alwaysDue || this.#cache.complete || this.#triedToComplete) return
    if (closing < WORTH_COMPLETING) return
    this.#triedToComplete = true
    const limit = 4 * closing
    const { rows } = await this.#source.loadDue(this.spec.signature.name, Number.POSITIVE_INFINITY, limit)
    if (rows.length < limit) this.#complete(rows)
  }

  /** These are all the rows that the store has. */
  #complete(rows: readonly StoredState[]): void {
    for (const row of rows) this.#cellOf(row)
    for (const cell of this.#unloaded.splice(0)) cell.loaded = true
    this.#cache.complete = true
  }

  /** The `count` cells with the lowest `due`. */
  async lowest(count: number): Promise<Cell<Value>[]> {
    // Any of the stored rows may have moved in this pass.
    const limit = count + this.#edited.length
    const { rows } = await this.#source.loadDue(this.spec.signature.name, Number.POSITIVE_INFINITY, limit)
    return this.#merge(rows, Number.POSITIVE_INFINITY).slice(0, count)
  }

  /** Deletes what has outlived the operator's `ttl`. */
  async expire(pass: EditScope): Promise<void> {
    if (this.spec.ttlMs === undefined) return
    for (const cell of (await this.due(pass.time)).cells) this.delete(cell, pass)
  }

  /** The cell's value, unless it has outlived the operator's `ttl`. */
  peek(cell: Cell<Value>, pass: EditScope): Value | undefined {
    const expired = this.spec.ttlMs !== undefined && cell.due !== undefined && cell.due <= pass.time
    return expired ? undefined : cell.value
  }

  /** Announces a change to the cell, so that it is written, or undone if its record fails. */
  edit(cell: Cell<Value>, pass: EditScope): void {
    if (pass.noteStateChange()) this.#journal(cell, pass)
    if (cell.editedIn === pass.id) return
    cell.editedIn = pass.id
    this.#edited.push(cell)
  }

  /** An edit on behalf of input, which also starts the operator's `ttl` again. */
  touch(cell: Cell<Value>, pass: EditScope): void {
    this.edit(cell, pass)
    const { ttlMs } = this.spec
    if (ttlMs !== undefined) cell.value = this.peek(cell, pass)
    cell.due = ttlMs === undefined ? undefined : pass.time + ttlMs
  }

  delete(cell: Cell<Value>, pass: EditScope): void {
    this.edit(cell, pass)
    cell.value = cell.due = undefined
  }

  /** The cell's value, safe to hand on while the cell keeps changing. */
  copy(cell: Cell<Value>): Value {
    return this.spec.copy(cell.value as Value, cell.keyText)
  }

  /** Takes back every edit of this pass. */
  revert(): void {
    for (const cell of this.#edited) this.#restore(cell)
    this.#edited = []
    this.#nextUnedited = undefined
  }

  /** Accepts the edits of this pass, and returns the rows that differ. */
  seal(pass: EditScope): StateChanges {
    const rows: StateRow[] = []
    const before: BeforeSeal<Value> = { nextDue: this.nextDue, cells: [], values: [], dues: [] }
    this.#beforeSeal = before
    this.nextDue = this.#nextUnedited ?? this.nextDue
    for (const cell of inStoreOrder(this.#edited)) {
      if (cell.value === undefined) {
        cell.due = undefined
        this.#deleted.push(cell)
      }
      const { value, due, keyText } = cell
      const encoded = value === undefined ? undefined : this.spec.encode(value, keyText)
      if (due !== undefined && due < this.nextDue) this.nextDue = due
      if (encoded === cell.sealed && due === cell.sealedDue) continue
      if (cell.hash < 0) cell.hash = this.#hashOf(cell)
      rows.push({
        key: keyText,
        hash: cell.hash,
        value: encoded ?? null,
        due,
        isNew: cell.sealed === undefined,
      })
      before.cells.push(cell)
      before.values.push(cell.sealed)
      before.dues.push(cell.sealedDue)
      this.#cache.seal(cell, encoded, due)
    }
    this.#edited = []
    this.#nextUnedited = undefined
    this.#lastSealedPass = pass.id
    const { name: operator, version } = this.spec.signature
    return { operator, version, rows }
  }

  /** Takes back the last seal, whose changes will not be committed. No pass may have begun since. */
  unseal(): void {
    if (!this.#beforeSeal) return
    const { nextDue, cells, values, dues } = this.#beforeSeal
    for (const [index, cell] of cells.entries()) {
      this.#cache.seal(cell, values[index], dues[index])
      this.#restore(cell)
    }
    this.nextDue = nextDue
    this.#beforeSeal = undefined
  }

  /** What the last batch edited stays: its commit may be in flight, and the store would answer with old values. */
  trim(maxBytes: number): void {
    this.#beforeSeal = undefined
    const mustStay = (cell: Cell<Value>): boolean => cell.editedIn === this.#lastSealedPass
    // Expired keys seldom come back, so they go first.
    for (const cell of this.#deleted) if (cell.value === undefined && !mustStay(cell)) this.#cache.evict(cell)
    this.#deleted = [...new Set(this.#deleted.filter(mustStay))]
    this.#cache.trim(maxBytes, mustStay)
  }

  /** A cached cell is at least as new as its stored row. */
  #cellOf(row: StoredState): Cell<Value> {
    const key = decodeKey(row.key)
    const cell = this.#cache.find(key) ?? this.#cache.admit(key)
    if (!cell.loaded) this.#fill(cell, row)
    return cell
  }

  #merge(stored: readonly StoredState[], time: number): Cell<Value>[] {
    return dueBy(time, new Set([...stored.map((row) => this.#cellOf(row)), ...this.#edited]))
  }

  #fill(cell: Cell<Value>, row: StoredState | undefined): void {
    if (row) this.#cache.seal(cell, this.spec.adopt(row), row.due)
    this.#restore(cell)
    cell.loaded = true
  }

  #restore(cell: Cell<Value>): void {
    cell.value = cell.sealed === undefined ? undefined : this.spec.decode(cell.sealed, cell.keyText)
    cell.due = cell.sealedDue
  }

  #journal(cell: Cell<Value>, pass: EditScope): void {
    const before = { editedIn: cell.editedIn, due: cell.due, value: this.copy(cell) }
    pass.onUndo(() => {
      Object.assign(cell, before)
      if (before.editedIn !== pass.id) this.#edited.pop()
    })
  }

  #hashOf({ key, keyText }: Cell<Value>): number {
    return this.spec.traits.composite ? hashKey((key as unknown[])[0]) : hashKey(key, keyText)
  }
}
