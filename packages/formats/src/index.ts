export type { RegistryDecoderOptions } from './decoder.ts'
export type { RegistryEncoderOptions } from './encoder.ts'
export {
  avro,
  jsonSchema,
  type ProtobufEncoderOptions,
  protobuf,
  toAvro,
  toJsonSchema,
  toProtobuf,
} from './formats.ts'
export type { SchemaReference } from './registry/client.ts'
export type { SchemaRegistryOptions } from './registry/options.ts'
export { type SchemaRegistry, schemaRegistry } from './registry/registry.ts'
