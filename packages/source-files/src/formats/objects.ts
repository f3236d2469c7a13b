import { type Decoder, text } from '@onceward/core'
import { parseTagged, validator } from '@onceward/core/internal'
import type { StandardSchemaV1 } from '@standard-schema/spec'

/** Reads the object files of `sink-files`, in which `bigint`, `Date`, `Map`, `Set` and bytes keep their types. */
export function objects<Output = unknown>(schema?: StandardSchemaV1<unknown, Output>): Decoder<Output> {
  const line = text()
  const validate = schema ? validator('The argument of objects()', schema) : (item: unknown) => item as Output
  return { decode: (bytes, start, end) => validate(parseTagged(line.decode(bytes, start, end))) }
}
