import { checkChoice, invalidOption } from '@onceward/core/internal'
import type { BasicType } from 'hyparquet-writer'
import type { ParquetOutputOptions, ParquetType } from '../settings/options.ts'
import { type Format, fieldsOf, kindOf } from './format.ts'

const isInt64 = (value: unknown): value is number | bigint =>
  typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value)

/** How each type is stored. `cellOf` gives `undefined` for a value that the type cannot hold exactly. */
const TYPES: Record<ParquetType, { readonly stored: BasicType; cellOf(value: unknown): unknown }> = {
  text: {
    stored: 'STRING',
    cellOf: (value) => (typeof value === 'string' && value.isWellFormed() ? value : undefined),
  },
  number: { stored: 'DOUBLE', cellOf: (value) => (typeof value === 'number' ? value : undefined) },
  integer: {
    stored: 'INT64',
    cellOf: (value) => (isInt64(value) && Number.isSafeInteger(Number(value)) ? BigInt(value) : undefined),
  },
  bigint: { stored: 'INT64', cellOf: (value) => (isInt64(value) ? BigInt(value) : undefined) },
  boolean: { stored: 'BOOLEAN', cellOf: (value) => (typeof value === 'boolean' ? value : undefined) },
  timestamp: {
    stored: 'TIMESTAMP',
    cellOf: (value) =>
      value instanceof Date && !Number.isNaN(value.getTime()) ? new Date(value) : undefined,
  },
  bytes: {
    stored: 'BYTE_ARRAY',
    cellOf: (value) => (value instanceof Uint8Array ? new Uint8Array(value) : undefined),
  },
}

export function parquetFormat<T>({ fields: given }: ParquetOutputOptions<T>): Format<T, unknown[]> {
  if (
    typeof given !== 'object' ||
    given === null ||
    Array.isArray(given) ||
    Object.keys(given).length === 0
  ) {
    throw invalidOption('fields', "an object such as { id: 'text' }", given)
  }
  const columns = Object.entries(given).map(([name, choice]) => {
    const type = checkChoice(`The type of field '${name}'`, choice, Object.keys(TYPES) as ParquetType[])
    return { name, type, ...TYPES[type] }
  })
  return {
    extension: '.parquet',
    rowOf(item) {
      const fields = fieldsOf(item)
      return columns.map(({ name, type, cellOf }) => {
        const value = fields[name] ?? null
        const cell = value === null ? null : cellOf(value)
        if (cell === undefined) throw new Error(`the ${type} column '${name}' cannot hold ${kindOf(value)}`)
        return cell
      })
    },
    async pack(rows) {
      const { parquetWriteBuffer } = await import('hyparquet-writer')
      const columnData = columns.map(({ name, stored }, index) => ({
        name,
        type: stored,
        data: rows.map((row) => row[index]),
      }))
      return new Uint8Array(parquetWriteBuffer({ columnData }))
    },
  }
}
