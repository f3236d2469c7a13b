import type { RunTuning } from '../runs/tuning.ts'
import type { TableChanges } from './committed/changes.ts'
import type { CommittedState } from './committed/committed-state.ts'
import type { CommittedTable } from './committed/committed-table.ts'
import type { EditScope } from './common/edit-scope.ts'
import type { TableSpec } from './common/table-spec.ts'
import { StateTable } from './state-table.ts'
import { SubKeyTable } from './sub-keys/sub-key-table.ts'

/** What the cache does with all of its tables together. */
interface CachedTable {
  readonly spec: TableSpec<unknown>
  /** Its size on the heap, as estimated. */
  readonly bytes: number
  /** As of the last sealed pass, nothing in it is due before this. */
  readonly nextDue: number
  trim(maxBytes: number): void
  revert(): void
  seal(pass: EditScope): TableChanges
  unseal(): void
}

export interface StateCacheParts {
  readonly stored: CommittedState
  readonly maxBytes: number
  /** Gives a promise for the end of the commit in flight. */
  readonly committing: () => Promise<unknown>
}

/** The state tables of one attempt as operators use them, under one memory limit. */
export class StateCache {
  readonly #parts: StateCacheParts
  readonly #tables = new Map<object, CachedTable>()
  #bytesAfterTrim = 0

  constructor(parts: StateCacheParts) {
    this.#parts = parts
  }

  get tuning(): RunTuning {
    return this.#parts.stored.tuning
  }

  table<Value>(spec: TableSpec<Value>): StateTable<Value> {
    return this.#tableOf(spec, (stored) => new StateTable(spec, stored, this.#parts.committing))
  }

  subKeyTable<Value>(spec: TableSpec<Value>): SubKeyTable<Value> {
    return this.#tableOf(spec, (stored) => new SubKeyTable(spec, stored))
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
    const target = Math.max(0, this.#parts.maxBytes - Math.max(0, bytes - this.#bytesAfterTrim))
    for (const table of tables) table.trim(bytes > target ? (table.bytes * target) / bytes : table.bytes)
    this.#bytesAfterTrim = size()
  }

  revert(): void {
    for (const table of this.#tables.values()) table.revert()
  }

  unseal(): void {
    for (const table of this.#tables.values()) table.unseal()
  }

  seal(pass: EditScope): TableChanges[] {
    return [...this.#tables.values()].map((table) => table.seal(pass)).filter(({ count }) => count > 0)
  }

  /** The cache is not used again. */
  close(): void {
    for (const table of this.#tables.values()) if (table instanceof SubKeyTable) table.releasePages()
  }

  #tableOf<Table extends CachedTable>(
    spec: TableSpec<unknown>,
    make: (stored: CommittedTable) => Table,
  ): Table {
    if (!this.#tables.has(spec)) this.#tables.set(spec, make(this.#parts.stored.table(spec.signature.name)))
    return this.#tables.get(spec) as Table
  }
}
