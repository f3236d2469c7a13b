import type { Lease, StateChanges } from '../ports/store.ts'
import type { Pass } from '../processing/pass.ts'
import { type StateCodec, valueCodec } from './state-codec.ts'
import { StateTable } from './state-table.ts'

/** The state tables of one attempt, under one memory limit. */
export class StateCache {
  readonly #lease: Lease
  readonly #maxBytes: number
  readonly #tables = new Map<string, StateTable<unknown>>()
  #bytesAfterTrim = 0

  constructor(lease: Lease, maxBytes: number) {
    this.#lease = lease
    this.#maxBytes = maxBytes
  }

  table<Value>(operator: string, codec: StateCodec<Value> | undefined): StateTable<Value> {
    if (!this.#tables.has(operator)) {
      this.#tables.set(operator, new StateTable(operator, valueCodec<unknown>(codec), this.#lease))
    }
    return this.#tables.get(operator) as StateTable<Value>
  }

  /** Shrinks every table by the same share, with room for as much as the last batch added. Between batches only. */
  trim(): void {
    const tables = [...this.#tables.values()]
    const size = (): number => tables.reduce((sum, table) => sum + table.bytes, 0)
    const bytes = size()
    const target = Math.max(0, this.#maxBytes - Math.max(0, bytes - this.#bytesAfterTrim))
    if (bytes > target) for (const table of tables) table.trim((table.bytes * target) / bytes)
    this.#bytesAfterTrim = size()
  }

  revert(): void {
    for (const table of this.#tables.values()) table.revert()
  }

  seal(pass: Pass): StateChanges[] {
    return [...this.#tables.values()].map((table) => table.seal(pass)).filter(({ rows }) => rows.length > 0)
  }
}
