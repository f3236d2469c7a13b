import { Cell } from './cell.ts'
import type { Encoded } from './encoding/state-codec.ts'
import { encodeKey, keyIdentity } from './encoding/state-key.ts'

/** The cells of one table that are in memory, oldest first. */
export class CellCache<Value> {
  /** The sum of the cells' sizes. */
  bytes = 0
  /** Every key that has state is here, so a miss needs no query. */
  complete = false
  readonly #cells = new Map<string | number, Cell<Value>>()

  find(key: unknown): Cell<Value> | undefined {
    const cell = this.#cells.get(keyIdentity(key))
    if (cell !== undefined) cell.recentlyUsed = true
    return cell
  }

  admit(key: unknown): Cell<Value> {
    const cell = new Cell<Value>(encodeKey(key))
    cell.loaded = this.complete
    this.#cells.set(cell.identity, cell)
    this.bytes += cell.bytes
    return cell
  }

  get size(): number {
    return this.#cells.size
  }

  values(): Iterable<Cell<Value>> {
    return this.#cells.values()
  }

  seal(cell: Cell<Value>, encoded: Encoded | undefined, due: number | undefined): void {
    this.bytes -= cell.bytes
    cell.sealed = encoded
    cell.sealedDue = due
    this.bytes += cell.bytes
  }

  evict(cell: Cell<Value>): void {
    if (this.#cells.get(cell.identity) === cell) this.#drop(cell)
  }

  #drop(cell: Cell<Value>): void {
    this.#cells.delete(cell.identity)
    this.bytes -= cell.bytes
    if (cell.sealed !== undefined) this.complete = false
  }

  /**
   * Evicts down to `maxBytes`, with a second chance for cells in use. This costs a hit one flag, where a
   * strict LRU would relink a list for every record.
   */
  trim(maxBytes: number, mustStay: (cell: Cell<Value>) => boolean): void {
    let visits = 2 * this.#cells.size
    for (const cell of this.#cells.values()) {
      if (this.bytes <= maxBytes || visits-- === 0) return
      if (mustStay(cell)) continue
      if (cell.recentlyUsed) {
        cell.recentlyUsed = false
        this.#cells.delete(cell.identity)
        this.#cells.set(cell.identity, cell)
      } else {
        this.#drop(cell)
      }
    }
  }
}
