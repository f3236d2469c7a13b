import type { Decoder, Encoder } from '@onceward/core'
import { checkOptions } from '@onceward/core/internal'
import { avroFormat } from './avro/format.ts'
import { type DecoderOptions, registryDecoder } from './decoder.ts'
import { ENCODER_OPTIONS, type EncoderOptions, registryEncoder } from './encoder.ts'
import { jsonFormat } from './json/format.ts'
import { protobufFormat } from './protobuf/format.ts'

/** Decodes Avro in the Confluent wire format. A `long` is a `bigint`, and a decimal is text. */
export function avro<T = unknown>(options: DecoderOptions<T>): Decoder<T> {
  return registryDecoder('avro()', avroFormat, options)
}

/** Decodes Protobuf in the Confluent wire format. Fields keep their names, and 64-bit integers are `bigint`. */
export function protobuf<T = unknown>(options: DecoderOptions<T>): Decoder<T> {
  return registryDecoder('protobuf()', protobufFormat(), options)
}

/** Decodes JSON in the Confluent wire format, and checks it against the JSON Schema that it names. */
export function jsonSchema<T = unknown>(options: DecoderOptions<T>): Decoder<T> {
  return registryDecoder('jsonSchema()', jsonFormat, options)
}

/** Encodes Avro in the Confluent wire format. A value that the schema would alter is a bad record. */
export function toAvro<T = unknown>(options: EncoderOptions<T>): Encoder<T> {
  return registryEncoder('toAvro()', avroFormat, options)
}

/** Encodes Protobuf in the Confluent wire format. A value that the schema would alter is a bad record. */
export function toProtobuf<T = unknown>(
  options: EncoderOptions<T> & {
    /** The name of the message to write. By default, the first in the schema. */
    readonly message?: string
  },
): Encoder<T> {
  checkOptions('toProtobuf()', options, [...ENCODER_OPTIONS, 'message'])
  const { message, ...shared } = options
  return registryEncoder('toProtobuf()', protobufFormat(message), shared)
}

/** Encodes JSON in the Confluent wire format. A value that breaks the JSON Schema is a bad record. */
export function toJsonSchema<T = unknown>(options: EncoderOptions<T>): Encoder<T> {
  return registryEncoder('toJsonSchema()', jsonFormat, options)
}
