import { checkOptions, invalidOption } from '@onceward/core/internal'
import { type OutageCode, RegistryClient } from './client.ts'
import { type Connection, connectionOf, type SchemaRegistryOptions } from './options.ts'

/** A schema registry, for the `registry` option of decoders and encoders. */
export interface SchemaRegistry {
  /** Marks the object as a schema registry. */
  readonly kind: 'schema-registry'
}

/**
 * Connections are kept outside the `SchemaRegistry` objects, so that logging such an object shows no
 * credentials.
 */
const connections = new WeakMap<SchemaRegistry, () => Connection>()

/**
 * A registry with Confluent's REST API. It is first contacted when a schema is needed.
 *
 * @example
 * ```ts
 * import { schemaRegistry } from '@onceward/formats'
 *
 * const registry = schemaRegistry({
 *   url: 'https://registry.example.com',
 *   auth: { username: 'orders', password: process.env.REGISTRY_PASSWORD ?? '' },
 * })
 * ```
 */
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
