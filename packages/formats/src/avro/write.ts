import { abbreviate } from '@onceward/core/internal'
import {
  asBoolean,
  asBytes,
  asDouble,
  asEntries,
  asFloat,
  asInteger,
  asList,
  asRecord,
  asText,
  checkDepth,
  fieldOf,
  inField,
  isFields,
} from '../values/checks.ts'
import { defaultOf } from './defaults.ts'
import type { Output } from './output.ts'
import { type Field, nameOf, type Primitive, type RecordType, type Type, type UnionType } from './schema.ts'
import { branchesByShape, shapeOfValue } from './unions.ts'

type Writer<T = unknown> = (value: T, output: Output) => void

/** The record writers that are compiled so far. A recursive record finds its own writer here. */
type Compiled = Map<Type, Writer>

const PRIMITIVES: Readonly<Record<Primitive, Writer>> = {
  null(value) {
    if (value !== null) throw new Error('needs null')
  },
  boolean: (value, output) => output.byte(Number(asBoolean(value))),
  int: (value, output) => output.int(Number(asInteger(value, 32))),
  long: (value, output) => output.long(asInteger(value, 64)),
  float: (value, output) => output.float(asFloat(value)),
  double: (value, output) => output.double(asDouble(value)),
  bytes: (value, output) => output.bytes(asBytes(value)),
  string: (value, output) => output.string(asText(value)),
}

export function compileWriter(type: Type, compiled: Compiled = new Map()): Writer {
  const write = rawWriter(type, compiled)
  const { logical } = type
  return logical ? (value, output) => write(logical.encode(value), output) : write
}

function rawWriter(type: Type, compiled: Compiled): Writer {
  switch (type.kind) {
    case 'record':
      return compiled.get(type) ?? recordWriter(type, compiled)
    case 'union':
      return unionWriter(type, compiled)
    case 'enum':
      return (value, output) => {
        const index = type.symbols.indexOf(value as string)
        if (index < 0) throw new Error(`needs one of ${abbreviate(type.symbols.join(', '))}`)
        output.int(index)
      }
    case 'fixed':
      return (value, output) => {
        if (asBytes(value).length !== type.size) throw new Error(`needs ${type.size} bytes`)
        output.fixed(asBytes(value))
      }
    case 'array':
    case 'map': {
      const item = compileWriter(type.items, compiled)
      if (type.kind === 'array') return (value, output) => writeList(asList(value), item, output)
      const entry: Writer<[unknown, unknown]> = ([key, value], output) => {
        output.string(asText(key))
        item(value, output)
      }
      return (value, output) => writeList(asEntries(value), entry, output)
    }
    default:
      return PRIMITIVES[type.kind]
  }
}

function writeList<T>(items: readonly T[], write: Writer<T>, output: Output): void {
  if (items.length > 0) output.int(items.length)
  for (const item of items) write(item, output)
  output.int(0)
}

function recordWriter(type: RecordType, compiled: Compiled): Writer {
  const names = new Set(type.fields.map(({ name }) => name))
  const fields: (Field & { readonly write: Writer })[] = []
  const writeRecord: Writer = (value, output) => {
    checkDepth(++output.depth)
    const record = asRecord(value, names)
    for (const field of fields) {
      try {
        const given = fieldOf(record, field.name)
        if (given === undefined && field.default === undefined)
          throw new Error('is missing, and has no default')
        field.write(given === undefined ? defaultOf(field.type, field.default) : given, output)
      } catch (error) {
        throw inField(field.name, error)
      }
    }
    output.depth--
  }
  compiled.set(type, writeRecord)
  for (const field of type.fields) fields.push({ ...field, write: compileWriter(field.type, compiled) })
  return writeRecord
}

function unionWriter(type: UnionType, compiled: Compiled): Writer {
  const names = type.branches.map(nameOf)
  const writers = type.branches.map((branch, index): Writer => {
    const write = compileWriter(branch, compiled)
    return (value, output) => {
      output.int(index)
      write(value, output)
    }
  })
  const byShape = branchesByShape(type)
  if (!byShape) {
    return (value, output) => {
      const [entry, ...more] = isFields(value)
        ? Object.entries(value)
        : value === null
          ? [['null', null] as const]
          : []
      const write = entry && more.length === 0 && writers[names.indexOf(entry[0])]
      if (!write) throw new Error(`needs an object whose one field is among ${abbreviate(names.join(', '))}`)
      write(entry[1], output)
    }
  }

  const convertible = writers.filter((_, index) => names[index] !== 'null')
  return (value, output) => {
    const write = writers[byShape.get(shapeOfValue(value)) ?? -1]
    if (write) write(value, output)
    else writeFirstThatFits(convertible, value, output)
  }
}

/**
 * Tries each branch in turn. It is for a value whose shape no branch has, such as a number where the union
 * has a long.
 */
function writeFirstThatFits(writers: readonly Writer[], value: unknown, output: Output): void {
  const { length, depth } = output
  const reasons = new Set<string>()
  for (const write of writers) {
    try {
      write(value, output)
      return
    } catch (error) {
      reasons.add((error as Error).message)
      Object.assign(output, { length, depth })
    }
  }
  throw new Error([...reasons].join(', or ') || 'needs null')
}
