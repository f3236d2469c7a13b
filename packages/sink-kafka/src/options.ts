import type { Duration, Encoder } from '@onceward/core'
import {
  checkChoice,
  checkFunction,
  checkInteger,
  checkName,
  checkOptions,
  invalidOption,
} from '@onceward/core/internal'
import type { KafkaConnectionOptions } from '@onceward/kafka-client/internal'
import { COMPRESSIONS, CONNECTION_OPTIONS, checkWait } from '@onceward/kafka-client/internal'
import { PLAIN } from './encoding.ts'

/** How `topic()` creates a missing topic. What is left out is the cluster's default. */
export interface NewTopicOptions {
  /** How many partitions it gets. */
  readonly partitions?: number
  /** How many brokers hold each partition. */
  readonly replicationFactor?: number
  /** Topic settings by Kafka's names, such as `'cleanup.policy'`. Kafka refuses one that it does not know. */
  readonly config?: Readonly<Record<string, string | number | boolean>>
}

/** The options of `topic()`. */
export interface TopicOptions<K = unknown, V = unknown> extends KafkaConnectionOptions {
  /** By default, text is sent as UTF-8, bytes as they are, and anything else as JSON. */
  readonly key?: Encoder<K>
  /** Like `key`. It is not called for a tombstone. */
  readonly value?: Encoder<V>
  /** How record batches are compressed, in the outbox too. Default `'none'`. */
  readonly compression?: 'none' | 'gzip' | 'snappy' | 'lz4'
  /** Picks a partition below `partitions`. By default the encoded key does, as in Kafka's Java producer. */
  readonly partition?: (
    message: { readonly key: K | null; readonly value: V | null },
    partitions: number,
  ) => number
  /** Creates the topic if it is missing. `true` takes the cluster's defaults. Default `false`. */
  readonly create?: boolean | NewTopicOptions
  /** Stored with what has yet to be delivered. Default `topic:` and the topic's name. */
  readonly name?: string
  /** How often to look for new partitions and changed settings. Default `'5s'`. */
  readonly discoverEvery?: Duration
}

export interface Settings<K, V> extends Pick<TopicOptions<K, V>, 'partition'> {
  readonly name: string
  readonly key: Encoder<K>
  readonly value: Encoder<V>
  readonly compression: (typeof COMPRESSIONS)[number]
  readonly create: NewTopicOptions | undefined
  readonly discoverEveryMs: number
}

export function settingsOf<K, V>(topic: string, options: TopicOptions<K, V>): Settings<K, V> {
  checkOptions('topic()', options, [
    'key',
    'value',
    'compression',
    'partition',
    'create',
    'name',
    'discoverEvery',
    ...CONNECTION_OPTIONS,
  ])
  const { name, partition } = options
  if (partition !== undefined) checkFunction('partition', partition)
  return {
    name: name === undefined ? `topic:${topic}` : checkName('name', name),
    key: checkEncoder('key', options.key ?? PLAIN),
    value: checkEncoder('value', options.value ?? PLAIN),
    partition,
    compression: checkChoice('compression', options.compression ?? 'none', COMPRESSIONS),
    create: checkCreate(options.create ?? false),
    discoverEveryMs: checkWait('discoverEvery', options.discoverEvery ?? '5s'),
  }
}

function checkEncoder<T>(option: string, encoder: Encoder<T>): Encoder<T> {
  if (typeof encoder.open === 'function') return encoder
  throw invalidOption(option, 'an encoder, or left out for text, bytes and JSON', encoder)
}

function checkCreate(create: boolean | NewTopicOptions): NewTopicOptions | undefined {
  if (typeof create === 'boolean') return create ? {} : undefined
  checkOptions('create', create, ['partitions', 'replicationFactor', 'config'])
  const { partitions, replicationFactor, config = {} } = create
  if (partitions !== undefined) checkInteger('create.partitions', partitions, 1, 100_000)
  if (replicationFactor !== undefined) checkInteger('create.replicationFactor', replicationFactor, 1, 1000)
  checkOptions('create.config', config, Object.keys(config ?? {}))
  for (const [name, value] of Object.entries(config)) {
    if (!['string', 'number', 'boolean'].includes(typeof value))
      throw invalidOption(`create.config['${name}']`, 'text, a number or a boolean', value)
  }
  return create
}
