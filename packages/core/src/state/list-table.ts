// A table whose value for a key is a list of entries in time order: timers, sessions, or the items of a join.
//
// Most keys have a few entries, and one value is then the cheapest form, and the one that release 0.1 stored. But a value
// is decoded and written whole. So a list is in one of two states:
//
// - *inline*: the key's cell holds the entries;
// - *overflowed*: each entry is under a sub-key in a second table, and the cell holds only a few numbers.
//
// A list overflows when it grows past a limit, and is inline again once it has been empty. Either way the cell has the
// key's due time. The invariant: the second table has live entries for a key exactly while its list is overflowed.

import { orderedNumber } from '../runs/format/keys.ts'
import type { Cell } from './cell.ts'
import type { EditScope } from './common/edit-scope.ts'
import { TableSpec } from './common/table-spec.ts'
import type { StateCache } from './state-cache.ts'
import type { StateTable } from './state-table.ts'
import { endOfPrefix, lastNumberOf, NUMBERED, OVERFLOW_PART } from './sub-keys/sub-key-forms.ts'
import type { SubKeyTable } from './sub-keys/sub-key-table.ts'

/** How the entries of a list are ordered. */
export interface ListOrder<E> {
  /** A list is made of one or two sections, each in time order. */
  sectionOf(entry: E): 0 | 1
  timeOf(entry: E): number
  /** Entries may have the same time, and `select` gives them in the order of `add`. They must be objects. */
  readonly byArrival: boolean
}

interface Overflow {
  readonly overflow: {
    count: number
    /** How many entries have ever been added. */
    arrivals: number
    /** The earliest time in each section. A read starts here, and so does not pass over deleted entries again. */
    readonly earliest: [number, number]
  }
}

export type List<E> = E[] | Overflow

export type ListCell<E> = Cell<List<E>>

/** The two tables of a list. The second has the same options, so that a codec and a migration apply to both. */
export interface ListSpecs<E> {
  readonly root: TableSpec<List<E>>
  readonly overflow: TableSpec<[E]>
}

export function listSpecs<E>(
  ...[identity, options, traits]: ConstructorParameters<typeof TableSpec>
): ListSpecs<E> {
  const part = identity.part ? `${identity.part}/${OVERFLOW_PART}` : OVERFLOW_PART
  return {
    root: new TableSpec(identity, options, traits),
    overflow: new TableSpec({ ...identity, part }, options, { layout: 'sub-keys', nested: traits?.nested }),
  }
}

const isOverflowed = <E>(value: ListCell<E>['value']): value is Overflow =>
  value !== undefined && !Array.isArray(value)

export class ListTable<E> {
  /** Operators schedule its cells. They must change their values only through this class. */
  readonly root: StateTable<List<E>>
  readonly #overflow: SubKeyTable<[E]>
  readonly #order: ListOrder<E>
  readonly #pass: EditScope
  readonly #inlineEntries: number
  /** The last number in the sub-key of each entry that has been read or added, if entries are ordered by arrival. */
  readonly #arrivals = new WeakMap<object, number>()
  /** Whether these have overflowed is known only once they are loaded. */
  #unloaded: ListCell<E>[] = []

  constructor(
    { state, pass }: { state: StateCache; pass: EditScope },
    specs: ListSpecs<E>,
    order: ListOrder<E>,
  ) {
    this.root = state.table(specs.root)
    this.#overflow = state.subKeyTable(specs.overflow)
    this.#order = order
    this.#pass = pass
    this.#inlineEntries = state.tuning.inlineEntries
  }

  get hasUnloaded(): boolean {
    return this.root.hasUnloaded || this.#overflow.hasUnloaded
  }

  cell(key: unknown): ListCell<E> {
    return this.want(this.root.cell(key))
  }

  /** Asks for the entries of a cell that has come from `root` directly. */
  want(cell: ListCell<E>): ListCell<E> {
    if (!cell.loaded) this.#unloaded.push(cell)
    else if (isOverflowed(cell.value)) this.#overflow.want(cell.keyText)
    return cell
  }

