import type { Decoder, Encoder } from '@onceward/core'
import { checkOptions } from '@onceward/core/internal'
import { avroFormat } from './avro/format.ts'
import { type RegistryDecoderOptions, registryDecoder } from './decoder.ts'
import { ENCODER_OPTIONS, type RegistryEncoderOptions, registryEncoder } from './encoder.ts'
import { jsonFormat } from './json/format.ts'
import { protobufFormat } from './protobuf/format.ts'
import { checkText } from './registry/options.ts'

/** Decodes Avro in the Confluent wire format. A `long` is a `bigint`, and a decimal is text. */
export function avro<T = unknown>(options: RegistryDecoderOptions<T>): Decoder<T> {
  return registryDecoder('avro()', avroFormat, options)
}

/** Decodes Protobuf in the Confluent wire format. Fields keep their names, and 64-bit integers are `bigint`. */
export function protobuf<T = unknown>(options: RegistryDecoderOptions<T>): Decoder<T> {
  return registryDecoder('protobuf()', protobufFormat(), options)
}

/** Decodes JSON in the Confluent wire format, and checks it against the JSON Schema that it names. */
export function jsonSchema<T = unknown>(options: RegistryDecoderOptions<T>): Decoder<T> {
  return registryDecoder('jsonSchema()', jsonFormat, options)
}

/** Encodes Avro in the Confluent wire format. A value that the schema would alter is a bad record. */
export function toAvro<T = unknown>(options: RegistryEncoderOptions<T>): Encoder<T> {
  return registryEncoder('toAvro()', avroFormat, options)
}

/** The options of `toProtobuf()`. */
export interface ProtobufEncoderOptions<T> extends RegistryEncoderOptions<T> {
  /** The name of the message to write. By default, the first in the schema. */
  readonly message?: string
}

/** Encodes Protobuf in the Confluent wire format. A value that the schema would alter is a bad record. */
export function toProtobuf<T = unknown>(options: ProtobufEncoderOptions<T>): Encoder<T> {
  checkOptions('toProtobuf()', options, [...ENCODER_OPTIONS, 'message'])
  const { message, ...shared } = options
  if (message !== undefined) checkText('message', message)
  return registryEncoder('toProtobuf()', protobufFormat(message), shared)
}

/** Encodes JSON in the Confluent wire format. A value that breaks the JSON Schema is a bad record. */
export function toJsonSchema<T = unknown>(options: RegistryEncoderOptions<T>): Encoder<T> {
  return registryEncoder('toJsonSchema()', jsonFormat, options)
}
