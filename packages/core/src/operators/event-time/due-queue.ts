import TinyQueue from 'tinyqueue'
import { byKey, type Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'

/** The cells that were scheduled for one time. Many windows end together, and sorting them at once is quicker than a heap. */
interface Group<Value> {
  readonly due: number
  /** By key once `isSorted`, with the first last. */
  cells: Cell<Value>[]
  isSorted: boolean
}

const isDueAt = ({ due, value }: Cell<unknown>, time: number): boolean => due === time && value !== undefined

/** The cells of one table in the order in which they fall due, for one pass: stored ones, and those that it schedules. */
export class DueQueue<Value> {
  /** Past this time, the store has due cells that were too many for this batch. */
  horizon = Number.POSITIVE_INFINITY
  readonly #table: StateTable<Value>
  readonly #groups = new Map<number, Group<Value>>()
  readonly #earliest = new TinyQueue<Group<Value>>([], (a, b) => a.due - b.due)
  #isLoaded = false

  constructor(table: StateTable<Value>) {
    this.#table = table
  }

  /** Call it whenever a cell's due time has changed. Its earlier entry is skipped when it comes up. */
  schedule(cell: Cell<Value>): void {
    const { due } = cell
    if (due === undefined) return
    let group = this.#groups.get(due)
    if (!group) {
      group = { due, cells: [], isSorted: true }
      this.#groups.set(due, group)
      this.#earliest.push(group)
    }
    group.isSorted = group.cells.push(cell) === 1
  }

  /** Whether stored cells may be due by `time`, and have not been loaded yet. */
  lacks(time: number): boolean {
    return !this.#isLoaded && this.#table.nextDue <= time
  }

  /** Takes on the stored cells that are due by `time`, and returns them. It is called once at most. */
  async load(time: number, inputs: number): Promise<readonly Cell<Value>[]> {
    const { cells, horizon, partial } = await this.#table.due(time, this.#table.dueLimit(inputs))
    this.#isLoaded = true
    if (partial) this.horizon = horizon
    for (const cell of cells) this.schedule(cell)
    return cells
  }

  /** The earliest due time, or Infinity. */
  get nextDue(): number {
    for (let group = this.#earliest.peek(); group; group = this.#earliest.peek()) {
      const { due, cells } = group
      while (cells.length > 0 && !isDueAt(cells.at(-1) as Cell<Value>, due)) cells.pop()
      if (cells.length > 0) return due
      this.#earliest.pop()
      this.#groups.delete(due)
    }
    return Number.POSITIVE_INFINITY
  }

  /** The cell of `nextDue`. The caller must reschedule or delete it. */
  take(): Cell<Value> {
    const group = this.#earliest.peek() as Group<Value>
    if (!group.isSorted)
      group.cells = byKey([...new Set(group.cells)].filter((cell) => isDueAt(cell, group.due))).reverse()
    group.isSorted = true
    return group.cells.pop() as Cell<Value>
  }

  /** Leaves what has not been taken to a later batch. */
  close(): void {
    this.#table.leaveDue(this.nextDue)
  }
}
