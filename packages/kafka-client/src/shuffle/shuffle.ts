import type { SourceContext, SourceReader } from '@onceward/core/connector'
import { MAX_SHUFFLE_MESSAGE_BYTES, type Shuffle, type ShuffleTopic } from '@onceward/core/internal'
import type { Connection } from '../connection.ts'
import { KafkaRelay } from '../producer/kafka-relay.ts'
import { MessageList } from '../producer/message-list.ts'
import { packPayloads } from '../producer/outbox-payload.ts'
import { outputClient } from '../producer/output-client.ts'
import { ShuffleReader } from './shuffle-reader.ts'

const MAX_BATCH_BYTES = MAX_SHUFFLE_MESSAGE_BYTES + 1024

const TOPIC_CONFIG = {
  'cleanup.policy': 'delete',
  'retention.ms': -1,
  'retention.bytes': -1,
  'max.message.bytes': MAX_BATCH_BYTES,
  // Small segments, because deleting records frees disk space only a whole segment at a time.
  'segment.bytes': 2 * MAX_SHUFFLE_MESSAGE_BYTES,
  'compression.type': 'producer',
  // The broker sets the time. A message may wait in the outbox so long that the broker would refuse its own
  // timestamp.
  'message.timestamp.type': 'LogAppendTime',
}

/**
 * A shuffle through a Kafka topic of the pipeline's own. `openReader` opens a plain reader on every partition of
 * that topic, which starts at the end where no offset is stored.
 */
export function shuffleOf(
  connection: Connection,
  { topic, partitions }: ShuffleTopic,
  openReader: (context: SourceContext) => SourceReader,
): Shuffle {
  return {
    open: (context) =>
      new ShuffleReader(
        openReader(context),
        connection,
        { topic, partitions, config: TOPIC_CONFIG },
        context,
      ),
    async pack(messages) {
      const list = new MessageList(MAX_BATCH_BYTES)
      const timestamp = Date.now()
      for (const { partition, value } of messages)
        list.add(partition, { key: null, value, headers: [], timestamp })
      return packPayloads(topic, list, 'lz4')
    },
    relay: ({ signal }) =>
      new KafkaRelay(outputClient(connection, signal), topic, `onceward.${topic.replace(/^onceward\./, '')}`),
  }
}
