// One table of keyed state. A key's value exists in up to three forms:
//
// - the *live* value of its cell, which operators change during a pass;
// - the *sealed* value, encoded, as the last processed batch left it. That batch may not have committed yet;
// - the *stored* value, as the last committed batch left it.
//
// `revert` takes live values back to the sealed ones, for a spoiled pass. `seal` makes them the sealed ones, and gives
// the changes to commit. `unseal` takes the last seal back, for a batch that an output has refused.
//
// The invariant: a cell that is in the cache is at least as new as its stored value. So a cell stays in the cache for
// as long as the commit that writes it may be in flight.

import type { StoredState } from '../ports/state.ts'
import { type Cell, dueBy } from './cell.ts'
import { CellCache } from './cell-cache.ts'
import type { TableChanges } from './committed/changes.ts'
import type { CommittedTable, DueKey } from './committed/committed-table.ts'
import type { EditScope } from './common/edit-scope.ts'
import type { TableSpec } from './common/table-spec.ts'
import type { Encoded } from './encoding/state-codec.ts'
import { decodeKey } from './encoding/state-key.ts'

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
  readonly #stored: CommittedTable
  readonly #committing: () => Promise<unknown>
  readonly #cache = new CellCache<Value>()
  #unloaded: Cell<Value>[] = []
  #edited: Cell<Value>[] = []
  /** What `nextDue` will be for the cells that this pass leaves alone. */
  #nextUnedited: number | undefined
  #lastSealedPass = -1
  #deleted: Cell<Value>[] = []
  #triedToComplete = false
  #beforeSeal: BeforeSeal<Value> | undefined

  /** `committing` gives a promise for the end of the commit in flight. */
  constructor(spec: TableSpec<Value>, stored: CommittedTable, committing: () => Promise<unknown>) {
    this.#cache.complete = stored.isEmpty
    this.spec = spec
    this.#stored = stored
    this.#committing = committing
  }

  get bytes(): number {
    return this.#cache.bytes
  }

  /** It has a `ttl`, or has had one. */
  get mayHaveExpired(): boolean {
    return this.#stored.parts.contents.expiresUntil > Number.NEGATIVE_INFINITY
  }

  get hasUnloaded(): boolean {
    return this.#unloaded.length > 0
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

  /** Fills every cell that missed the cache, all at once. */
  async load(): Promise<void> {
    const cells = this.#unloaded.filter((cell) => !cell.loaded)
    this.#unloaded = []
    if (cells.length === 0) return
    await this.#stored.loadKeys(
      cells.map(({ keyText }) => keyText),
      (index, state) => this.#fill(cells[index] as Cell<Value>, state),
    )
    for (const cell of cells) cell.loaded = true
  }

  /** Every cell that has a value. They all stay in memory for this batch, whatever the cache's limit. */
  async all(): Promise<Cell<Value>[]> {
    if (!this.#cache.complete) this.#complete(await this.#stored.loadAll())
    return [...this.#cache.values()].filter((cell) => cell.value !== undefined)
  }

  /** The values that the store holds now, by key, whichever worker wrote them. The cache is left as it is. */
  async committed(): Promise<Map<string, Value>> {
    const rows = await this.#stored.loadAll()
    return new Map(rows.map((row) => [row.key, this.spec.decode(this.spec.adopt(row), row.key)]))
  }

  /**
   * The cells that are due by `time`, earliest first. The caller must reschedule or delete each. If they are
   * too many for one batch, the rest stay due.
   */
  async due(time: number, limit = this.dueLimit(0)): Promise<DueCells<Value>> {
    if (!(this.nextDue <= time)) return { cells: dueBy(time, this.#edited), horizon: time, partial: false }
    if (this.#cache.complete && this.#cache.size < limit) return this.#dueInCache(time)
    const { keys, next } = await this.#loadDue(time, limit)
    const partial = keys.length >= limit
    const horizon = partial ? (keys.at(-1)?.due ?? time) : time
    this.#nextUnedited = partial ? horizon : next
    if (!partial) await this.#completeIfSmall(keys.length)
    return { cells: await this.#withEdited(keys, horizon), horizon, partial }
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
    if ((await this.#loadDue(Number.POSITIVE_INFINITY, limit)).keys.length < limit)
      this.#complete(await this.#stored.loadAll())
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
    const { keys } = await this.#loadDue(Number.POSITIVE_INFINITY, limit)
    return (await this.#withEdited(keys, Number.POSITIVE_INFINITY)).slice(0, count)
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

  /** Accepts the edits of this pass, and returns those that differ from the sealed values. */
  seal(pass: EditScope): TableChanges {
    const changes = this.#stored.newChanges(this.#edited.length)
    const { version } = this.spec.signature
    const before: BeforeSeal<Value> = { nextDue: this.nextDue, cells: [], values: [], dues: [] }
    this.#beforeSeal = before
    this.nextDue = this.#nextUnedited ?? this.nextDue
    for (const cell of this.#edited) {
      if (cell.value === undefined) {
        cell.due = undefined
        this.#deleted.push(cell)
      }
      const { value, due, keyText } = cell
      const encoded = value === undefined ? undefined : this.spec.encode(value, keyText)
      if (due !== undefined && due < this.nextDue) this.nextDue = due
      if (encoded === cell.sealed && due === cell.sealedDue) continue
      const isNew = cell.sealed === undefined
      changes.add({
        key: keyText,
        subKey: undefined,
        value: encoded ?? null,
        version,
        due,
        dueBefore: cell.sealedDue,
        isNew,
      })
      before.cells.push(cell)
      before.values.push(cell.sealed)
      before.dues.push(cell.sealedDue)
      this.#cache.seal(cell, encoded, due)
    }
    this.#edited = []
    this.#nextUnedited = undefined
    this.#lastSealedPass = pass.id
    return changes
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

  /** The store must have every batch that has been sealed, or it would miss their due times. */
  async #loadDue(time: number, limit: number): ReturnType<CommittedTable['loadDue']> {
    await this.#committing()
    return this.#stored.loadDue(time, limit)
  }

  /** Of these stored keys and the cells edited in this pass, those that are now due by `time`. */
  async #withEdited(stored: readonly DueKey[], time: number): Promise<Cell<Value>[]> {
    const cells = stored.map(({ key }) => this.cell(decodeKey(key)))
    await this.load()
    return dueBy(time, this.#edited.length > 0 ? new Set([...cells, ...this.#edited]) : cells)
  }

  #fill(cell: Cell<Value>, state: StoredState): void {
    this.#cache.seal(cell, this.spec.adopt(state), state.due)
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
}
