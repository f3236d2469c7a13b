import { commit, requirePeer, storedOffsets } from '../loop-writer.js'

const { KAFKA_BROKERS, TOPIC: topic, GROUP } = process.env
const { Kafka } = requirePeer('@confluentinc/kafka-javascript').KafkaJS

const stored = await storedOffsets()
const consumer = new Kafka().consumer({
  'bootstrap.servers': KAFKA_BROKERS,
  'group.id': GROUP,
  'auto.offset.reset': 'earliest',
  'enable.auto.commit': false,
  'enable.metrics.push': false,
  // The default of 32 would cost a transaction for every 32 records. With no limit, it takes in the whole
  // backlog at once, and ran at 34,000 records/s.
  'js.consumer.max.batch.size': 10_000,
  'js.consumer.max.cache.size.per.worker.ms': 100,
  // By default, a full local queue stops fetching for a second.
  'fetch.queue.backoff.ms': 10,
})
await consumer.connect()
await consumer.subscribe({ topics: [topic] })
for (const position of stored) consumer.seek({ topic, ...position })
await consumer.run({ partitionsConsumedConcurrently: 4, eachBatch: ({ batch }) => commit(batch) })
