import { inspect } from 'node:util'
import { abbreviate, encodeJson, messageOf } from '@onceward/core/internal'
import { encodeDouble, encodeReal, integerEncoder, numericEncoder } from './numbers.ts'
import { encodeRawJson } from './raw-json.ts'
import { encodeDate, timestampEncoder } from './times.ts'

export interface ColumnType {
  /** The name of the type under any domains and arrays. */
  readonly base: string
  readonly isArray: boolean
  readonly isEnum: boolean
  /** PostgreSQL's type modifier, which holds a length, precision or scale. -1 for none. */
  readonly modifier: number
  /** For `json` and `jsonb`: values come as JSON text. */
  readonly isRaw?: boolean
}

/** A value as PostgreSQL's input text, or null. Throws, naming the column, if it would not arrive exactly. */
export type Encode = (value: unknown) => string | null

type EncodePresent = (value: unknown) => string

export function encoderFor(column: string, type: ColumnType): Encode {
  const scalar = scalarEncoder(type)
  const encode = type.isArray ? arrayEncoder(scalar, !type.base.startsWith('json')) : scalar
  return (value) => {
    if (value === null) return null
    try {
      return encode(value)
    } catch (error) {
      const shown = abbreviate(
        inspect(value, { depth: 1, maxStringLength: 60, maxArrayLength: 5, breakLength: 200 }),
        100,
      )
      throw new Error(
        `column '${column}' (${type.base}${type.isArray ? '[]' : ''}) ${messageOf(error)}, but got ${shown}`,
      )
    }
  }
}

function scalarEncoder({ base, modifier, isRaw }: ColumnType): EncodePresent {
  switch (base) {
    case 'int2':
    case 'int4':
    case 'int8':
      return integerEncoder(8 * Number(base.at(-1)))
    case 'numeric':
      return numericEncoder(modifier)
    case 'float4':
      return encodeReal
    case 'float8':
      return encodeDouble
    case 'bool':
      return encodeBoolean
    case 'json':
    case 'jsonb':
      return isRaw ? encodeRawJson : (value) => encodeJson(value)
    case 'bytea':
      return encodeBytes
    case 'uuid':
      return encodeUuid
    case 'money':
      return encodeMoney
    case 'date':
      return encodeDate
    case 'timestamp':
    case 'timestamptz':
      return timestampEncoder(modifier, base === 'timestamptz')
    case 'varchar':
    case 'bpchar':
      return modifier < 0 ? encodeText : boundedTextEncoder(modifier - 4)
    default:
      return encodeText
  }
}

function encodeText(value: unknown): string {
  if (typeof value === 'string') {
    if (value.includes('\0')) throw new Error('cannot hold a NUL character')
    if (!value.isWellFormed()) throw new Error('cannot hold half a surrogate pair')
    return value
  }
  if (typeof value === 'bigint' || Number.isFinite(value)) return String(value)
  throw new Error('needs text')
}

/** The length is checked here, since the server would silently cut off trailing spaces that do not fit. */
function boundedTextEncoder(length: number): EncodePresent {
  return (value) => {
    const text = encodeText(value)
    if (text.length > length && (text.length > 2 * length || [...text].length > length)) {
      throw new Error(`holds ${length} characters`)
    }
    return text
  }
}

/**
 * Only text is taken. The server would round a number, and would read 1.5 as 15 where `lc_monetary` has a
 * decimal comma.
 */
function encodeMoney(value: unknown): string {
  if (typeof value !== 'string')
    throw new Error("needs text as the server's lc_monetary spells it; prefer numeric")
  return encodeText(value)
}

function encodeBoolean(value: unknown): string {
  if (typeof value !== 'boolean') throw new Error('needs true or false')
  return value ? 't' : 'f'
}

function encodeBytes(value: unknown): string {
  if (!(value instanceof Uint8Array)) throw new Error('needs a Buffer or Uint8Array')
  return `\\x${Buffer.from(value.buffer, value.byteOffset, value.length).toString('hex')}`
}

function encodeUuid(value: unknown): string {
  const digits = typeof value === 'string' ? value.replace(/^\{|-|\}$/g, '').toLowerCase() : ''
  if (!/^[\da-f]{32}$/.test(digits)) throw new Error('needs a UUID')
  return digits
}

const MAX_DIMENSIONS = 6

function arrayEncoder(element: EncodePresent, nests: boolean): EncodePresent {
  const encode = (value: unknown, dimension: number): string => {
    if (!Array.isArray(value)) throw new Error('needs an array')
    if (dimension > MAX_DIMENSIONS) throw new Error(`holds ${MAX_DIMENSIONS} dimensions`)
    const items = Array.from(value, (item: unknown) => {
      if (item === null) return 'NULL'
      return nests && Array.isArray(item)
        ? encode(item, dimension + 1)
        : `"${element(item).replace(/["\\]/g, '\\$&')}"`
    })
    return `{${items.join()}}`
  }
  return (value) => encode(value, 1)
}

const ONE_SPELLING = new Set(['text', 'varchar', 'int2', 'int4', 'int8', 'bool', 'bytea', 'uuid', 'date'])

/** Whether equal values always encode to equal text. */
export const hasOneSpelling = ({ base, isEnum }: ColumnType): boolean => isEnum || ONE_SPELLING.has(base)

/**
 * Values that a column's encoder would pass through unchanged, so that COPY can skip it: printable ASCII
 * text, or 32-bit integers.
 */
export type PlainValues = 'ascii' | 'int32'

export function plainValuesOf({ base, isArray, modifier }: ColumnType): PlainValues | undefined {
  if (isArray) return undefined
  if (base === 'text' || (base === 'varchar' && modifier < 0)) return 'ascii'
  return base === 'int4' || base === 'int8' ? 'int32' : undefined
}
