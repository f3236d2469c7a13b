import protobuf, { type Enum, type Field, type Type } from 'protobufjs'
import { blankRecord, type Fields, inField } from '../values/checks.ts'
import { scalarOf } from './scalars.ts'
import { entryOf, messageIn, nameOf } from './schema.ts'
import { wellKnownOf } from './well-known.ts'

type Convert = (raw: unknown) => unknown
type ConvertMessage = (message: Fields) => Fields

/**
 * The converters that are compiled so far, by writer and reader type. A recursive message finds its own
 * converter here.
 */
type Compiled = Map<Type, Map<Type, ConvertMessage>>

/**
 * Decodes with the writer's type, and then matches fields to the reader's by number. Decoding with the reader's
 * type would cut 64 bits to 32, and take a field whose type has changed for one that is absent.
 */
export function compileReader(writer: Type, reader: Type): (bytes: Buffer) => Fields {
  const convert = messageConverter(writer, reader, new Map())
  return (bytes) => {
    const input = protobuf.Reader.create(bytes)
    input.discardUnknown = false
    // Otherwise invalid UTF-8 is replaced in proto2.
    input.string = input.stringVerify
    return convert(writer.decode(input) as unknown as Fields)
  }
}

function messageConverter(writer: Type, reader: Type, compiled: Compiled): ConvertMessage {
  const known = compiled.get(writer)?.get(reader)
  if (known) return known
  const fields = reader.fieldsArray.toSorted((a, b) => a.id - b.id)
  const blank = blankRecord(fields.map(({ name }) => name))
  const steps: { readonly name: string; readonly valueIn: (message: Fields) => unknown }[] = []
  const convert: ConvertMessage = (message) => {
    if (message.$unknowns) refuseMistyped(writer, message.$unknowns as Uint8Array[])
    const record = { ...blank }
    for (const { name, valueIn } of steps) {
      try {
        record[name] = valueIn(message)
      } catch (error) {
        throw inField(name, error)
      }
    }
    return record
  }
  compiled.set(writer, (compiled.get(writer) ?? new Map()).set(reader, convert))
  for (const field of fields) {
    steps.push({ name: field.name, valueIn: fieldReader(writer.fieldsById[field.id], field, compiled) })
  }
  return convert
}

/**
 * protobufjs treats a value that does not fit its field as an unknown field. The field would then read as
 * zero, so this throws instead.
 */
function refuseMistyped(type: Type, unknowns: readonly Uint8Array[]): void {
  for (const raw of unknowns) {
    const field = type.fieldsById[protobuf.Reader.create(raw).uint32() >>> 3]
    if (field) throw inField(field.name, new Error(`holds a value that is no ${field.type}`))
  }
}

function fieldReader(
  written: Field | undefined,
  field: Field,
  compiled: Compiled,
): (message: Fields) => unknown {
  const writer = written ?? field
  const rawIn = (message: Fields): unknown =>
    written && Object.hasOwn(message, written.name) ? message[written.name] : undefined
  const [writerEntry, entry] = [entryOf(writer), entryOf(field)]
  if (writerEntry && entry) {
    const key = entryReader(writerEntry.key, entry.key, compiled)
    const value = entryReader(writerEntry.value, entry.value, compiled)
    return (message) =>
      Object.fromEntries(((rawIn(message) ?? []) as Fields[]).map((each) => [key(each), value(each)]))
  }

  const convert = valueConverter(writer, field, compiled)
  if (field.repeated) return (message) => [rawIn(message) ?? []].flat().map((raw) => convert(raw))
  if (writer.repeated) return mismatch(`a repeated ${writer.type}`, field)
  // A missing field is null only if both schemas track its presence. Otherwise the writer may have left out a
  // zero, which is a real value.
  const isNullable = !!messageIn(field) || (!!field.hasPresence && (!written || !!written.hasPresence))
  return (message) => {
    const raw = rawIn(message)
    if (raw === undefined && field.required && isNullable) throw new Error('is required')
    return raw === undefined && isNullable ? null : convert(raw ?? writer.typeDefault)
  }
}

/** Reads the key or the value of a map entry. Neither is ever null: a missing one is its type's zero. */
function entryReader(writer: Field, reader: Field, compiled: Compiled): (entry: Fields) => unknown {
  const convert = valueConverter(writer, reader, compiled)
  const zero = messageIn(writer) ? {} : writer.typeDefault
  return (entry) => {
    if (entry.$unknowns) refuseMistyped(writer.parent as Type, entry.$unknowns as Uint8Array[])
    return convert(Object.hasOwn(entry, writer.name) ? entry[writer.name] : zero)
  }
}

function valueConverter(writer: Field, reader: Field, compiled: Compiled): Convert {
  const [from, to] = [messageIn(writer), messageIn(reader)]
  if (from && to) {
    const wellKnown = wellKnownOf(to)
    if (wellKnown !== wellKnownOf(from)) return mismatch(nameOf(from), reader)
    const convert = messageConverter(from, to, compiled) as Convert
    return wellKnown ? (raw) => wellKnown.decode(convert(raw) as never) : convert
  }
  if (from || to) return mismatch(writer.type, reader)

  const [source, target] = [writer, reader].map((field) =>
    scalarOf(field.resolvedType ? 'int32' : field.type),
  )
  if (!source || source.family !== target?.family) return mismatch(writer.type, reader)
  const decode = source.decode as Convert
  const convert: Convert = source === target ? decode : (raw) => target.adopt(decode(raw))
  const symbols = (reader.resolvedType as Enum | null)?.valuesById
  return symbols ? (raw) => symbols[convert(raw) as number] ?? convert(raw) : convert
}

const mismatch = (written: string, reader: Field) => (): never => {
  throw new Error(`the reader schema cannot read ${written} as ${reader.type}`)
}
