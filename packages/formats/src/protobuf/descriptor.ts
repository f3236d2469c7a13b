// Turns a compiled Protobuf file back into source text. Confluent's clients for Python, Go and .NET may
// register a schema in compiled form, as base64. Confluent's registry gives it back as source text, but other
// registries give it back as it came.
import { createRequire } from 'node:module'
import protobuf, { type INamespace } from 'protobufjs'

interface FieldDescriptor {
  readonly name: string
  readonly number: number
  readonly label?: string
  readonly type: string
  readonly typeName?: string
  readonly oneofIndex?: number
  readonly proto3Optional?: boolean
  readonly options?: { readonly packed?: boolean }
}

interface EnumDescriptor {
  readonly name: string
  readonly value: readonly { readonly name: string; readonly number: number }[]
}

interface MessageDescriptor {
  readonly name: string
  readonly field: readonly FieldDescriptor[]
  readonly nestedType: readonly MessageDescriptor[]
  readonly enumType: readonly EnumDescriptor[]
  readonly oneofDecl: readonly { readonly name: string }[]
  readonly options?: { readonly mapEntry?: boolean }
}

interface FileDescriptor {
  readonly syntax?: string
  readonly package?: string
  readonly dependency: readonly string[]
  readonly messageType: readonly MessageDescriptor[]
  readonly enumType: readonly EnumDescriptor[]
}

/** The types of google/protobuf/descriptor.proto. */
export const descriptorTypes = (): INamespace =>
  createRequire(import.meta.url)('protobufjs/google/protobuf/descriptor.json')

/** The source text of a schema in either form. */
export function sourceOf(schema: string): string {
  if (!/^[A-Za-z0-9+/]+=*$/.test(schema)) return schema
  const type = protobuf.Root.fromJSON(descriptorTypes()).lookupType('google.protobuf.FileDescriptorProto')
  const decoded = type.decode(Buffer.from(schema, 'base64'))
  const file = type.toObject(decoded, { enums: String, arrays: true }) as FileDescriptor
  const syntax = file.syntax || 'proto2'
  if (syntax === 'editions') throw new Error('a compiled file that uses editions is not supported')
  return [
    `syntax = "${syntax}";`,
    file.package ? `package ${file.package};` : '',
    ...file.dependency.map((name) => `import ${JSON.stringify(name)};`),
    ...file.enumType.map(enumSource),
    ...file.messageType.map((message) => messageSource(message, syntax)),
  ].join('\n')
}

const enumSource = ({ name, value }: EnumDescriptor): string =>
  `enum ${name} { option allow_alias = true; ${value.map((each) => `${each.name} = ${each.number};`).join(' ')} }`

function messageSource(message: MessageDescriptor, syntax: string): string {
  const labelled = (field: FieldDescriptor): string => {
    const label = (field.label ?? 'LABEL_OPTIONAL').replace('LABEL_', '').toLowerCase()
    const isImplicit = label === 'optional' && syntax === 'proto3' && !field.proto3Optional
    return `${isImplicit ? '' : label} ${fieldSource(field)}`
  }
  // An optional field of proto3 is compiled into a oneof of its own.
  const fieldsIn = (oneof: number | undefined) =>
    message.field.filter((field) => (field.proto3Optional ? undefined : field.oneofIndex) === oneof)
  const oneofs = message.oneofDecl.flatMap(({ name }, index) =>
    fieldsIn(index).length > 0 ? `oneof ${name} { ${fieldsIn(index).map(fieldSource).join(' ')} }` : [],
  )
  const members = [
    message.options?.mapEntry ? 'option map_entry = true;' : '',
    ...message.enumType.map(enumSource),
    ...message.nestedType.map((nested) => messageSource(nested, syntax)),
    ...fieldsIn(undefined).map(labelled),
    ...oneofs,
  ]
  return `message ${message.name} { ${members.join(' ')} }`
}

function fieldSource({ name, number, type, typeName, options }: FieldDescriptor): string {
  if (type === 'TYPE_GROUP') throw new Error('a compiled file that has a group is not supported')
  const packed = options?.packed === undefined ? '' : ` [packed = ${options.packed}]`
  return `${typeName || type.replace('TYPE_', '').toLowerCase()} ${name} = ${number}${packed};`
}
