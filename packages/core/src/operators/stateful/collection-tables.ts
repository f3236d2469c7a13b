// The maps and lists of `process()` at work. Each is a table of sub-keys. A list's items are under their index, which
// only ever rises, and a second table has the indexes at which each key's list starts and ends.

import type { StepContext } from '../../graph/step.ts'
import type { Pass } from '../../pass/pass.ts'
import { orderedNumber, toByteString } from '../../runs/format/keys.ts'
import type { Duration } from '../../shared/duration.ts'
import { OncewardError } from '../../shared/errors.ts'
import { invalidOption } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/common/table-spec.ts'
import { encodeKey } from '../../state/encoding/state-key.ts'
import type { StateTable } from '../../state/state-table.ts'
import {
  BOUNDS_PART,
  endOfPrefix,
  keyOfMapEntry,
  lastNumberOf,
  MAP_ENTRY,
  NUMBERED,
} from '../../state/sub-keys/sub-key-forms.ts'
import type { SubKeyTable } from '../../state/sub-keys/sub-key-table.ts'
import type { Loading } from '../keyed-step.ts'
import type { Collection, ListState, MapState, StateList, StateMap } from './collections.ts'

type Bounds = readonly [start: number, end: number]

export interface CollectionSpecs {
  readonly entries: TableSpec<unknown>
  readonly bounds: TableSpec<Bounds> | undefined
}

export function collectionSpecs(
  identity: { readonly name: string; readonly kind: string },
  collections: readonly Collection[],
  defaultTtl: Duration | undefined,
): Map<Collection, CollectionSpecs> {
  const isCollection = (each: Collection): boolean => each?.kind === 'map' || each?.kind === 'list'
  if (!Array.isArray(collections) || !collections.every(isCollection))
    throw invalidOption('collections', 'a list of what mapState() and listState() give', collections)
  const names = collections.map(({ name }) => name)
  if (new Set(names).size < names.length)
    throw invalidOption('The names of collections', 'all different', names)
  return new Map(
    collections.map((collection: Collection) => {
      const { name: part, kind, options } = collection
      const { ttl = defaultTtl } = options
      const table = { ...identity, part, parameters: { collection: kind } }
      const entries = new TableSpec(table, { ...options, ttl }, { layout: 'sub-keys', expires: true })
      const bounds =
        kind === 'list'
          ? new TableSpec<Bounds>({ ...identity, part: `${part}/${BOUNDS_PART}` }, { ttl }, { expires: true })
          : undefined
      return [collection, { entries, bounds }]
    }),
  )
}

/** One call of a user's function. */
export interface Call {
  readonly cell: Cell<unknown>
  isOver: boolean
}

export class CollectionTables {
  readonly #pass: Pass
  readonly #tables = new Map<
    Collection,
    { entries: SubKeyTable<unknown>; bounds: StateTable<Bounds> | undefined }
  >()

  constructor(
    { state, pass }: Pick<StepContext<never>, 'state' | 'pass'>,
    specs: ReadonlyMap<Collection, CollectionSpecs>,
  ) {
    this.#pass = pass
    for (const [collection, { entries, bounds }] of specs)
      this.#tables.set(collection, {
        entries: state.subKeyTable(entries),
        bounds: bounds && state.table(bounds),
      })
  }

  get all(): Loading[] {
    return [...this.#tables.values()].flatMap(({ entries, bounds }) =>
      bounds ? [entries, bounds] : [entries],
    )
  }

  /** Asks for all collections of the cell's key. */
  want({ key, keyText }: Cell<unknown>): void {
    for (const { entries, bounds } of this.#tables.values()) {
      entries.want(keyText)
      bounds?.cell(key)
    }
  }

  map<K, V>(declared: MapState<K, V>, call: Call): StateMap<K, V> {
    return new KeyMap<K, V>(this.#entriesOf(declared, 'map', call))
  }

  list<V>(declared: ListState<V>, call: Call): StateList<V> {
    const entries = this.#entriesOf<V>(declared, 'list', call)
    const bounds = this.#tables.get(declared)?.bounds as StateTable<Bounds>
    return new KeyList(entries, bounds, bounds.cell(call.cell.key))
  }

  #entriesOf<V>(declared: Collection, kind: Collection['kind'], call: Call): KeyEntries<V> {
    const table = this.#tables.get(declared)?.entries
    if (table && declared.kind === kind) return new KeyEntries(table as SubKeyTable<V>, call, this.#pass)
    throw new OncewardError(
      'INVALID_PIPELINE',
      `context.${kind}() was not given a ${kind} of this operator`,
      {
        remedy: `Declare it with ${kind}State(), and list it in the option collections.`,
      },
    )
  }
}

/** The entries of one key in one table, which can be used only during the call. */
class KeyEntries<V> {
  readonly #table: SubKeyTable<V>
  readonly #call: Call
  readonly #pass: Pass

  constructor(table: SubKeyTable<V>, call: Call, pass: Pass) {
    this.#table = table
    this.#call = call
    this.#pass = pass
  }

