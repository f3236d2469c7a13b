import { bytes, type Decoder, nullable, OncewardError, type Source } from '@onceward/core'
import { prepareDecoders, type RawHeader, type RawRecord } from '@onceward/core/connector'
import { checkDecoder, messageOf, type Shuffle, type ShuffleTopic } from '@onceward/core/internal'
import { type Connection, checkConnection, KafkaMembership, shuffleOf } from '@onceward/kafka-client/internal'
import { checkInput } from './checks/check-input.ts'
import { type KafkaSourceOptions, SETTINGS, settingsOf } from './options/options.ts'
import { topicNamesOf } from './options/subscription.ts'
import { KafkaReader } from './reading/kafka-reader.ts'
import { KafkaSeeker } from './reading/kafka-seeker.ts'

/** A header of a record. */
export interface KafkaHeader {
  /** Decoded as UTF-8. */
  readonly name: string
  /** Null and empty differ. */
  readonly value: Buffer | null
}

/** What `kafka()` gives for each record. */
export interface KafkaRecord<K = Buffer | null, V = Buffer | null> {
  /** The topic that it was read from. */
  readonly topic: string
  /** Its partition, counted from 0. */
  readonly partition: number
  /** Its place in the partition. Offsets may have gaps. */
  readonly offset: bigint
  /** Milliseconds since 1970, by the producer or the broker as the topic is set. -1 if it has none. */
  readonly timestamp: number
  /** What the `key` decoder made of it. */
  readonly key: K
  /** What the `value` decoder made of it. */
  readonly value: V
  /** In the producer's order. A name may repeat. */
  readonly headers: readonly KafkaHeader[]
}

const SKIPS_LOST_RECORDS = {
  guarantee: 'at-most-once',
  note: 'Records that retention deletes unread are skipped, and noted in gaps',
} as const

/**
 * Reads Kafka by offset ranges, with no consumer group. Only committed records are read.
 *
 * @example
 * ```ts
 * import { json, pipeline, text } from '@onceward/core'
 * import { kafka } from '@onceward/source-kafka'
 * import { postgresStore } from '@onceward/state-store'
 *
 * const shop = pipeline('shop', { store: postgresStore(process.env.DATABASE_URL) })
 *
 * const orders = shop
 *   .from(kafka({ brokers: process.env.KAFKA_BROKERS, topics: ['orders'], key: text(), value: json() }))
 *   .map(({ key, value }) => ({ customer: key, order: value }))
 * ```
 */
export function kafka<K = Buffer | null, V = Buffer | null>(
  options: KafkaSourceOptions<K, V>,
): Source<KafkaRecord<K, V>> {
  const settings = settingsOf(options)
  const connection = checkConnection(options)
  const { key = nullable(bytes()) as Decoder<K>, value = nullable(bytes()) as Decoder<V> } = options
  checkDecoder('key', key)
  checkDecoder('value', value)

  const decodeValue = (record: RawRecord): V => value.decode(record.bytes, record.valueStart, record.valueEnd)
  const decodeKey = (record: RawRecord): K => {
    try {
      return key.decode(record.bytes, record.keyStart, record.keyEnd)
    } catch (cause) {
      throw cause instanceof OncewardError ? cause : new Error(`key: ${messageOf(cause)}`, { cause })
    }
  }
  return {
    name: settings.name,
    open: (context) => new KafkaReader({ ...settings, connection: connection() }, context),
    seeker: ({ logger }) => new KafkaSeeker(connection(), settings.subscription, logger),
    check: (context) => checkInput({ ...settings, connection: connection() }, context),
    topics: topicNamesOf(settings.subscription),
    intake: settings.onDataLoss === 'skip' ? SKIPS_LOST_RECORDS : undefined,
    cluster: {
      join: (group) => new KafkaMembership(connection(), group),
      shuffle: (topic) => openShuffle(connection(), topic),
    },
    prepare: (slices) => prepareDecoders(slices, { key, value }),
    // Added by a spread, because `Source` does not declare this property.
    ...{ [SETTINGS]: settings },
    decodeValue,
    decode: (record, { topic, partition }) => ({
      topic,
      partition,
      offset: record.offset(),
      timestamp: record.timestamp(),
      key: decodeKey(record),
      value: decodeValue(record),
      headers: record.headers().map(copyHeader),
    }),
  }
}

/** The shuffle topic is read in the same way as an input topic, except that its offsets are not mirrored. */
function openShuffle(connection: Connection, { topic, partitions }: ShuffleTopic): Shuffle {
  return shuffleOf(connection, { topic, partitions }, (context) => {
    const topics = { [topic]: Array.from({ length: partitions }, (_, partition) => partition) }
    const settings = settingsOf({ brokers: undefined, topics, startAt: 'latest', mirrorGroup: false })
    return new KafkaReader({ ...settings, connection }, context)
  })
}

const copyHeader = ({ name, value }: RawHeader): KafkaHeader => ({
  name: name.toString(),
  value: value && Buffer.from(value),
})
