import protobuf, { type Field, type MapField, type NamespaceBase, type Type } from 'protobufjs'
import type { SchemaText } from '../ports/format.ts'
import { addBundled } from './bundled.ts'
import { sourceOf } from './descriptor.ts'

/** The messages of a schema's own file, in order, by their indexes joined with dots. */
export type Messages = ReadonlyMap<string, Type>

export const nameOf = (type: Pick<Type, 'fullName'>): string => type.fullName.slice(1)

export const messageIn = (field: Field): Type | undefined =>
  field.resolvedType instanceof protobuf.Type ? field.resolvedType : undefined

/** The fields of a map's entries, if the field is a map. */
export function entryOf(field: Field): { readonly key: Field; readonly value: Field } | undefined {
  const type = messageIn(field)
  const { 1: key, 2: value } = type?.fieldsById ?? {}
  return field.repeated && type?.options?.map_entry && key && value ? { key, value } : undefined
}

export function parseSchema({ text, references }: SchemaText): Messages {
  const root = new protobuf.Root()
  const parse = (schema: string) => protobuf.parse(sourceOf(schema), root, { keepCase: true })
  const own = parse(text)
  // The messages are numbered before the references are parsed, since those may add messages to the same
  // package.
  const messages = new Map(numbered(own.package ? root.define(own.package) : root))
  const files = [own, ...[...references.values()].map(parse)]
  for (const file of new Set(files.flatMap(({ imports = [] }) => imports))) {
    if (!references.has(file)) addBundled(root, file)
  }
  spellOutMaps(root)
  root.resolveAll()
  return messages
}

function numbered(parent: NamespaceBase, prefix = ''): [string, Type][] {
  return parent.nestedArray
    .filter((each) => each instanceof protobuf.Type)
    .flatMap((type, index) => [[`${prefix}${index}`, type], ...numbered(type, `${prefix}${index}.`)])
}

/**
 * Rewrites each `map<K, V>` as the list of entries that it is on the wire. A registry may give either form,
 * and the other modules then need to know only one.
 */
function spellOutMaps(parent: NamespaceBase): void {
  for (const each of [...parent.nestedArray])
    if (each instanceof protobuf.Namespace || each instanceof protobuf.Type) spellOutMaps(each)
  if (!(parent instanceof protobuf.Type)) return
  for (const field of [...parent.fieldsArray]) {
    if (!field.map) continue
    const entry = new protobuf.Type(`Entry_of_${field.name}`, { map_entry: true })
      .add(new protobuf.Field('key', 1, (field as unknown as MapField).keyType))
      .add(new protobuf.Field('value', 2, field.type))
    parent.remove(field).add(entry)
    parent.add(new protobuf.Field(field.name, field.id, entry.name, 'repeated'))
  }
}
