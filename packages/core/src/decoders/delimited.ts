import type { StandardSchemaV1 } from '@standard-schema/spec'
import { abbreviate } from '../shared/errors.ts'
import { checkChoice, checkFlag, checkOptions, invalidOption } from '../shared/option-checks.ts'
import type { Decoder } from './decoder.ts'
import { splitQuoted } from './split-quoted.ts'
import { readLine } from './text.ts'
import { validator } from './validate.ts'

interface FieldTypes {
  text: string
  number: number
  integer: number
  bigint: bigint
  boolean: boolean
}

/** The name and type of each field of `delimited()`. */
export type Fields = Readonly<Record<string, keyof FieldTypes>>
/** The object that fields are converted to. */
export type Row<F extends Fields> = { -readonly [Name in keyof F]: FieldTypes[F[Name]] }

/** The options of `delimited()`. */
export interface DelimitedOptions<F extends Fields, Output> {
  /** What stands between two fields, such as `'|'`. */
  readonly separator: string
  /** The name and type of each field, in order. */
  readonly fields: F
  /** Fields may stand in double quotes, as in CSV. By default a quote is text like any other. */
  readonly quoted?: boolean
  /** Checks the row further, after its fields are converted. */
  readonly schema?: StandardSchemaV1<unknown, Output>
}

// Number() alone would take '', '0x10' and 'Infinity'.
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/
const INTEGER = /^[+-]?\d{1,1000}$/
const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
])

const CONVERT: { [Type in keyof FieldTypes]: (field: string) => FieldTypes[Type] | undefined } = {
  text: (field) => field,
  number(field) {
    const value = DECIMAL.test(field) ? Number(field) : Number.NaN
    const exact =
      Math.abs(value) <= Number.MAX_SAFE_INTEGER || (Number.isFinite(value) && /[.eE]/.test(field))
    return exact ? value : undefined
  },
  integer: (field) =>
    INTEGER.test(field) && Number.isSafeInteger(Number(field)) ? Number(field) : undefined,
  bigint: (field) => (INTEGER.test(field) ? BigInt(field) : undefined),
  boolean: (field) => BOOLEANS.get(field.toLowerCase()),
}

const EXPECTED: Record<keyof FieldTypes, string> = {
  text: 'text',
  number: 'a number such as 1234.5',
  integer: 'a safe integer',
  bigint: 'an integer',
  boolean: 'true or false',
}

/** Fields between separators, such as `page001.html|1|0.5|1`. Spaces around a field are dropped. */
export function delimited<const F extends Fields, Output = Row<F>>(
  options: DelimitedOptions<F, Output>,
): Decoder<Output> {
  checkOptions('delimited()', options, ['separator', 'fields', 'quoted', 'schema'])
  const { separator, quoted, schema } = options
  if (typeof separator !== 'string' || separator === '')
    throw invalidOption('separator', 'some text', separator)
  checkFlag('quoted', quoted)
  const fields = checkFields(options.fields)
  const validate = schema ? validator('schema', schema) : (row: unknown) => row as Output

  return {
    decode(bytes, start, end) {
      const line = readLine(bytes, start, end)
      const inQuotes = quoted && line.includes('"')
      const parts = inQuotes ? splitQuoted(line, separator) : line.split(separator)
      if (parts.length !== fields.length) {
        throw new Error(`expected ${fields.length} fields separated by '${separator}', found ${parts.length}`)
      }
      const row: Record<string, unknown> = {}
      let index = 0
      for (const { name, expected, convert } of fields) {
        const part = parts[index++] as string
        const value = convert(inQuotes ? part : part.trim())
        if (value === undefined) throw new Error(`${name}: '${abbreviate(part, 60)}' is not ${expected}`)
        row[name] = value
      }
      return validate(row)
    },
  }
}

export interface Field {
  readonly name: string
  readonly type: keyof FieldTypes
  /** What the text must be, for an error message. */
  readonly expected: string
  /** Gives `undefined` if the text is not of the type. */
  convert(text: string): unknown
}

/** Checks a `fields` option, and gives each field its conversion. */
export function checkFields(fields: Fields): Field[] {
  const entries = typeof fields === 'object' && !Array.isArray(fields) ? Object.entries(fields ?? {}) : []
  if (entries.length === 0) throw invalidOption('fields', "an object such as { page: 'text' }", fields)
  return entries.map(([name, type]) => {
    // JavaScript moves such keys to the front of an object, which would reorder the fields.
    if (/^\d+$/.test(name)) throw invalidOption('A field name', 'more than digits', name)
    checkChoice(`The type of field '${name}'`, type, Object.keys(CONVERT))
    return { name, type, expected: EXPECTED[type], convert: CONVERT[type] }
  })
}
