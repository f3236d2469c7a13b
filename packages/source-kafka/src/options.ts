import { type Decoder, type Duration, OncewardError } from '@onceward/core'
import type { Partition } from '@onceward/core/connector'
import {
  checkChoice,
  checkDuration,
  checkInteger,
  checkName,
  checkOptions,
  invalidOption,
} from '@onceward/core/internal'
import type { KafkaConfig } from 'kafkajs'

const KAFKAJS_OPTIONS = [
  'ssl',
  'sasl',
  'clientId',
  'connectionTimeout',
  'authenticationTimeout',
  'reauthenticationThreshold',
  'requestTimeout',
  'socketFactory',
] as const

/** The names in `KafkaConnectionOptions`, for `checkOptions`. */
export const CONNECTION_OPTIONS = ['brokers', ...KAFKAJS_OPTIONS] as const

/** How to reach the cluster. All but `brokers` are kafkajs's own options, with times in milliseconds. */
export interface KafkaConnectionOptions extends Pick<KafkaConfig, (typeof KAFKAJS_OPTIONS)[number]> {
  /** `host:port` of one or more brokers, as a list or joined by commas. `undefined` is refused at the start. */
  readonly brokers: string | readonly string[] | undefined
}

/** Where to begin when nothing is stored yet. */
export type StartAt =
  | 'earliest'
  | 'latest'
  | Date
  | readonly { readonly topic: string; readonly partition: number; readonly offset: bigint }[]

export interface KafkaSourceOptions<K, V> extends KafkaConnectionOptions {
  /** Topic names, a pattern, or chosen partitions such as `{ payments: [0, 1] }`. */
  readonly topics: readonly string[] | RegExp | Readonly<Record<string, readonly number[]>>
  /** Default `'earliest'`. Partitions that appear later are always read from their beginning. */
  readonly startAt?: StartAt
  /** Default `nullable(bytes())`. */
  readonly key?: Decoder<K>
  /** Default `nullable(bytes())`. */
  readonly value?: Decoder<V>
  /** Stored with the offsets. Needed only to tell apart two sources that read the same topic name. */
  readonly name?: string
  /** What to do when retention has deleted unread records. `'skip'` records the loss. Default `'stop'`. */
  readonly onDataLoss?: 'stop' | 'skip'
  /** The consumer group that shows the committed offsets to lag monitors. Default `onceward.<pipeline>`. */
  readonly mirrorGroup?: string | false
  /** How often to look for new partitions and topics. Default `'5s'`. */
  readonly discoverEvery?: Duration
  /** The most that one fetch asks for. A larger record batch still arrives. Default 8 MiB. */
  readonly maxFetchBytes?: number
  /** A record batch that decompresses to more stops the pipeline. Default 64 MiB. */
  readonly maxDecompressedBytes?: number
}

export interface Address {
  readonly host: string
  readonly port: number
}

/** Checked connection options. */
export interface Connection {
  readonly seeds: readonly Address[]
  readonly config: Omit<KafkaConnectionOptions, 'brokers'>
}

/** A pattern, or topics with their chosen partitions, where `undefined` means all. */
export type Subscription = RegExp | ReadonlyMap<string, readonly number[] | undefined>

export interface Settings {
  readonly name: string
  readonly connection: Connection
  readonly subscription: Subscription
  readonly startAt: StartAt
  readonly onDataLoss: 'stop' | 'skip'
  readonly mirrorGroup: string | false | undefined
  readonly discoverEveryMs: number
  readonly maxFetchBytes: number
  readonly maxDecompressedBytes: number
}

export type SourceSettings = Omit<Settings, 'connection'>

/** The property under which a source keeps its settings, for `kafkaOffsets()`. */
export const SETTINGS = Symbol('settings')

const MiB = 1024 * 1024

