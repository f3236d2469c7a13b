// Kafka to Kafka. In a group, it needs the heartbeat thread and the shuffle of source-kafka, and the relay of sink-kafka.
import { json, pipeline } from '@onceward/core'
import { topic } from '@onceward/sink-kafka'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS: brokers, DATABASE_URL, INPUT, TOPIC } = process.env

const app = pipeline('forwarder', { store: postgresStore(DATABASE_URL) })

app
  .from(kafka({ brokers, topics: [INPUT], value: json() }))
  .values()
  .keyBy((order) => order.customer)
  .aggregate('total', { initial: () => 0, add: (total, order) => total + order.cents })
  .map(([customer, cents]) => ({ value: { customer, cents } }))
  .to(topic(TOPIC, { brokers, compression: 'lz4' }))

export default app
