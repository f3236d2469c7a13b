import TinyQueue from 'tinyqueue'
import { byKey, type Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'

/** The cells that were scheduled for one time. Many windows end together, and sorting them at once is quicker than a heap. */
interface Bucket<Value> {
  readonly due: number
  /** Once `isSorted`, they are in descending order of key, so that `pop` gives the first. */
  cells: Cell<Value>[]
  isSorted: boolean
}

const isDueAt = ({ due, value }: Cell<unknown>, time: number): boolean => due === time && value !== undefined

/**
 * The cells of one table in the order in which they fall due, for one pass. It merges the cells that it loads from the
 * store with those that the pass schedules.
 */
export class DueQueue<Value> {
  /** The due time up to which stored cells have been loaded, if there were too many to load them all. */
  horizon = Number.POSITIVE_INFINITY
  readonly #table: StateTable<Value>
  readonly #buckets = new Map<number, Bucket<Value>>()
  readonly #earliest = new TinyQueue<Bucket<Value>>([], (a, b) => a.due - b.due)
  #isLoaded = false

  constructor(table: StateTable<Value>) {
    this.#table = table
  }

  /** Call this whenever a cell's due time has changed. The cell's old entry stays in the queue, and is skipped. */
  schedule(cell: Cell<Value>): void {
    const { due } = cell
    if (due === undefined) return
    let bucket = this.#buckets.get(due)
    if (!bucket) {
      bucket = { due, cells: [], isSorted: true }
      this.#buckets.set(due, bucket)
      this.#earliest.push(bucket)
    }
    bucket.isSorted = bucket.cells.push(cell) === 1
  }

  /** Whether stored cells may be due by `time`, and have not been loaded yet. */
  lacks(time: number): boolean {
    return !this.#isLoaded && this.#table.nextDue <= time
  }

  /** Loads and schedules the stored cells that are due by `time`, and returns them. Call it at most once. */
  async load(time: number, inputs: number): Promise<readonly Cell<Value>[]> {
    const { cells, horizon, partial } = await this.#table.due(time, this.#table.dueLimit(inputs))
    this.#isLoaded = true
    if (partial) this.horizon = horizon
    for (const cell of cells) this.schedule(cell)
    return cells
  }

  /** The earliest due time, or Infinity. */
  get nextDue(): number {
    for (let bucket = this.#earliest.peek(); bucket; bucket = this.#earliest.peek()) {
      const { due, cells } = bucket
      while (cells.length > 0 && !isDueAt(cells.at(-1) as Cell<Value>, due)) cells.pop()
      if (cells.length > 0) return due
      this.#earliest.pop()
      this.#buckets.delete(due)
    }
    return Number.POSITIVE_INFINITY
  }

  /** Removes and returns the cell that is due at `nextDue`. The caller must reschedule or delete it. */
  take(): Cell<Value> {
    const bucket = this.#earliest.peek() as Bucket<Value>
    if (!bucket.isSorted)
      bucket.cells = byKey([...new Set(bucket.cells)].filter((cell) => isDueAt(cell, bucket.due))).reverse()
    bucket.isSorted = true
    return bucket.cells.pop() as Cell<Value>
  }

  /** Tells the table when the first remaining cell is due, so that a later batch takes it up. */
  close(): void {
    this.#table.leaveDue(this.nextDue)
  }
}
