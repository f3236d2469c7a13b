import { abbreviate } from '@onceward/core/internal'
import protobuf, { type Enum, type Field, type Type } from 'protobufjs'
import { asEntries, asList, asRecord, checkDepth, type Fields, fieldOf, inField } from '../values/checks.ts'
import { scalarOf } from './scalars.ts'
import { entryOf, messageIn } from './schema.ts'
import { wellKnownOf } from './well-known.ts'

/**
 * Checks a value, and converts it to what protobufjs encodes. The check is ours, because protobufjs would
 * coerce any value.
 */
type Convert = (value: unknown, depth: number) => unknown

/** The converters that are compiled so far. A recursive message finds its own converter here. */
type Compiled = Map<Type, Convert>

export function compileWriter(type: Type): (value: unknown) => Uint8Array {
  const convert = messageConverter(type, new Map())
  return (value) => type.encode(convert(value, 0) as Fields).finish()
}

function messageConverter(type: Type, compiled: Compiled): Convert {
  const known = compiled.get(type)
  if (known) return known
  const names = new Set(type.fieldsArray.map(({ name }) => name))
  const steps: { readonly field: Field; readonly convert: Convert }[] = []
  const convertMessage: Convert = (value, depth) => {
    checkDepth(depth)
    const record = asRecord(value, names)
    const message: Fields = Object.create(null)
    for (const { field, convert } of steps) {
      const given = fieldOf(record, field.name)
      try {
        if (given === null && (field.repeated || !(field.hasPresence || messageIn(field))))
          throw new Error('cannot be null')
        if (given === undefined || given === null) {
          if (field.required) throw new Error('is required')
          continue
        }
        const rival = field.partOf?.oneof.find((name) => name in message)
        if (rival) throw new Error(`cannot be set together with ${rival}`)
        message[field.name] = convert(given, depth + 1)
      } catch (error) {
        throw inField(field.name, error)
      }
    }
    return message
  }
  compiled.set(type, convertMessage)
  for (const field of type.fieldsArray) steps.push({ field, convert: fieldConverter(field, compiled) })
  return convertMessage
}

function fieldConverter(field: Field, compiled: Compiled): Convert {
  const entry = entryOf(field)
  if (entry) {
    const [key, item] = [valueConverter(entry.key, compiled), valueConverter(entry.value, compiled)]
    return (map, depth) =>
      asEntries(map).map(([name, value]) => ({
        key: key(keyOf(entry.key, name), depth),
        value: item(value, depth),
      }))
  }
  const convert = valueConverter(field, compiled)
  return field.repeated ? (list, depth) => Array.from(asList(list), (item) => convert(item, depth)) : convert
}

/** The keys of an object are text, whatever the map's key type. */
function keyOf({ type }: Field, key: unknown): unknown {
  if (type === 'string' || typeof key !== 'string') return key
  if (key === 'true' || key === 'false') return key === 'true'
  return /^(0|-?[1-9]\d{0,19})$/.test(key) ? BigInt(key) : key
}

function valueConverter(field: Field, compiled: Compiled): Convert {
  if (field.resolvedType instanceof protobuf.Enum) return enumConverter(field.resolvedType)
  const type = messageIn(field)
  if (!type) return scalarOf(field.type).encode
  const convert = messageConverter(type, compiled)
  const wellKnown = wellKnownOf(type)
  return wellKnown ? (value, depth) => convert(wellKnown.encode(value), depth) : convert
}

function enumConverter(type: Enum): Convert {
  const { values, valuesById } = type
  // A closed enum, such as one of proto2, takes only the numbers that it names. Readers would treat any other
  // as an unknown field.
  const isOpen = (type as { _features?: { enum_type?: string } })._features?.enum_type !== 'CLOSED'
  return (value) => {
    if (typeof value === 'number' && (isOpen || value in valuesById)) return scalarOf('int32').encode(value)
    if (typeof value === 'string' && Object.hasOwn(values, value)) return values[value]
    throw new Error(
      `needs ${isOpen ? 'a number or ' : ''}one of ${abbreviate(Object.keys(values).join(', '))}`,
    )
  }
}
