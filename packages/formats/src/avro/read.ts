import { asDouble, blankRecord, checkDepth, inField } from '../values/checks.ts'
import { defaultOf } from './defaults.ts'
import type { Input } from './input.ts'
import { bestBranch } from './matching.ts'
import { type EnumType, nameOf, type Primitive, type RecordType, type Type } from './schema.ts'
import { skip } from './skip.ts'
import { wrapperOf } from './unions.ts'

type Reader = (input: Input) => unknown

/**
 * The record readers that are compiled so far, by writer and reader type. A recursive record finds its own
 * reader here.
 */
type Compiled = Map<Type, Map<Type, Reader>>

const PRIMITIVES: Readonly<Record<Primitive, Reader>> = {
  null: () => null,
  boolean: (input) => input.boolean(),
  int: (input) => input.int(),
  long: (input) => input.long(),
  float: (input) => input.float(),
  double: (input) => input.double(),
  bytes: (input) => input.bytes(),
  string: (input) => input.string(),
}

/**
 * A reader that throws. Where two schemas do not match, only the values that reach the mismatch are refused,
 * which may be those of one union branch.
 */
const refusing = (reason: string) => (): never => {
  throw new Error(reason)
}

/** Reads what was written as `writer`, and gives it the shape of `reader`. */
export function compileReader(writer: Type, reader: Type, compiled: Compiled = new Map()): Reader {
  if (writer.kind === 'union') {
    const branches = writer.branches.map((branch) => compileReader(branch, reader, compiled))
    const noBranch = refusing('the union has no such branch')
    return (input) => (branches[input.int()] ?? noBranch)(input)
  }
  const target = bestBranch(writer, reader.kind === 'union' ? reader.branches : [reader])
  if (!target) return refusing(`the reader schema cannot read ${writer.logical?.name ?? nameOf(writer)} here`)

  const raw = rawReader(writer, target, compiled)
  // A decimal has the scale that it was written with.
  const logical = target.logical && (writer.logical ?? target.logical)
  const read: Reader = logical ? (input) => logical.decode(raw(input) as never) : raw
  const wrapper = reader.kind === 'union' ? wrapperOf(reader, target) : undefined
  return wrapper === undefined ? read : (input) => ({ [wrapper]: read(input) })
}

function rawReader(writer: Exclude<Type, { kind: 'union' }>, reader: Type, compiled: Compiled): Reader {
  switch (writer.kind) {
    case 'record':
      return compiled.get(writer)?.get(reader) ?? recordReader(writer, reader as RecordType, compiled)
    case 'enum':
      return enumReader(writer, reader as EnumType)
    case 'fixed':
      return (input) => input.bytes(writer.size)
    case 'array':
    case 'map': {
      const item = compileReader(writer.items, (reader as typeof writer).items, compiled)
      if (writer.kind === 'array') return listReader(item)
      const entries = listReader((input) => [input.string(), item(input)] as const)
      return (input) => Object.fromEntries(entries(input))
    }
    default:
      return primitiveReader(writer.kind, reader.kind as Primitive)
  }
}

function primitiveReader(writer: Primitive, reader: Primitive): Reader {
  if (writer === reader || reader === 'string' || reader === 'bytes') return PRIMITIVES[reader]
  if (reader === 'long') return (input) => BigInt(input.int())
  const read = PRIMITIVES[writer]
  return (input) => {
    const number = asDouble(read(input))
    if (reader === 'float' && Math.fround(number) !== number) throw new Error('would be rounded as a float')
    return number
  }
}

function listReader<T>(item: (input: Input) => T): (input: Input) => T[] {
  return (input) => {
    const items: T[] = []
    for (let count = input.block(); count > 0; count = input.block()) {
      while (count-- > 0) items.push(item(input))
    }
    return items
  }
}

function enumReader(writer: EnumType, reader: EnumType): Reader {
  const known = new Set(reader.symbols)
  return (input) => {
    const symbol = writer.symbols[input.int()]
    if (symbol === undefined) throw new Error('the enum has no such symbol')
    if (known.has(symbol)) return symbol
    if (reader.default === undefined) throw new Error(`the reader schema lacks the symbol ${symbol}`)
    return defaultOf(reader, reader.default)
  }
}

function recordReader(writer: RecordType, reader: RecordType, compiled: Compiled): Reader {
  const steps: { readonly name: string; readonly keep: boolean; readonly read: Reader }[] = []
  const blank = blankRecord(reader.fields.map(({ name }) => name))
  const readRecord: Reader = (input) => {
    checkDepth(++input.depth)
    input.countValues(writer.fields.length)
    const record = { ...blank }
    for (const { name, keep, read } of steps) {
      try {
        const value = read(input)
        if (keep) record[name] = value
      } catch (error) {
        throw inField(name, error)
      }
    }
    input.depth--
    return record
  }
  compiled.set(writer, (compiled.get(writer) ?? new Map()).set(reader, readRecord))

  const unfilled = new Map(reader.fields.map((field) => [field.name, field]))
  const written = new Set(writer.fields.map(({ name }) => name))
  for (const { name, type } of writer.fields) {
    const field =
      unfilled.get(name) ??
      [...unfilled.values()].find((each) => each.aliases.includes(name) && !written.has(each.name))
    if (field) unfilled.delete(field.name)
    const read: Reader = field ? compileReader(type, field.type, compiled) : (input) => skip(type, input)
    steps.push({ name: field?.name ?? name, keep: field !== undefined, read })
  }
  for (const { name, type, default: json } of unfilled.values()) {
    const read =
      json === undefined ? refusing('was not written, and has no default') : () => defaultOf(type, json)
    steps.push({ name, keep: true, read })
  }
  return readRecord
}
