import {
  asBoolean,
  asDouble,
  asEntries,
  asInteger,
  asList,
  asText,
  checkDepth,
  fieldOf,
  isFields,
} from '../values/checks.ts'
import type { Type } from './schema.ts'
import { wrapperOf } from './unions.ts'

/** Turns the JSON of a field's default into the value that decoding would give. Each call makes a new value. */
export function defaultOf(type: Type, json: unknown, depth = 0): unknown {
  checkDepth(depth)
  const raw = rawDefault(type, json, depth + 1)
  return type.logical ? type.logical.decode(raw as never) : raw
}

function rawDefault(type: Type, json: unknown, depth: number): unknown {
  switch (type.kind) {
    case 'null':
      if (json === null) return null
      break
    case 'boolean':
      return asBoolean(json)
    case 'int':
      return Number(asInteger(json, 32))
    case 'long':
      return asInteger(json, 64)
    case 'float':
    case 'double': {
      const number = ['NaN', 'Infinity', '-Infinity'].includes(json as string) ? Number(json) : asDouble(json)
      return type.kind === 'float' ? Math.fround(number) : number
    }
    case 'string':
      return asText(json)
    case 'enum':
      if (type.symbols.includes(json as string)) return json
      break
    case 'bytes':
    case 'fixed':
      return Buffer.from(asText(json), 'latin1')
    case 'array':
      return asList(json).map((item) => defaultOf(type.items, item, depth))
    case 'map':
      return Object.fromEntries(
        asEntries(json).map(([key, item]) => [key, defaultOf(type.items, item, depth)]),
      )
    case 'record':
      if (!isFields(json)) break
      return Object.fromEntries(
        type.fields.map((field) => {
          const given = fieldOf(json, field.name)
          return [field.name, defaultOf(field.type, given === undefined ? field.default : given, depth)]
        }),
      )
    case 'union':
      for (const branch of type.branches) {
        try {
          const value = defaultOf(branch, json, depth)
          const wrapper = wrapperOf(type, branch)
          return wrapper === undefined ? value : { [wrapper]: value }
        } catch {
          // The default belongs to the first branch that it fits.
        }
      }
  }
  throw new Error('its default does not fit its type')
}
