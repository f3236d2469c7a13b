import { checkOptions, invalidOption } from '@onceward/core/internal'
import { type OutageCode, RegistryClient } from './client.ts'
import { type Connection, connectionOf, type SchemaRegistryOptions } from './options.ts'

/** A schema registry, for the `registry` option of decoders and encoders. */
export interface SchemaRegistry {
  /** Tells it from other objects. */
  readonly kind: 'schema-registry'
}

/** Apart from the handle, so that logging one shows no credentials. */
const connections = new WeakMap<SchemaRegistry, () => Connection>()

/** A registry with Confluent's REST API. It is first contacted when a schema is needed. */
export function schemaRegistry(options: SchemaRegistryOptions): SchemaRegistry {
  // The usual slip is to pass the URL itself, which may hold a password.
  if (typeof options === 'string') throw invalidOption('The argument of schemaRegistry()', '{ url }', {})
  checkOptions('schemaRegistry()', options, ['url', 'auth', 'ssl', 'timeout'])
  const connection = options.url === undefined ? undefined : connectionOf(options)
  const registry = { kind: 'schema-registry' } as const
  connections.set(registry, () => connection ?? connectionOf(options))
  return registry
}

export function clientOf(registry: SchemaRegistry, outageCode: OutageCode): RegistryClient {
  const connect = connections.get(registry)
  if (!connect) throw invalidOption('registry', 'the result of schemaRegistry()', registry && {})
  return new RegistryClient(connect, outageCode)
}
