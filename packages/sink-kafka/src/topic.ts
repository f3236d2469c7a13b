import type { Sink } from '@onceward/core'
import {
  checkConnection,
  checkOutputTopic,
  checkTopicName,
  openTopicWriter,
} from '@onceward/kafka-client/internal'
import { openEncoder } from './encoding.ts'
import { fieldsOf, headersOf, type Message, timestampOf } from './message.ts'
import { settingsOf, type TopicOptions } from './options.ts'

/**
 * Writes to a Kafka topic, exactly once for consumers that read with `isolation.level=read_committed`.
 *
 * @example
 * ```ts
 * import { pipeline, text } from '@onceward/core'
 * import { topic } from '@onceward/sink-kafka'
 * import { kafka } from '@onceward/source-kafka'
 * import { postgresStore } from '@onceward/state-store'
 *
 * const brokers = process.env.KAFKA_BROKERS
 *
 * pipeline('shout', { store: postgresStore(process.env.DATABASE_URL) })
 *   .from(kafka({ brokers, topics: ['quiet'], value: text() }))
 *   .map(({ key, value }) => ({ key, value: value.toUpperCase() }))
 *   .to(topic('loud', { brokers, compression: 'lz4', create: true }))
 * ```
 */
export function topic<K = unknown, V = unknown>(
  name: string,
  options: TopicOptions<K, V>,
): Sink<Message<NoInfer<K>, NoInfer<V>>> {
  const settings = settingsOf(checkTopicName(name), options)
  const connection = checkConnection(options)

  return {
    name: settings.name,
    delivery: 'relayed',
    check: (context) =>
      checkOutputTopic({ connection: connection(), topic: name, creates: !!settings.create }, context),
    async open(context) {
      const id = `onceward.${context.pipeline}.${context.pipelineId}.output.${settings.name}`
      const writer = await openTopicWriter(
        { ...settings, connection: connection(), topic: name, id },
        context,
      )
      const encodeKey = await openEncoder(settings.key, name, 'key')
      const encodeValue = await openEncoder(settings.value, name, 'value')
      return {
        relay: writer.relay,
        buffer() {
          const { add, truncate, pack, time, partitions } = writer.begin()
          return {
            add(message) {
              const fields = fieldsOf(message)
              const { key = null, value } = fields
              const partition =
                settings.partition &&
                checkPartition(settings.partition({ key, value }, partitions), partitions)
              const headers = headersOf(fields)
              add(
                {
                  key: encodeKey(key),
                  value: encodeValue(value),
                  headers,
                  timestamp: timestampOf(fields, time),
                },
                partition,
              )
            },
            truncate,
            stage: pack,
          }
        },
      }
    },
  }
}

function checkPartition(partition: number, partitions: number): number {
  if (Number.isInteger(partition) && partition >= 0 && partition < partitions) return partition
  throw new RangeError(`partition returned ${String(partition)}, and the topic has 0 to ${partitions - 1}`)
}
