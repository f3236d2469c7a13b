import { checkDepth } from '../values/checks.ts'
import type { Input } from './input.ts'
import type { Type } from './schema.ts'

/** Steps over a value that the reader does not want. Text and enum symbols in it are not validated. */
export function skip(type: Type, input: Input): void {
  switch (type.kind) {
    case 'null':
      break
    case 'enum':
      input.int()
      break
    case 'bytes':
    case 'string':
      input.skip(input.int())
      break
    case 'fixed':
      input.skip(type.size)
      break
    case 'union': {
      const branch = type.branches[input.int()]
      if (!branch) throw new Error('the union has no such branch')
      skip(branch, input)
      break
    }
    case 'array':
    case 'map':
      for (let count = input.block(); count > 0; count = input.block()) {
        while (count-- > 0) {
          if (type.kind === 'map') input.skip(input.int())
          skip(type.items, input)
        }
      }
      break
    case 'record':
      checkDepth(++input.depth)
      input.countValues(type.fields.length)
      for (const field of type.fields) skip(field.type, input)
      input.depth--
      break
    default:
      input[type.kind]()
  }
}
