import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { TableInfo } from '../catalog/table-info.ts'
import { type Cells, noColumns, type Row, type RowReader } from '../rows/row-reader.ts'
import { insertRows } from '../rows/statements.ts'
import type { EncodedRows } from './row-buffer.ts'

/** Rows for INSERT, where COPY is not an option. */
export class InsertRows implements EncodedRows<Row> {
  readonly likelyRefused = undefined
  readonly copy = undefined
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
