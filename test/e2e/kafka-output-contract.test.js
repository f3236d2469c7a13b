import { topic } from '@onceward/sink-kafka'
import { sinkContract } from '@onceward/testkit'
import { describe } from 'vitest'
import { brokers, test } from '../support/fixtures.js'
import { valuesIn } from '../support/kafka-output.js'

let clients

const rules = sinkContract({
  delivery: 'relayed',
  item: (id) => [id, id],
  badItems: [['key', '\ud800'], { key: 'no value' }],
  async create() {
    const name = await clients.cluster.createTopic({ partitions: 2 })
    return {
      sink: () => topic(name, { brokers }),
      read: async () => (await valuesIn(clients.java, name)).map(Number),
    }
  },
})

describe.runIf(brokers)('a Kafka output keeps the contract of sinks', () => {
  test.for(rules)('$name', ({ check }, { cluster, java }) => {
    clients = { cluster, java }
    return check()
  })
})
