import { text } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { kafkaReceiver, receiver } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'
import { sourceContract } from '@onceward/testkit'
import { afterAll, beforeAll, describe, inject, test } from 'vitest'
import { connectCluster } from '../../support/cluster.js'
import { createDatabase } from '../../support/database.js'
import { brokers } from '../../support/fixtures.js'
import { until } from '../../support/until.js'

let db
beforeAll(async () => {
  db = await createDatabase(inject('databaseUrl'))
})
afterAll(() => db.drop())

describe('receiver()', () => {
  function create() {
    const calls = []
    return {
      store: postgresStore(db.url),
      source: () =>
        receiver({ name: 'own', guarantee: 'at-least-once', receive: (call) => calls.push(call) }),
      append: async (texts) => (await until(() => calls.find(({ signal }) => !signal.aborted))).write(texts),
    }
  }
  for (const { name, check } of sourceContract({ create, textOf: (item) => item })) test(name, check)
})

describe.runIf(brokers)('kafkaReceiver()', () => {
  const cluster = brokers && connectCluster(brokers)
  afterAll(() => cluster.close())
  async function create() {
    const topics = [await cluster.createTopic({ partitions: 2 })]
    const recordOf = (value, index) => ({ value, partition: index % 2, headers: { value } })
    return {
      store: postgresStore(db.url),
      source: () => kafkaReceiver(kafka({ brokers, topics, value: text(), mirrorGroup: false })),
      append: (texts) => cluster.send(topics[0], texts.map(recordOf)),
    }
  }
  for (const { name, check } of sourceContract({ create, textOf: ({ value }) => value })) test(name, check)
})
