import type { Column, TableInfo } from '../catalog.ts'

export type Row = Readonly<Record<string, unknown>>

/** By column index: input text, null, or `undefined` for a column that the row leaves out. */
export type Cells = (string | null | undefined)[]

/** Finds out which columns a row gives. Rows mostly look like the one before, and then it allocates nothing. */
export class RowReader {
  readonly #table: TableInfo
  readonly #chosen: readonly Column[] | undefined
  #last: readonly Column[] = []

  constructor(table: TableInfo, chosen: readonly string[] | undefined) {
    this.#table = table
    this.#chosen = chosen?.map((name) => table.column(name))
  }

  /** The same array as last time, if they are the same columns in the same order. */
  columnsOf(row: Row): readonly Column[] {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      throw new Error(
        `a row must be an object, but got ${Array.isArray(row) ? 'an array' : row === null ? row : typeof row}`,
      )
    }
    if (!this.#isLikeLast(row)) {
      const named =
        this.#chosen ??
        Object.keys(row).flatMap((name) => (row[name] === undefined ? [] : this.#table.column(name)))
      this.#last = named.filter(({ name }) => row[name] !== undefined)
    }
    return this.#last
  }

  cellsOf(row: Row): Cells {
    const cells: Cells = new Array(this.#table.columns.length)
    for (const { index, name, encode } of this.columnsOf(row)) cells[index] = encode(row[name])
    return cells
  }

  #isLikeLast(row: Row): boolean {
    const last = this.#last
    let count = 0
    if (this.#chosen) {
      for (const column of this.#chosen)
        if (row[column.name] !== undefined && last[count++] !== column) return false
    } else {
      for (const name in row) if (row[name] !== undefined && last[count++]?.name !== name) return false
    }
    return count === last.length
  }
}

export const noColumns = (): Error => new Error('the row has no value for any column')
