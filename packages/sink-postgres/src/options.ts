import { checkChoice, checkOptions, invalidOption } from '@onceward/core/internal'
import type { TableName } from './catalog.ts'

/** Names of fields, checked against the stream's type where that has any. */
export type Fields<T> = readonly NoInfer<object extends T ? string : keyof T & string>[]

export interface ColumnOptions<T> {
  /** Write only these fields. They are checked at start-up. By default, each field needs a column. */
  readonly columns?: Fields<T>
}

export interface UpsertOptions<T> extends ColumnOptions<T> {
  /** The columns of a primary key or unique index. */
  readonly key: Fields<T>
  /** For a stored row: take the new values, keep it, or add these fields and take the rest. Default `'replace'`. */
  readonly onConflict?: 'replace' | 'ignore' | { readonly add: Fields<T> }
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

export interface UpsertSpec {
  readonly key: readonly string[]
  readonly columns: readonly string[] | undefined
  readonly ignore: boolean
  readonly add: readonly string[]
}

export function upsertSpec<T>({ onConflict = 'replace', ...options }: UpsertOptions<T>): UpsertSpec {
  if (typeof onConflict === 'object') checkOptions('onConflict', onConflict, ['add'])
  else checkChoice('onConflict', onConflict, ['replace', 'ignore'])
  const key = checkColumns('key', options.key)
  const add = typeof onConflict === 'object' ? checkColumns('onConflict.add', onConflict.add) : []
  const both = add.find((column) => key.includes(column))
  if (both) throw invalidOption('A column of onConflict.add', 'outside the key', both)
  const columns =
    options.columns && checkColumns('columns', [...key, ...add, ...checkColumns('columns', options.columns)])
  return { key, columns, add, ignore: onConflict === 'ignore' }
}
