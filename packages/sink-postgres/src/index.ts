export type {
  ColumnNames,
  TableChangesOptions,
  TableDeleteOptions,
  TableInsertOptions,
  TableLookupOptions,
  TableOptions,
  TableUpsertOptions,
} from './options.ts'
export { sql } from './sql.ts'
export { type RowChange, type Table, table } from './table.ts'