  async load(): Promise<void> {
    await this.root.load()
    for (const cell of this.#unloaded.splice(0)) this.want(cell)
    await this.#overflow.load()
  }

  /**
   * The entries of some sections from the time `from` on, for as long as `isWithin` holds. They come in time order, or
   * in the order of their arrival.
   */
  select(
    cell: ListCell<E>,
    sections: readonly (0 | 1)[],
    from: number,
    isWithin: (entry: E) => boolean,
  ): E[] {
    const { sectionOf, timeOf, byArrival } = this.#order
    const { value = [] } = cell
    if (!isOverflowed(value))
      return value.filter(
        (entry) => timeOf(entry) >= from && sections.includes(sectionOf(entry)) && isWithin(entry),
      )
    const found: E[] = []
    for (const section of sections) {
      for (const entry of this.#entriesOf(cell, section, Math.max(from, value.overflow.earliest[section]))) {
        if (!isWithin(entry)) break
        found.push(entry)
      }
    }
    const rankOf = byArrival ? (entry: E): number => this.#arrivalOf(entry) : timeOf
    return found.sort((a, b) => rankOf(a) - rankOf(b))
  }

  /** The earliest time in a section, or Infinity. */
  earliest(cell: ListCell<E>, section: 0 | 1): number {
    const { sectionOf, timeOf } = this.#order
    const { value = [] } = cell
    if (isOverflowed(value)) return value.overflow.earliest[section]
    let earliest = Number.POSITIVE_INFINITY
    for (const entry of value) if (sectionOf(entry) === section) earliest = Math.min(earliest, timeOf(entry))
    return earliest
  }

  /** Unless entries are ordered by arrival, the list must have none with the same section and time. */
  add(cell: ListCell<E>, entry: E): void {
    const { timeOf, byArrival } = this.#order
    this.root.edit(cell, this.#pass)
    cell.value ??= []
    const { value } = cell
    if (isOverflowed(value)) {
      this.#addOverflowed(cell, value, entry)
      return
    }
    let at = value.length
    while (!byArrival && at > 0 && timeOf(value[at - 1] as E) > timeOf(entry)) at--
    value.splice(at, 0, entry)
    if (value.length <= this.#inlineEntries) return
    const never = Number.POSITIVE_INFINITY
    const note: Overflow = { overflow: { count: 0, arrivals: 0, earliest: [never, never] } }
    cell.value = note
    for (const each of value) this.#addOverflowed(cell, note, each)
  }

  /** Changes an entry that `select` has given since the last `add`. Its section and time must stay. */
  update(cell: ListCell<E>, entry: E, change: Partial<E>): void {
    this.root.edit(cell, this.#pass)
    Object.assign(entry as object, change)
    if (isOverflowed(cell.value)) this.#overflow.set(cell.keyText, this.#subKeyOf(entry), [entry], this.#pass)
  }

  /** Removes entries that `select` has given since the last `add`. */
  remove(cell: ListCell<E>, entries: readonly E[]): void {
    if (entries.length === 0) return
    this.root.edit(cell, this.#pass)
    const { value = [] } = cell
    if (!isOverflowed(value)) {
      const removed = new Set(entries)
      cell.value = entries.length < value.length ? value.filter((entry) => !removed.has(entry)) : undefined
      return
    }
    const { overflow } = value
    const { sectionOf, timeOf } = this.#order
    for (const entry of entries)
      this.#overflow.set(cell.keyText, this.#subKeyOf(entry), undefined, this.#pass)
    overflow.count -= entries.length
    if (overflow.count === 0) cell.value = undefined
    for (const section of [0, 1] as const) {
      const earliest = overflow.earliest[section]
      if (!entries.some((entry) => sectionOf(entry) === section && timeOf(entry) === earliest)) continue
      const [first] = this.#entriesOf(cell, section, earliest)
      overflow.earliest[section] = first === undefined ? Number.POSITIVE_INFINITY : timeOf(first)
    }
  }

  #addOverflowed({ keyText }: ListCell<E>, { overflow }: Overflow, entry: E): void {
    const { sectionOf, timeOf, byArrival } = this.#order
    if (byArrival) this.#arrivals.set(entry as object, overflow.arrivals)
    const section = sectionOf(entry)
    overflow.arrivals++
    overflow.count++
    overflow.earliest[section] = Math.min(overflow.earliest[section], timeOf(entry))
    this.#overflow.set(keyText, this.#subKeyOf(entry), [entry], this.#pass)
  }

  *#entriesOf({ keyText }: ListCell<E>, section: 0 | 1, from: number): Generator<E> {
    if (from === Number.POSITIVE_INFINITY) return
    const prefix = NUMBERED + section
    const entries = this.#overflow.range(
      keyText,
      prefix + orderedNumber(from),
      endOfPrefix(prefix),
      this.#pass,
    )
    for (const [subKey, [entry]] of entries) {
      if (this.#order.byArrival) this.#arrivals.set(entry as object, lastNumberOf(subKey))
      yield entry
    }
  }

  #subKeyOf(entry: E): string {
    const { sectionOf, timeOf, byArrival } = this.#order
    const place = NUMBERED + sectionOf(entry) + orderedNumber(timeOf(entry))
    return byArrival ? place + orderedNumber(this.#arrivalOf(entry)) : place
  }

  #arrivalOf(entry: E): number {
    return this.#arrivals.get(entry as object) as number
  }
}
