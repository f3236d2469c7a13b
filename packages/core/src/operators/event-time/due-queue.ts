import TinyQueue from 'tinyqueue'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'

interface Entry<Value> {
  readonly due: number
  readonly cell: Cell<Value>
}

const inOrder = <Value>(a: Entry<Value>, b: Entry<Value>): number =>
  a.due - b.due || (a.cell.keyText < b.cell.keyText ? -1 : 1)

/** The cells of one table in the order in which they fall due, for one pass: stored ones, and those that it schedules. */
export class DueQueue<Value> {
  /** Past this time, the store has due cells that were too many for this batch. */
  horizon = Number.POSITIVE_INFINITY
  readonly #table: StateTable<Value>
  readonly #entries = new TinyQueue<Entry<Value>>([], inOrder)
  #isLoaded = false

  constructor(table: StateTable<Value>) {
    this.#table = table
  }

  /** Call it whenever a cell's due time has changed. Its earlier entry is skipped when it comes up. */
  schedule(cell: Cell<Value>): void {
    if (cell.due !== undefined) this.#entries.push({ due: cell.due, cell })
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
    for (let entry = this.#entries.peek(); entry; entry = this.#entries.peek()) {
      if (entry.cell.due === entry.due && entry.cell.value !== undefined) return entry.due
      this.#entries.pop()
    }
    return Number.POSITIVE_INFINITY
  }

  /** The cell of `nextDue`. The caller must reschedule or delete it. */
  take(): Cell<Value> {
    return (this.#entries.pop() as Entry<Value>).cell
  }

  /** Leaves what has not been taken to a later batch. */
  close(): void {
    this.#table.leaveDue(this.nextDue)
  }
}
