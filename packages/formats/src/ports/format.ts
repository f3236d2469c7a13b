/** A schema's text, with the texts that it refers to by name. Each reference comes after its own references. */
export interface SchemaText {
  readonly text: string
  readonly references: ReadonlyMap<string, string>
}

/**
 * Decodes the body of a message, which is what follows the schema id. The body is `[start, end)` of a shared
 * buffer.
 */
export type Read = (bytes: Buffer, start: number, end: number) => unknown

/** Encodes a value as the body of a message, in pieces that the caller joins. */
type Write = (value: unknown) => readonly Uint8Array[]

/** What differs between Avro, Protobuf and JSON Schema. */
export interface Format<Schema> {
  /** The schema type, as the registry names it. */
  readonly type: 'AVRO' | 'PROTOBUF' | 'JSON'
  parse(schema: SchemaText): Schema
  reader(writer: Schema, reader: Schema | undefined): Read
  writer(schema: Schema): Write
}
