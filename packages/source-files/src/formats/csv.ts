import type { Fields, Row } from '@onceward/core'
import {
  abbreviate,
  checkChoice,
  checkFields,
  checkFlag,
  checkOptions,
  type Field,
  invalidOption,
  splitQuoted,
  validator,
} from '@onceward/core/internal'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import { decodeText } from './encoding.ts'
import { columnsNamed, findHeader } from './find-header.ts'
import { type Dialect, type FileFormat, FORMAT, type Format } from './format.ts'

/** The options of `csv()`. */
export interface CsvInputOptions<F extends Fields, Output> {
  /** The name and type of each column to read, as in `delimited()`. Other columns are ignored. */
  readonly fields: F
  /** Checks the row further, after its fields are converted. */
  readonly schema?: StandardSchemaV1<unknown, Output>
  /** By default each file's header decides between comma, semicolon, tab and `|`. Without a header, a comma. */
  readonly separator?: string
  /** `false` if the files have no header. The columns are then `fields`, in order. Default `true`. */
  readonly header?: boolean
  /** The decimal mark of `'number'` fields. Default `'.'`. */
  readonly decimal?: '.' | ','
}

const SEPARATORS = [',', ';', '\t', '|']
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/

/**
 * Rows of a table, for the `value` of `file()` or `directory()`. Quoted fields may hold line breaks.
 *
 * @example
 * ```ts
 * import { csv, directory } from '@onceward/source-files'
 *
 * const value = csv({ fields: { id: 'text', cents: 'integer' } })
 * const orders = app.from(directory({ path: 'inbox', pattern: '*.csv', value })).values()
 * ```
 */
export function csv<const F extends Fields, Output = Row<F>>(
  options: CsvInputOptions<F, Output>,
): FileFormat<Output> {
  checkOptions('csv()', options, ['fields', 'schema', 'separator', 'header', 'decimal'])
  const { schema, separator, header = true, decimal } = options
  if (separator !== undefined && !(typeof separator === 'string' && /^[\t !#-/:-@^|~]$/.test(separator)))
    throw invalidOption('separator', "one ASCII sign, such as ';' or a tab", separator)
  checkFlag('header', header)
  if (decimal !== undefined) checkChoice('decimal', decimal, ['.', ','])
  const fields = checkFields(options.fields)
  const names = fields.map(({ name }) => name)
  const validate = schema ? validator('schema', schema) : (row: unknown) => row as Output
  const headless = { encoding: 'utf-8', newline: '\n', dataStart: 0, separator: separator ?? ',' } as const
  const placesOf = new WeakMap<Dialect, readonly number[]>()

  const format: Format<Output> = {
    prepare: undefined,
    table: {
      completeDialect: (sample, dialect, state) =>
        header
          ? findHeader(sample, dialect, state, { names, separators: separator ? [separator] : SEPARATORS })
          : { ...dialect, separator: headless.separator },
    },

    decode({ bytes, valueStart, valueEnd }, dialect = headless) {
      const { columns = names, separator = headless.separator } = dialect
      const places = placesOf.get(dialect) ?? names.map((name) => placeOf(name, columns))
      placesOf.set(dialect, places)
      const cells = cellsOf(decodeText(bytes, valueStart, valueEnd, dialect.encoding), separator, columns)
      const row: Record<string, unknown> = {}
      for (const [index, field] of fields.entries()) {
        row[field.name] = convert(field, cells[places[index] as number] as string, decimal, separator)
      }
      return validate(row)
    },
  }
  return { [FORMAT]: format }
}

/** The header was checked when the file was found, but the code may have changed since. */
function placeOf(name: string, columns: readonly string[]): number {
  const [place] = columnsNamed(name, columns)
  if (place === undefined) throw new Error(`the file's header has no '${name}'`)
  return place
}

/**
 * Splits a row into cells. Spreadsheets pad rows and headers with empty cells, so empty cells at the end are
 * not counted.
 */
function cellsOf(text: string, separator: string, columns: readonly string[]): string[] {
  const cells = text.includes('"')
    ? splitQuoted(text.replaceAll('\r\n', '\n'), separator)
    : text.split(separator).map((cell) => cell.trim())
  const named = columns.findLastIndex((column) => column !== '') + 1
  if (cells.length < named || cells.findLastIndex((cell) => cell !== '') >= named) {
    throw new Error(`expected ${named} fields separated by '${separator}', found ${cells.length}`)
  }
  return cells
}

function convert(field: Field, cell: string, decimal: string | undefined, separator: string): unknown {
  if (field.type === 'text') return cell
  const refuse = (problem: string) => new Error(`${field.name}: '${abbreviate(cell, 60)}' ${problem}`)
  let text = cell.trim().replace('\u2212', '-')
  // Spreadsheets and data frames write 12 as 12.0 or 12.00. 12.000 is refused, since it may mean twelve
  // thousand.
  if (field.type === 'integer' || field.type === 'bigint') text = text.replace(/(?<=\d)[.,]00?$/, '')
  if (field.type === 'number' && decimal === ',') {
    if (text.includes('.')) throw refuse('is not a number such as 1234,5')
    text = text.replace(',', '.')
  } else if (field.type === 'number' && !decimal) {
    if (/^[+-]?\d+,\d+$/.test(text))
      throw refuse("has a comma; if that is the decimal mark, set decimal: ','")
    // Files with semicolons mostly come from regions where a point groups thousands.
    if (separator === ';' && MAYBE_THOUSANDS.test(text))
      throw refuse("may have a thousands separator; if the point is the decimal mark, set decimal: '.'")
  }
  const value = field.convert(text)
  if (value === undefined) throw refuse(`is not ${field.expected}`)
  return value
}