export function settingsOf(options: KafkaSourceOptions<unknown, unknown>): SourceSettings {
  checkOptions('kafka()', options, [
    'topics',
    'startAt',
    'key',
    'value',
    'name',
    'onDataLoss',
    'mirrorGroup',
    'discoverEvery',
    'maxFetchBytes',
    'maxDecompressedBytes',
    ...CONNECTION_OPTIONS,
  ])
  const { mirrorGroup, maxFetchBytes = 8 * MiB, maxDecompressedBytes = 64 * MiB } = options
  if (
    mirrorGroup !== undefined &&
    mirrorGroup !== false &&
    (typeof mirrorGroup !== 'string' || !mirrorGroup)
  ) {
    throw invalidOption('mirrorGroup', 'a group name or false', mirrorGroup)
  }
  return {
    name: checkName('name', options.name ?? 'kafka'),
    subscription: subscriptionOf(options.topics),
    startAt: checkStartAt(options.startAt ?? 'earliest'),
    onDataLoss: checkChoice('onDataLoss', options.onDataLoss ?? 'stop', ['stop', 'skip']),
    mirrorGroup,
    discoverEveryMs: checkDuration('discoverEvery', options.discoverEvery ?? '5s'),
    maxFetchBytes: checkInteger('maxFetchBytes', maxFetchBytes, 1, 1024 * MiB),
    maxDecompressedBytes: checkInteger('maxDecompressedBytes', maxDecompressedBytes, 1, 1024 * MiB),
  }
}

/** Checks the connection options. Does no I/O. */
export function connectionOf(options: KafkaConnectionOptions): Connection {
  const { brokers } = options
  const list = typeof brokers === 'string' ? brokers.split(',') : brokers
  if (!Array.isArray(list) || list.length === 0)
    throw invalidOption('brokers', "'host:port' or a list of them", brokers)
  const seeds = list.map((broker): Address => {
    const [, bracketed, plain, port] = /^\s*(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})\s*$/i.exec(broker) ?? []
    // The value is not shown, since a URL put here may hold a password.
    if (!port || Number(port) > 65_535)
      throw new OncewardError('INVALID_OPTION', "Each broker must be 'host:port'")
    return { host: bracketed ?? (plain as string), port: Number(port) }
  })
  return { seeds, config: Object.fromEntries(KAFKAJS_OPTIONS.map((name) => [name, options[name]])) }
}

/** Refuses a name that Kafka would. */
export function checkTopic(topic: unknown): string {
  if (typeof topic === 'string' && /^[\w.-]{1,249}$/.test(topic)) return topic
  throw invalidOption('A topic name', "1 to 249 letters, digits, '.', '_' or '-'", topic)
}

export function subscribesTo(subscription: Subscription, { topic, partition }: Partition): boolean {
  if (subscription instanceof RegExp) return subscription.test(topic)
  return subscription.has(topic) && (subscription.get(topic)?.includes(partition) ?? true)
}

function subscriptionOf(topics: KafkaSourceOptions<unknown, unknown>['topics']): Subscription {
  // With these flags, test() would resume where the previous topic matched.
  if (topics instanceof RegExp) return new RegExp(topics.source, topics.flags.replace(/[gy]/g, ''))
  if (typeof topics !== 'object' || topics === null || Object.keys(topics).length === 0) {
    throw invalidOption('topics', 'a list of names, a RegExp, or partitions by topic', topics)
  }
  if (Array.isArray(topics)) return new Map(topics.map((topic) => [checkTopic(topic), undefined]))
  return new Map(
    Object.entries(topics).map(([topic, partitions]: [string, unknown]) => {
      if (!Array.isArray(partitions) || partitions.length === 0) {
        throw invalidOption(`topics.${topic}`, 'a list of partition numbers', partitions)
      }
      return [checkTopic(topic), partitions.map((partition) => checkInteger('A partition', partition, 0))]
    }),
  )
}

function checkStartAt(startAt: StartAt): StartAt {
  if (startAt === 'earliest' || startAt === 'latest') return startAt
  if (startAt instanceof Date && startAt.getTime() >= 0) return startAt
  if (!Array.isArray(startAt))
    throw invalidOption('startAt', "'earliest', 'latest', a Date or a list of offsets", startAt)
  for (const entry of startAt) {
    checkOptions('An entry of startAt', entry, ['topic', 'partition', 'offset'])
    checkTopic(entry.topic)
    checkInteger('A partition', entry.partition, 0)
    if (typeof entry.offset !== 'bigint' || entry.offset < 0n) {
      throw invalidOption('An offset', 'a bigint such as 42n', entry.offset)
    }
  }
  return startAt
}
