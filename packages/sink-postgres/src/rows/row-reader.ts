import type { Column, TableInfo } from '../catalog/table-info.ts'

export type Row = Readonly<Record<string, unknown>>

/** By column index: input text, null, or `undefined` for a column that the row leaves out. */
export type Cells = (string | null | undefined)[]

/**
 * Finds out which columns a row gives. It allocates nothing for a row that has the same fields as the one
 * before, as most do.
 */
export class RowReader {
  /** After `columnsOf`, the row's value for each of those columns. */
  readonly values: unknown[] = []
  readonly #table: TableInfo
  readonly #chosen: readonly Column[] | undefined
  #last: readonly Column[] = []

  constructor(table: TableInfo, chosen: readonly string[] | undefined) {
    this.#table = table
    this.#chosen = chosen?.map((name) => table.column(name))
  }

  /**
   * The columns that the row gives. It returns the same array as last time if they are the same columns in
   * the same order.
   */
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
      for (const [index, { name }] of this.#last.entries()) this.values[index] = row[name]
    }
    return this.#last
  }

  cellsOf(row: Row): Cells {
    const cells: Cells = new Array(this.#table.columns.length)
    let count = 0
    for (const { index, encode } of this.columnsOf(row)) cells[index] = encode(this.values[count++])
    return cells
  }

  #isLikeLast(row: Row): boolean {
    const last = this.#last
    const { values } = this
    let count = 0
    if (this.#chosen) {
      for (const column of this.#chosen) {
        const value = row[column.name]
        if (value === undefined) continue
        if (last[count] !== column) return false
        values[count++] = value
      }
    } else {
      for (const name in row) {
        const value = row[name]
        if (value === undefined) continue
        if (last[count]?.name !== name) return false
        values[count++] = value
      }
    }
    return count === last.length
  }
}

export const noColumns = (): Error => new Error('the row has no value for any column')
