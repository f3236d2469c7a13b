// Helpers for schemas that the user has chosen in an option. A fault in such a schema stops the pipeline as
// `INVALID_OPTION`, and does not make a bad record.
import { OncewardError } from '@onceward/core'
import { encodeJson, invalidOption, messageOf } from '@onceward/core/internal'
import type { Format } from './ports/format.ts'
import type { RegisteredSchema } from './registry/client.ts'

export function textOf(option: string, schema: unknown): string {
  if (typeof schema === 'string') return schema
  if (typeof schema === 'object' && schema !== null) return compileOption(option, () => encodeJson(schema))
  throw invalidOption(option, 'a schema, as text or as an object', schema)
}

export function compileOption<T>(what: string, compile: () => T): T {
  try {
    return compile()
  } catch (cause) {
    throw new OncewardError('INVALID_OPTION', `${what} cannot be used: ${messageOf(cause)}`, { cause })
  }
}

export function parseRegistered<Schema>(format: Format<Schema>, schema: RegisteredSchema): Schema {
  if (schema.type !== format.type) throw new Error(`its type is ${schema.type}, not ${format.type}`)
  return format.parse(schema)
}
