import { type Decoder, type Duration, OncewardError } from '@onceward/core'
import {
  checkChoice,
  checkInteger,
  checkName,
  checkOptions,
  invalidOption,
  partitionKey,
} from '@onceward/core/internal'
import {
  CONNECTION_OPTIONS,
  type Connection,
  checkTopicName,
  checkWait,
  type KafkaConnectionOptions,
} from '@onceward/kafka-client/internal'
import { type Subscription, subscribesTo, subscriptionOf } from './subscription.ts'

/** Where to begin when nothing is stored yet. */
export type StartAt =
  | 'earliest'
  | 'latest'
  | Date
  | readonly { readonly topic: string; readonly partition: number; readonly offset: bigint }[]

/** The options of `kafka()`. */
export interface KafkaSourceOptions<K = Buffer | null, V = Buffer | null> extends KafkaConnectionOptions {
  /** Topic names, a pattern, or chosen partitions such as `{ payments: [0, 1] }`. */
  readonly topics: readonly string[] | RegExp | Readonly<Record<string, readonly number[]>>
  /** Default `'earliest'`. Partitions that appear later are always read from their beginning. */
  readonly startAt?: StartAt
  /** Default `nullable(bytes())`. */
  readonly key?: Decoder<K>
  /** Default `nullable(bytes())`. */
  readonly value?: Decoder<V>
  /** Stored with the offsets. It tells apart two sources that read the same topic name. Default `'kafka'`. */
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

export interface ReaderSettings {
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

export type SourceSettings = Omit<ReaderSettings, 'connection'>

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
  const subscription = subscriptionOf(options.topics)
  return {
    name: checkName('name', options.name ?? 'kafka'),
    subscription,
    startAt: checkStartAt(options.startAt ?? 'earliest', subscription),
    onDataLoss: checkChoice('onDataLoss', options.onDataLoss ?? 'stop', ['stop', 'skip']),
    mirrorGroup,
    discoverEveryMs: checkWait('discoverEvery', options.discoverEvery ?? '5s'),
    maxFetchBytes: checkInteger('maxFetchBytes', maxFetchBytes, 1, 1024 * MiB),
    maxDecompressedBytes: checkInteger('maxDecompressedBytes', maxDecompressedBytes, 1, 1024 * MiB),
  }
}

function checkStartAt(startAt: StartAt, subscription: Subscription): StartAt {
  if (startAt === 'earliest' || startAt === 'latest') return startAt
  if (startAt instanceof Date && startAt.getTime() >= 0) return startAt
  if (!Array.isArray(startAt))
    throw invalidOption('startAt', "'earliest', 'latest', a Date or a list of offsets", startAt)
  const seen = new Set<string>()
  for (const entry of startAt) {
    checkOptions('An entry of startAt', entry, ['topic', 'partition', 'offset'])
    checkTopicName(entry.topic)
    checkInteger('A partition', entry.partition, 0)
    if (typeof entry.offset !== 'bigint' || entry.offset < 0n) {
      throw invalidOption('An offset', 'a bigint such as 42n', entry.offset)
    }
    const { topic, partition } = entry
    const key = partitionKey({ topic, partition })
    if (seen.has(key) || !subscribesTo(subscription, entry)) {
      const reason = `startAt names a partition ${seen.has(key) ? 'twice' : 'that is not among topics'}`
      throw new OncewardError('INVALID_OPTION', reason, { topic, partition })
    }
    seen.add(key)
  }
  return startAt
}
