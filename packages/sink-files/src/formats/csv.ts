// Writes CSV by hand, since quoting a cell takes one expression. The rest is Onceward's own rule that a value
// is written exactly or refused: null and empty text stay apart, and an object is not turned into text.
import { checkChoice, checkFlag, invalidOption } from '@onceward/core/internal'
import type { CsvOutputOptions } from '../settings/options.ts'
import { type Format, fieldsOf, kindOf } from './format.ts'
import { linesFormat } from './lines.ts'

export function csvFormat<T>(options: CsvOutputOptions<T>): Format<T, string> {
  const { columns, header = true } = options
  checkFlag('header', header)
  const isList = Array.isArray(columns) && columns.length > 0 && new Set(columns).size === columns.length
  if (!isList || columns.some((name) => typeof name !== 'string')) {
    throw invalidOption('columns', 'a list of different field names', columns)
  }
  const separator = checkChoice('separator', options.separator ?? ',', [',', ';', '|', '\t'])
  // Empty text is quoted to tell it from null, and text with outer spaces is quoted so that readers do not
  // trim it.
  const needsQuotes = new RegExp(`^$|^\\s|\\s$|["\\r\\n${separator}]`)

  const cellOf = (column: string, value: unknown): string => {
    if (typeof value === 'string' && value.isWellFormed()) {
      return needsQuotes.test(value) ? `"${value.replaceAll('"', '""')}"` : value
    }
    if (value === null || value === undefined) return ''
    if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
      return String(value)
    if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString()
    throw new Error(`the column '${column}' cannot hold ${kindOf(value)}`)
  }
  const rowOf = (item: T): string => {
    const fields = fieldsOf(item)
    const row = columns.map((name) => cellOf(name, fields[name])).join(separator)
    if (row === '') throw new Error('a null in the only column would be a blank line, which readers skip')
    return row
  }
  const names = columns.map((name) => cellOf(name, name)).join(separator)
  return linesFormat('.csv', options, rowOf, header ? `${names}\n` : '')
}
