import type { Decoder } from '@onceward/core'
import { checkOptions, validator } from '@onceward/core/internal'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import { HEADER_BYTES, headerFault, schemaIdOf } from './header.ts'
import type { Format } from './ports/format.ts'
import { ReaderCache } from './reader-cache.ts'
import type { RegistryClient, SubjectVersion } from './registry/client.ts'
import { checkVersion } from './registry/options.ts'
import { clientOf, type SchemaRegistry } from './registry/registry.ts'
import { compileOption, parseRegistered, textOf } from './user-schema.ts'

/** The options of `avro()`, `protobuf()` and `jsonSchema()`. */
export interface RegistryDecoderOptions<T> {
  /** The result of `schemaRegistry()`. */
  readonly registry: SchemaRegistry
  /** A Standard Schema validator, which checks each decoded value and gives it its type. */
  readonly schema?: StandardSchemaV1<unknown, T>
  /** Gives every value this shape, whichever version wrote it: a schema, or `{ subject, version }`. */
  readonly readerSchema?: string | object
}

export function registryDecoder<Schema, T>(
  owner: string,
  format: Format<Schema>,
  options: RegistryDecoderOptions<T>,
): Decoder<T> {
  checkOptions(owner, options, ['registry', 'schema', 'readerSchema'])
  const client = clientOf(options.registry, 'SOURCE_UNAVAILABLE')
  const validate = options.schema === undefined ? undefined : validator('schema', options.schema)
  const loadReaderSchema = readerSchemaLoader(format, client, options.readerSchema)
  let readerSchema: Schema | undefined
  const readers = new ReaderCache(client, (schema) =>
    format.reader(parseRegistered(format, schema), readerSchema),
  )
  return {
    async prepare(each) {
      readerSchema ??= await loadReaderSchema()
      await readers.load((note) => each((bytes, start, end) => note(schemaIdOf(bytes, start, end))))
    },
    decode(bytes, start, end) {
      const id = schemaIdOf(bytes, start, end)
      if (id < 0) throw new Error(headerFault(bytes, start, end))
      const value = readers.get(id)(bytes, start + HEADER_BYTES, end)
      return validate ? validate(value) : (value as T)
    },
  }
}

function readerSchemaLoader<Schema>(
  format: Format<Schema>,
  client: RegistryClient,
  given: string | object | undefined,
): () => Promise<Schema | undefined> {
  if (given === undefined) return async () => undefined
  if (namesVersion(given)) {
    checkOptions('readerSchema', given as SubjectVersion, ['subject', 'version'])
    const version = checkVersion('readerSchema', given as SubjectVersion)
    return async () => {
      const schema = await client.version(version)
      return compileOption('readerSchema', () => parseRegistered(format, schema))
    }
  }
  const text = textOf('readerSchema', given)
  const schema = compileOption('readerSchema', () => format.parse({ text, references: new Map() }))
  return async () => schema
}

/**
 * Whether `readerSchema` is meant as `{ subject, version }`. A misspelt `{ subjet, version }` counts too.
 * Otherwise it would be taken for a JSON Schema that accepts everything.
 */
function namesVersion(given: unknown): boolean {
  if (typeof given !== 'object' || given === null) return false
  return 'subject' in given || ('version' in given && Object.keys(given).length <= 2 && !('type' in given))
}
