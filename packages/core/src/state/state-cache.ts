import type { StateChanges } from '../ports/state.ts'
import type { EditScope } from './edit-scope.ts'
import { type StateSource, StateTable } from './state-table.ts'
import type { TableSpec } from './table-spec.ts'

/** The state tables of one attempt, under one memory limit. */
export class StateCache {
  readonly #source: StateSource
  readonly #maxBytes: number
  readonly #tables = new Map<object, StateTable<unknown>>()
  readonly #emptyTables: readonly string[]
  #bytesAfterTrim = 0

  constructor(source: StateSource, maxBytes: number, emptyTables: readonly string[] = []) {
    this.#emptyTables = emptyTables
    this.#source = source
    this.#maxBytes = maxBytes
  }

  table<Value>(spec: TableSpec<Value>): StateTable<Value> {
    if (!this.#tables.has(spec))
      this.#tables.set(
        spec,
        new StateTable(spec, this.#source, this.#emptyTables.includes(spec.signature.name)),
      )
    return this.#tables.get(spec) as StateTable<Value>
  }

  /** The tables that this worker's operators of one kind use. Every step has named its own before any is prepared. */
  tablesOf<Value>(kind: string): StateTable<Value>[] {
    return [...this.#tables.values()].filter(
      ({ spec }) => spec.signature.kind === kind,
    ) as StateTable<Value>[]
  }

  /** The earliest time on one clock at which any cell may be due. */
  nextDue(clock: 'batch' | 'event'): number {
    const tables = [...this.#tables.values()].filter(({ spec }) => spec.traits.clock === clock)
    return Math.min(...tables.map((table) => table.nextDue))
  }

  /** Shrinks every table by the same share, with room for as much as the last batch added. Between batches only. */
  trim(): void {
    const tables = [...this.#tables.values()]
    const size = (): number => tables.reduce((sum, table) => sum + table.bytes, 0)
    const bytes = size()
    const target = Math.max(0, this.#maxBytes - Math.max(0, bytes - this.#bytesAfterTrim))
    for (const table of tables) table.trim(bytes > target ? (table.bytes * target) / bytes : table.bytes)
    this.#bytesAfterTrim = size()
  }

  revert(): void {
    for (const table of this.#tables.values()) table.revert()
  }

  unseal(): void {
    for (const table of this.#tables.values()) table.unseal()
  }

  seal(pass: EditScope): StateChanges[] {
    return [...this.#tables.values()].map((table) => table.seal(pass)).filter(({ rows }) => rows.length > 0)
  }
}
