import { encodeJson } from '@onceward/core/internal'
import type { Format } from '../ports/format.ts'
import { type Fields, fieldOf } from '../values/checks.ts'
import { readExactly } from './exact.ts'
import { type Check, compileCheck } from './validation.ts'

interface JsonSchema {
  readonly check: Check
  /**
   * Compiles the check that also fills in defaults. Only a reader schema needs it, so it is compiled on
   * demand.
   */
  compileWithDefaults(): Check
}

export const jsonFormat: Format<JsonSchema> = {
  type: 'JSON',
  parse(schema) {
    let withDefaults: Check | undefined
    return {
      check: compileCheck(schema, false),
      compileWithDefaults: () => (withDefaults ??= compileCheck(schema, true)),
    }
  },

  reader(writer, reader) {
    const complete = reader?.compileWithDefaults()
    return (bytes, start, end) => {
      const exact = readExactly(bytes, start, end)
      // Ajv knows no bigint, so it gets a copy with numbers.
      const value = holdsBigint(exact) ? JSON.parse(encodeJson(exact)) : exact
      writer.check(value)
      complete?.(value)
      return value === exact ? exact : withBigints(value, exact)
    }
  },

  writer: (schema) => (value) => {
    const text = encodeJson(value)
    schema.check(JSON.parse(text))
    return [Buffer.from(text)]
  },
}

const isContainer = (value: unknown): value is Fields => typeof value === 'object' && value !== null

const holdsBigint = (value: unknown): boolean =>
  typeof value === 'bigint' || (isContainer(value) && Object.values(value).some(holdsBigint))

/**
 * Puts the exact values back into the copy that Ajv has checked. Only the defaults that Ajv has added are
 * kept from `rounded`.
 */
function withBigints(rounded: unknown, exact: unknown): unknown {
  if (!isContainer(rounded) || !isContainer(exact)) return exact === undefined ? rounded : exact
  for (const name of Object.keys(rounded)) rounded[name] = withBigints(rounded[name], fieldOf(exact, name))
  return rounded
}
