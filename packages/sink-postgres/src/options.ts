import { checkChoice, checkOptions, invalidOption } from '@onceward/core/internal'
import type { TableName } from './catalog/table-info.ts'

/** Names of columns, checked against the fields of the stream's type where that has any. */
export type ColumnNames<T> = readonly NoInfer<object extends T ? string : keyof T & string>[]

/** The options of `table()`. */
export interface TableOptions {
  /** The table's schema. By default, what comes before a dot in its name, or else the role's `search_path`. */
  readonly schema?: string
}

/** The options of `table().insert()`. */
export interface TableInsertOptions<T = object> {
  /** Write only these fields. They are checked at start-up. By default, each field needs a column. */
  readonly columns?: ColumnNames<T>
  /** These fields hold text that is already JSON, for a `json` or `jsonb` column. By default, text becomes a JSON string. */
  readonly rawJson?: ColumnNames<T>
}

/** The options of `table().upsert()`. */
export interface TableUpsertOptions<T = object> extends TableInsertOptions<T> {
  /** The columns of a primary key or unique index. */
  readonly key: ColumnNames<T>
  /** For a stored row: take the new values, keep it, or add these fields and take the rest. Default `'replace'`. */
  readonly onConflict?: 'replace' | 'ignore' | { readonly add: ColumnNames<T> }
}

/** The options of `table().delete()`. */
export interface TableDeleteOptions<T = object> {
  /** The columns by which rows are found. */
  readonly key: ColumnNames<T>
}

/** The options of `table().changes()`. */
export interface TableChangesOptions<K = unknown, Row = object> extends TableInsertOptions<Row> {
  /** The columns of a primary key or unique index. Their values come from each change's key, and are always written. */
  readonly key: ColumnNames<K extends Record<string, unknown> ? K : object>
}

/** The options of `table().lookup()`. */
export interface TableLookupOptions {
  /** The columns by which a row is found. Where several match, any one of them is taken. */
  readonly key: readonly string[]
  /** The columns to read. By default, all. */
  readonly columns?: readonly string[]
}

function checkIdentifier(option: string, name: unknown): string {
  // The server would cut a longer name short, and so find another table or column.
  if (typeof name === 'string' && name !== '' && !name.includes('\0') && Buffer.byteLength(name) <= 63)
    return name
  throw invalidOption(option, 'a name of 1 to 63 bytes', name)
}

export function tableName(name: string, schema: string | undefined): TableName {
  const dot = schema === undefined && typeof name === 'string' ? name.indexOf('.') : -1
  if (dot >= 0) return tableName(name.slice(dot + 1), name.slice(0, dot))
  return {
    name: checkIdentifier('A table', name),
    schema: schema === undefined ? schema : checkIdentifier('A schema', schema),
  }
}

export function checkColumns(option: string, columns: unknown): string[] {
  if (!Array.isArray(columns) || columns.length === 0)
    throw invalidOption(option, 'a list of column names', columns)
  return [...new Set(columns.map((column) => checkIdentifier('A column', column)))]
}

export const optionalColumns = (option: string, columns: unknown): string[] | undefined =>
  columns === undefined ? undefined : checkColumns(option, columns)

export interface UpsertSpec {
  readonly key: readonly string[]
  readonly columns: readonly string[] | undefined
  readonly rawJson: readonly string[]
  readonly ignore: boolean
  readonly add: readonly string[]
}

export function upsertSpec<T>({ onConflict = 'replace', ...options }: TableUpsertOptions<T>): UpsertSpec {
  if (typeof onConflict === 'object') checkOptions('onConflict', onConflict, ['add'])
  else checkChoice('onConflict', onConflict, ['replace', 'ignore'])
  const key = checkColumns('key', options.key)
  const add = typeof onConflict === 'object' ? checkColumns('onConflict.add', onConflict.add) : []
  const both = add.find((column) => key.includes(column))
  if (both) throw invalidOption('A column of onConflict.add', 'outside the key', both)
  const chosen = optionalColumns('columns', options.columns)
  const columns = chosen && [...new Set([...key, ...add, ...chosen])]
  const rawJson = optionalColumns('rawJson', options.rawJson) ?? []
  return { key, columns, rawJson, add, ignore: onConflict === 'ignore' }
}
