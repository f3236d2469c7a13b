import { parseJson } from '../json/exact.ts'
import type { SchemaText } from '../ports/format.ts'
import { type Fields, isFields } from '../values/checks.ts'
import { type Logical, logicalOf } from './logical.ts'

const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const

export type Primitive = (typeof PRIMITIVES)[number]

interface Named {
  /** For a type, the full name with its namespace. */
  readonly name: string
  readonly aliases: readonly string[]
}

export interface Field extends Named {
  readonly type: Type
  /** The field's default, as JSON. `undefined` if there is none. */
  readonly default: unknown
}

export type RecordType = Named & { readonly kind: 'record'; readonly fields: Field[] }
export type EnumType = Named & {
  readonly kind: 'enum'
  readonly symbols: string[]
  readonly default: unknown
}
export type UnionType = { readonly kind: 'union'; readonly branches: readonly Type[] }

export type Type = { readonly logical?: Logical } & (
  | { readonly kind: Primitive }
  | { readonly kind: 'array' | 'map'; readonly items: Type }
  | (Named & { readonly kind: 'fixed'; readonly size: number })
  | RecordType
  | EnumType
  | UnionType
)

export const nameOf = (type: Type): string => ('name' in type ? type.name : type.kind)

export function parseSchema({ text, references }: SchemaText): Type {
  const named = new Map<string, Type>()
  for (const reference of references.values()) parseType(parseJson(reference), '', named)
  return parseType(parseJson(text), '', named)
}

function parseType(schema: unknown, namespace: string, named: Map<string, Type>): Type {
  if (Array.isArray(schema)) {
    return { kind: 'union', branches: schema.map((branch) => parseType(branch, namespace, named)) }
  }
  const attributes: Fields = isFields(schema) ? schema : { type: schema }
  const { type } = attributes
  if (typeof type !== 'string') throw new Error('a type must be a name, a list, or an object with a type')
  if (PRIMITIVES.includes(type as Primitive))
    return { kind: type as Primitive, logical: logicalOf(attributes) }
  if (type === 'array') return { kind: type, items: parseType(attributes.items, namespace, named) }
  if (type === 'map') return { kind: type, items: parseType(attributes.values, namespace, named) }
  if (['record', 'error', 'enum', 'fixed'].includes(type)) return parseNamed(attributes, namespace, named)
  const found = named.get(qualify(type, namespace)) ?? named.get(type)
  if (!found) throw new Error(`the type '${type}' is not defined`)
  return found
}

function parseNamed(attributes: Fields, outer: string, named: Map<string, Type>): Type {
  const own = namesOf(attributes)
  const name = qualify(own.name, String(attributes.namespace ?? outer))
  const namespace = name.slice(0, Math.max(0, name.lastIndexOf('.')))
  const define = <T extends Type>(type: T): T => {
    named.set(name, type)
    return type
  }
  const names = { name, aliases: own.aliases.map((alias) => qualify(alias, namespace)) }

  if (attributes.type === 'enum') {
    const symbols = listOf(attributes, 'symbols').map(String)
    return define({ kind: 'enum', ...names, symbols, default: attributes.default })
  }
  if (attributes.type === 'fixed') {
    const size = attributes.size as number
    if (!Number.isInteger(size) || size < 0) throw new Error(`'${name}' needs a size`)
    return define({ kind: 'fixed', ...names, size, logical: logicalOf(attributes) })
  }
  // Defined before its fields, which may refer to it.
  const record = define<RecordType>({ kind: 'record', ...names, fields: [] })
  for (const field of listOf(attributes, 'fields') as Fields[]) {
    record.fields.push({
      ...namesOf(field),
      type: parseType(field.type, namespace, named),
      default: field.default,
    })
  }
  if (new Set(record.fields.map((field) => field.name)).size < record.fields.length) {
    throw new Error(`'${name}' has two fields of the same name`)
  }
  return record
}

function namesOf(attributes: Fields | null): Named {
  if (typeof attributes?.name !== 'string') throw new Error('a record, field, enum or fixed needs a name')
  const aliases = attributes.aliases === undefined ? [] : listOf(attributes, 'aliases').map(String)
  return { name: attributes.name, aliases }
}

function listOf(attributes: Fields, key: string): unknown[] {
  const list = attributes[key]
  if (!Array.isArray(list)) throw new Error(`'${attributes.name}' needs a list of ${key}`)
  return list
}

const qualify = (name: string, namespace: string): string =>
  name.includes('.') || !namespace ? name : `${namespace}.${name}`
