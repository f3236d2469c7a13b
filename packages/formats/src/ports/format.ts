/** A schema's text, with the texts that it refers to by name. Each reference comes after its own references. */
export interface SchemaText {
  readonly text: string
  readonly references: ReadonlyMap<string, string>
}

/** Reads what follows the schema id, `[start, end)` of a shared buffer. */
export type Read = (bytes: Buffer, start: number, end: number) => unknown

/** Gives what follows the schema id, in pieces. */
type Write = (value: unknown) => readonly Uint8Array[]

/** What differs between Avro, Protobuf and JSON Schema. */
export interface Format<Schema> {
  /** As the registry names it. */
  readonly type: 'AVRO' | 'PROTOBUF' | 'JSON'
  parse(schema: SchemaText): Schema
  reader(writer: Schema, reader: Schema | undefined): Read
  writer(schema: Schema): Write
}
