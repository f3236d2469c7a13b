import kafkajs from 'kafkajs'
import { uniqueName } from './database.js'
import { until } from './until.js'

/** Topics and records, through kafkajs's public admin and producer. */
export function connectCluster(brokers) {
  const client = new kafkajs.Kafka({
    brokers: brokers.split(','),
    logLevel: kafkajs.logLevel.NOTHING,
    connectionTimeout: 10_000,
    retry: { retries: 12, initialRetryTime: 50, maxRetryTime: 2000, multiplier: 2, factor: 0.2 },
  })
  let admin = client.admin()
  let producer

  // A broker lists a new partition a moment before it serves it.
  const served = (topic, partitions) =>
    until(async () => (await admin.fetchTopicOffsets(topic).catch(() => [])).length === partitions)

  return {
    brokers,
    client,
    get admin() {
      return admin
    },
    async createTopic({ topic = uniqueName('topic'), partitions = 1, config = {}, ...placement } = {}) {
      const configEntries = Object.entries(config).map(([name, value]) => ({ name, value: String(value) }))
      const sizing = placement.replicaAssignment ? placement : { numPartitions: partitions }
      await until(() =>
        admin.createTopics({ topics: [{ topic, configEntries, ...sizing }], waitForLeaders: false }),
      )
      await served(topic, partitions)
      return topic
    },
    async addPartitions(topic, count) {
      await admin.createPartitions({ topicPartitions: [{ topic, count }] })
      await served(topic, count)
    },
    async deleteTopic(topic) {
      await admin.deleteTopics({ topics: [topic] })
      // kafkajs keeps asking for every topic that it has used, and fails on a missing one.
      await this.close()
      admin = client.admin()
      await until(async () => !(await admin.listTopics()).includes(topic))
    },
    /** Text or bytes stand for a value. */
    async send(topic, records) {
      producer ??= client.producer({
        idempotent: true,
        allowAutoTopicCreation: false,
        metadataMaxAge: 1,
        retry: { retries: 20 },
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      })
      await producer.connect()
      const messages = records.map((each) =>
        typeof each === 'string' || Buffer.isBuffer(each) ? { value: each } : each,
      )
      for (let at = 0; at < messages.length; at += 2000)
        await producer.send({ topic, messages: messages.slice(at, at + 2000) })
    },
    async close() {
      await producer?.disconnect()
      producer = undefined
      await admin.disconnect()
    },
  }
}
