import type { Decoder, Encoder } from '@onceward/core'
import { checkOptions } from '@onceward/core/internal'
import { avroFormat } from './avro/format.ts'
import { type RegistryDecoderOptions, registryDecoder } from './decoder.ts'
import { ENCODER_OPTIONS, type RegistryEncoderOptions, registryEncoder } from './encoder.ts'
import { jsonFormat } from './json/format.ts'
import { protobufFormat } from './protobuf/format.ts'
import { checkText } from './registry/options.ts'

/**
 * Decodes Avro in the Confluent wire format. A `long` is a `bigint`, and a decimal is text.
 *
 * @example
 * ```ts
 * import { avro, schemaRegistry } from '@onceward/formats'
 * import { kafka } from '@onceward/source-kafka'
 *
 * const registry = schemaRegistry({ url: 'http://localhost:8081' })
 * const value = avro<{ id: string; cents: bigint }>({ registry })
 * const orders = app.from(kafka({ brokers: 'localhost:9092', topics: ['orders'], startAt: 'earliest', value }))
 * ```
 */
export function avro<T = unknown>(options: RegistryDecoderOptions<T>): Decoder<T> {
  return registryDecoder('avro()', avroFormat, options)
}

/**
 * Decodes Protobuf in the Confluent wire format. Fields keep their names, and 64-bit integers are `bigint`.
 *
 * @example
 * ```ts
 * import { protobuf, schemaRegistry } from '@onceward/formats'
 * import { kafka } from '@onceward/source-kafka'
 *
 * const registry = schemaRegistry({ url: 'http://localhost:8081' })
 * const value = protobuf<{ id: string; cents: bigint }>({ registry })
 * const orders = app.from(kafka({ brokers: 'localhost:9092', topics: ['orders'], startAt: 'earliest', value }))
 * ```
 */
export function protobuf<T = unknown>(options: RegistryDecoderOptions<T>): Decoder<T> {
  return registryDecoder('protobuf()', protobufFormat(), options)
}

/**
 * Decodes JSON in the Confluent wire format, and checks it against the JSON Schema that it names.
 *
 * @example
 * ```ts
 * import { jsonSchema, schemaRegistry } from '@onceward/formats'
 * import { kafka } from '@onceward/source-kafka'
 *
 * const registry = schemaRegistry({ url: 'http://localhost:8081' })
 * const value = jsonSchema<{ id: string; cents: number }>({ registry })
 * const orders = app.from(kafka({ brokers: 'localhost:9092', topics: ['orders'], startAt: 'earliest', value }))
 * ```
 */
export function jsonSchema<T = unknown>(options: RegistryDecoderOptions<T>): Decoder<T> {
  return registryDecoder('jsonSchema()', jsonFormat, options)
}

/**
 * Encodes Avro in the Confluent wire format. A value that the schema would alter is a bad record.
 *
 * @example
 * ```ts
 * import { schemaRegistry, toAvro } from '@onceward/formats'
 * import { topic } from '@onceward/sink-kafka'
 *
 * const registry = schemaRegistry({ url: 'http://localhost:8081' })
 * payments
 *   .map(({ id, cents }) => ({ key: id, value: { id, cents } }))
 *   .to(topic('payments', { brokers: 'localhost:9092', value: toAvro({ registry }) }))
 * ```
 */
export function toAvro<T = unknown>(options: RegistryEncoderOptions<T>): Encoder<T> {
  return registryEncoder('toAvro()', avroFormat, options)
}

/** The options of `toProtobuf()`. */
export interface ProtobufEncoderOptions<T> extends RegistryEncoderOptions<T> {
  /** The name of the message to write. By default, the first in the schema. */
  readonly message?: string
}

/**
 * Encodes Protobuf in the Confluent wire format. A value that the schema would alter is a bad record.
 *
 * @example
 * ```ts
 * import { schemaRegistry, toProtobuf } from '@onceward/formats'
 * import { topic } from '@onceward/sink-kafka'
 *
 * const registry = schemaRegistry({ url: 'http://localhost:8081' })
 * payments
 *   .map(({ id, cents }) => ({ key: id, value: { id, cents } }))
 *   .to(topic('payments', { brokers: 'localhost:9092', value: toProtobuf({ registry, message: 'Payment' }) }))
 * ```
 */
export function toProtobuf<T = unknown>(options: ProtobufEncoderOptions<T>): Encoder<T> {
  checkOptions('toProtobuf()', options, [...ENCODER_OPTIONS, 'message'])
  const { message, ...shared } = options
  if (message !== undefined) checkText('message', message)
  return registryEncoder('toProtobuf()', protobufFormat(message), shared)
}

/**
 * Encodes JSON in the Confluent wire format. A value that breaks the JSON Schema is a bad record.
 *
 * @example
 * ```ts
 * import { schemaRegistry, toJsonSchema } from '@onceward/formats'
 * import { topic } from '@onceward/sink-kafka'
 *
 * const registry = schemaRegistry({ url: 'http://localhost:8081' })
 * payments
 *   .map(({ id, cents }) => ({ key: id, value: { id, cents } }))
 *   .to(topic('payments', { brokers: 'localhost:9092', value: toJsonSchema({ registry }) }))
 * ```
 */
export function toJsonSchema<T = unknown>(options: RegistryEncoderOptions<T>): Encoder<T> {
  return registryEncoder('toJsonSchema()', jsonFormat, options)
}
