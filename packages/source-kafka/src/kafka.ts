import { bytes, type Decoder, nullable, OncewardError, type Source } from '@onceward/core'
import { prepareDecoders, type RawHeader, type RawRecord } from '@onceward/core/connector'
import { checkDecoder, messageOf } from '@onceward/core/internal'
import { checkInput } from './checks/check-input.ts'
import { KafkaMembership } from './group/membership.ts'
import { KafkaSeeker } from './offsets/kafka-seeker.ts'
import { connectionOf, type KafkaSourceOptions, SETTINGS, settingsOf } from './options.ts'
import { KafkaReader } from './reading/kafka-reader.ts'
import { shuffleOf } from './shuffle/shuffle.ts'

export interface KafkaHeader {
  readonly name: string
  readonly value: Buffer | null
}

export interface KafkaRecord<K, V> {
  readonly topic: string
  readonly partition: number
  readonly offset: bigint
  /** Milliseconds since 1970. */
  readonly timestamp: number
  readonly key: K
  readonly value: V
  /** In the producer's order. A name may repeat. */
  readonly headers: readonly KafkaHeader[]
}

const SKIPS_LOST_RECORDS = {
  guarantee: 'at-most-once',
  note: 'Records that retention deletes unread are skipped, and noted in gaps',
} as const

/** Reads Kafka by offset ranges, with no consumer group. Only committed records are read. */
export function kafka<K = Buffer | null, V = Buffer | null>(
  options: KafkaSourceOptions<K, V>,
): Source<KafkaRecord<K, V>> {
  const settings = settingsOf(options)
  // Missing brokers are refused only at the start, so a test can import a pipeline with none set.
  if (options.brokers) connectionOf(options)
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
    open: (context) => new KafkaReader({ ...settings, connection: connectionOf(options) }, context),
    seeker: ({ logger }) => new KafkaSeeker(connectionOf(options), settings.subscription, logger),
    check: (context) => checkInput({ ...settings, connection: connectionOf(options) }, context),
    topics: settings.subscription instanceof RegExp ? undefined : [...settings.subscription.keys()],
    intake: settings.onDataLoss === 'skip' ? SKIPS_LOST_RECORDS : undefined,
    cluster: {
      join: (group) => new KafkaMembership(connectionOf(options), group),
      shuffle: (topic) => shuffleOf(connectionOf(options), topic),
    },
    prepare: (slices) => prepareDecoders(slices, { key, value }),
    // Spread, since it is no part of the type.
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

const copyHeader = ({ name, value }: RawHeader): KafkaHeader => ({
  name: name.toString(),
  value: value && Buffer.from(value),
})
