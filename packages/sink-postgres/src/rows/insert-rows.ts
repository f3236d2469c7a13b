import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { TableInfo } from '../catalog.ts'
import type { Rows } from './row-buffer.ts'
import { type Cells, noColumns, type Row, type RowReader } from './row-reader.ts'
import { insertRows } from './statements.ts'

/** Rows for INSERT, where COPY is not an option. */
export class InsertRows implements Rows<Row> {
  readonly #table: TableInfo
  readonly #reader: RowReader
  readonly #rows: Cells[] = []

  constructor(table: TableInfo, reader: RowReader) {
    this.#table = table
    this.#reader = reader
  }

  get length(): number {
    return this.#rows.length
  }

  isJudgedAlone(): boolean {
    return this.#table.rules.judgesRowsAlone
  }

  add(row: Row): void {
    if (this.#reader.columnsOf(row).length === 0) throw noColumns()
    this.#rows.push(this.#reader.cellsOf(row))
  }

  truncate(count: number): void {
    this.#rows.length = count
  }

  write(transaction: PostgresTransaction, from: number, until: number): Promise<void> {
    return insertRows(transaction, this.#table, this.#rows.slice(from, until))
  }
}
