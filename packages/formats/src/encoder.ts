import { type Encoder, OncewardError } from '@onceward/core'
import { checkFlag, checkInteger, checkOptions, invalidOption, validator } from '@onceward/core/internal'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import { headerOf } from './header.ts'
import type { Format } from './ports/format.ts'
import type { RegisteredSchema, SchemaReference } from './registry/client.ts'
import { checkText, checkVersion } from './registry/options.ts'
import { clientOf, type SchemaRegistry } from './registry/registry.ts'
import { compileOption, parseRegistered, textOf } from './user-schema.ts'

/** The options of `toAvro()` and `toJsonSchema()`. */
export interface RegistryEncoderOptions<T> {
  /** The result of `schemaRegistry()`. */
  readonly registry: SchemaRegistry
  /** A Standard Schema validator. It gives the items their type, and its output is what is encoded. */
  readonly schema?: StandardSchemaV1<T, unknown>
  /** Default `<topic>-key` or `<topic>-value`. */
  readonly subject?: string
  /** The version of the subject to write. By default, the latest when the pipeline starts. */
  readonly version?: number
  /** The schema to write, in place of `version`. The subject must have it, unless `register` is set. */
  readonly writerSchema?: string | object
  /** The registered schemas that `writerSchema` refers to. */
  readonly references?: readonly SchemaReference[]
  /** Adds `writerSchema` to the subject if it is new. Default false. */
  readonly register?: boolean
}

export const ENCODER_OPTIONS = [
  'registry',
  'schema',
  'subject',
  'version',
  'writerSchema',
  'references',
  'register',
] as const

export function registryEncoder<Schema, T>(
  owner: string,
  format: Format<Schema>,
  options: RegistryEncoderOptions<T>,
): Encoder<T> {
  checkOptions(owner, options, ENCODER_OPTIONS)
  const find = schemaFinder(owner, format, options)
  const validate = options.schema === undefined ? undefined : validator('schema', options.schema)
  if (options.subject !== undefined) checkText('subject', options.subject)
  // Kept across attempts, so that a retry neither needs the registry nor moves to a newer version.
  const bySubject = new Map<string, (value: T) => Uint8Array>()
  return {
    async open({ topic, field }) {
      const subject = options.subject ?? `${topic}-${field}`
      const known = bySubject.get(subject)
      if (known) return known
      const schema = await find(subject)
      if (schema.encrypts) {
        throw new OncewardError('UNSUPPORTED', `The schema of '${subject}' has a rule that encrypts`, {
          remedy: 'Onceward would write the values unencrypted. Choose a subject without that rule.',
        })
      }
      const header = headerOf(schema.id)
      const write = compileOption(`The schema of '${subject}'`, () =>
        format.writer(parseRegistered(format, schema)),
      )
      const encode = (value: T) => Buffer.concat([header, ...write(validate ? validate(value) : value)])
      bySubject.set(subject, encode)
      return encode
    },
  }
}

function schemaFinder<Schema>(
  owner: string,
  format: Format<Schema>,
  { registry, version, writerSchema, references = [], register = false }: RegistryEncoderOptions<unknown>,
): (subject: string) => Promise<RegisteredSchema> {
  const client = clientOf(registry, 'OUTPUT_UNAVAILABLE')
  checkFlag('register', register)
  if (!Array.isArray(references)) throw invalidOption('references', 'a list', references)
  if (writerSchema === undefined) {
    if (register || references.length > 0) {
      throw new OncewardError(
        'INVALID_OPTION',
        `${owner} takes register and references only with writerSchema`,
      )
    }
    if (version !== undefined) checkInteger('version', version)
    return (subject) => client.version({ subject, version })
  }

  if (version !== undefined) {
    throw new OncewardError('INVALID_OPTION', `${owner} takes version or writerSchema, but not both`)
  }
  for (const reference of references) {
    checkOptions('a reference', reference, ['name', 'subject', 'version'])
    checkText('references.name', reference.name)
    checkVersion('references', reference)
  }
  const text = textOf('writerSchema', writerSchema)
  if (references.length === 0) {
    compileOption('writerSchema', () => format.writer(format.parse({ text, references: new Map() })))
  }
  return (subject) => client.identify(subject, { type: format.type, text, references }, register)
}
