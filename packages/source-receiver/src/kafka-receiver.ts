import type { Source } from '@onceward/core'
import { checkOptions, invalidOption } from '@onceward/core/internal'
import { CopyingReader } from './copying-reader.ts'
import { maxLogBytesOf, type ReceiverLogOptions } from './log/options.ts'

const INTAKE = {
  guarantee: 'exactly-once',
  note: 'Records and their Kafka offsets are logged in one transaction',
} as const

/**
 * Copies a `kafka()` source into the write-ahead log, and runs batches from there. The items are the same.
 *
 * @example
 * ```ts
 * import { text } from '@onceward/core'
 * import { kafka } from '@onceward/source-kafka'
 * import { kafkaReceiver } from '@onceward/source-receiver'
 *
 * const source = kafka({ brokers: 'localhost:9092', topics: ['lines'], startAt: 'earliest', value: text() })
 * const lines = app.from(kafkaReceiver(source)).values()
 * ```
 */
export function kafkaReceiver<T>(source: Source<T>, options: ReceiverLogOptions = {}): Source<T> {
  if (typeof source?.open !== 'function' || typeof source.decode !== 'function') {
    throw invalidOption('The argument of kafkaReceiver()', 'a kafka() source', source)
  }
  checkOptions('kafkaReceiver()', options, ['maxLogBytes'])
  const maxLogBytes = maxLogBytesOf(options)
  const { name, topics, intake = INTAKE } = source
  return {
    name,
    topics,
    intake,
    open: (context) => new CopyingReader(source.open(context), context, { name, maxLogBytes }),
    seeker: source.seeker?.bind(source),
    check: source.check?.bind(source),
    prepare: source.prepare?.bind(source),
    decode: source.decode.bind(source),
    decodeValue: source.decodeValue?.bind(source),
  }
}