  get pass(): Pass {
    if (!this.#call.isOver) return this.#pass
    throw new OncewardError(
      'INVALID_PIPELINE',
      'A map or a list of state was used after its call had returned',
      {
        remedy:
          'Take it from the context in each call. To emit its content, copy that first, as with [...list].',
      },
    )
  }

  get(subKey: string): V | undefined {
    return this.#table.get(this.#call.cell.keyText, subKey, this.pass)
  }

  set(subKey: string, value: V): void {
    if (value === undefined) throw new Error('a map or a list of state cannot hold undefined')
    this.#table.set(this.#call.cell.keyText, subKey, value, this.pass)
  }

  delete(subKey: string): void {
    this.#table.set(this.#call.cell.keyText, subKey, undefined, this.pass)
  }

  expireBy(from: string, until: string, time: number): void {
    this.#table.expireBy(this.#call.cell.keyText, from, until, time, this.pass)
  }

  *range(from: string, until: string): Generator<[subKey: string, value: V]> {
    for (const entry of this.#table.range(this.#call.cell.keyText, from, until, this.pass)) {
      yield entry
      // The caller may have kept the iterator beyond its call.
      void this.pass
    }
  }
}

const subKeyOfEntry = (key: unknown): string => MAP_ENTRY + toByteString(encodeKey(key))

class KeyMap<K, V> implements StateMap<K, V> {
  readonly #entries: KeyEntries<V>

  constructor(entries: KeyEntries<V>) {
    this.#entries = entries
  }

  get(key: K): V | undefined {
    return this.#entries.get(subKeyOfEntry(key))
  }

  has(key: K): boolean {
    return this.get(key) !== undefined
  }

  set(key: K, value: V): void {
    this.#entries.set(subKeyOfEntry(key), value)
  }

  delete(key: K): void {
    this.#entries.delete(subKeyOfEntry(key))
  }

  clear(): void {
    for (const [subKey] of this.#entries.range(MAP_ENTRY, endOfPrefix(MAP_ENTRY)))
      this.#entries.delete(subKey)
  }

  *entries(): IterableIterator<[K, V]> {
    for (const [subKey, value] of this.#entries.range(MAP_ENTRY, endOfPrefix(MAP_ENTRY)))
      yield [keyOfMapEntry(subKey) as K, value]
  }

  [Symbol.iterator](): Iterator<[K, V]> {
    return this.entries()
  }
}

const subKeyOfItem = (index: number): string => NUMBERED + orderedNumber(index)

class KeyList<V> implements StateList<V> {
  readonly #items: KeyEntries<V>
  readonly #table: StateTable<Bounds>
  readonly #cell: Cell<Bounds>

  constructor(items: KeyEntries<V>, table: StateTable<Bounds>, cell: Cell<Bounds>) {
    this.#items = items
    this.#table = table
    this.#cell = cell
  }

  get length(): number {
    const [start, end] = this.#liveBounds()
    return end - start
  }

  at(index: number): V | undefined {
    const [start, end] = this.#liveBounds()
    const place = Math.trunc(index) + (index <= -1 ? end : start)
    return place >= start && place < end ? this.#items.get(subKeyOfItem(place)) : undefined
  }

  push(value: V): void {
    const { pass } = this.#items
    const { ttlMs } = this.#table.spec
    const due = ttlMs === undefined ? undefined : pass.time + ttlMs
    const [start, end] = this.#table.peek(this.#cell, pass) ?? [0, 0]
    // Items must expire in their order, also where the earlier ones were added under a longer `ttl` or under none.
    if (due !== undefined && start < end && !((this.#cell.due as number) <= due))
      this.#items.expireBy(subKeyOfItem(start), subKeyOfItem(end), due)
    this.#items.set(subKeyOfItem(end), value)
    this.#setBounds(start, end + 1)
    this.#cell.due = due
  }

  shift(): V | undefined {
    const [start, end] = this.#liveBounds()
    return start < end ? this.#take(start, start + 1, end) : undefined
  }

  pop(): V | undefined {
    const [start, end] = this.#liveBounds()
    return start < end ? this.#take(end - 1, start, end - 1) : undefined
  }

  clear(): void {
    const [start, end] = this.#liveBounds()
    for (let index = start; index < end; index++) this.#items.delete(subKeyOfItem(index))
    this.#setBounds(0, 0)
  }

  *[Symbol.iterator](): Iterator<V> {
    const [start, end] = this.#liveBounds()
    for (const [, value] of this.#items.range(subKeyOfItem(start), subKeyOfItem(end))) yield value
  }

  #take(index: number, start: number, end: number): V | undefined {
    const value = this.#items.get(subKeyOfItem(index))
    this.#items.delete(subKeyOfItem(index))
    this.#setBounds(start, end)
    return value
  }

  /** Items expire from the start of the list, and nothing deletes them. So the start is moved past them when it is needed. */
  #liveBounds(): Bounds {
    const [start, end] = this.#table.peek(this.#cell, this.#items.pass) ?? [0, 0]
    if (start === end || !this.#table.mayHaveExpired) return [start, end]
    const [first] = this.#items.range(subKeyOfItem(start), subKeyOfItem(end))
    const live = first ? lastNumberOf(first[0]) : end
    if (live > start) this.#setBounds(live, end)
    return [live, end]
  }

  #setBounds(start: number, end: number): void {
    this.#table.edit(this.#cell, this.#items.pass)
    this.#cell.value = start < end ? [start, end] : undefined
  }
}
