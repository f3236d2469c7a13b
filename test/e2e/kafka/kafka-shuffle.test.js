import { randomBytes, randomUUID } from 'node:crypto'
import { MAX_SHUFFLE_MESSAGE_BYTES } from '@onceward/core/internal'
import { Client, Coordinator, checkConnection, TransactionalProducer } from '@onceward/kafka-client/internal'
import { kafka } from '@onceward/source-kafka'
import { describe, expect, onTestFinished } from 'vitest'
import { readReceipt, receiptFor } from '../../../packages/kafka-client/dist/producer/receipt.js'
import { uniqueName } from '../../support/database.js'
import { brokers, failureOf, test } from '../../support/fixtures.js'
import { until } from '../../support/until.js'

const logger = { debug() {}, info() {}, warn() {}, error() {} }

function testShuffle(partitions) {
  const topic = uniqueName('onceward.shuffle')
  const shuffle = kafka({ brokers, topics: ['input'] }).cluster.shuffle({ topic, partitions })
  const ended = new AbortController()
  onTestFinished(() => ended.abort())
  const open = () => {
    const reader = shuffle.open({ pipeline: 'test', logger })
    onTestFinished(() => reader.close())
    return reader
  }
  return {
    topic,
    open,
    relay: () => shuffle.relay({ logger, signal: ended.signal }),
    async entries(...messages) {
      const payloads = await shuffle.pack(
        messages.map(([partition, value]) => ({ partition, value: Buffer.from(value) })),
      )
      return payloads.map((payload) => ({ token: randomUUID(), payload }))
    },
    async start() {
      const reader = open()
      const found = await reader.partitions([])
      return { reader, positions: await reader.startPositions(found, { firstRun: true, stored: [] }) }
    },
  }
}

async function readAll(reader, positions) {
  const ends = await reader.ends(positions)
  const requests = positions.map((position, index) => ({ position, until: ends[index], maxRecords: 1000 }))
  const slices = await reader.read(requests, 2 ** 28)
  const values = slices.map((slice) => {
    const found = []
    for (const record = slice.cursor(); record.next(); )
      found.push(record.bytes.toString('latin1', record.valueStart, record.valueEnd))
    return found
  })
  return { values, next: slices.map(({ next }) => next) }
}

describe.runIf(brokers)('a shuffle through Kafka', () => {
  test('shows each message in its partition, in order, as soon as it is delivered', async () => {
    const shuffle = testShuffle(2)
    let { reader, positions } = await shuffle.start()
    const relay = shuffle.relay()
    expect(await relay.recover()).toEqual([])
    for (let round = 0; round < 20; round++) {
      await relay.deliver([
        ...(await shuffle.entries([1, 'a'], [0, `${round}`], [1, 'b'])),
        ...(await shuffle.entries([1, 'c'])),
      ])
      const { values, next } = await readAll(reader, positions)
      expect(values).toEqual([[`${round}`], ['a', 'b', 'c']])
      positions = next
    }
  })

  test('tells a new relay of the last delivery, and lets the former one deliver nothing more', async () => {
    const shuffle = testShuffle(1)
    const { reader, positions } = await shuffle.start()
    const former = shuffle.relay()
    await former.recover()
    const delivered = []
    for (let count = 0; count < 100; count++) delivered.push(...(await shuffle.entries([0, 'early'])))
    await former.deliver(delivered)

    expect(await shuffle.relay().recover()).toEqual(delivered.map(({ token }) => token))
    const error = await failureOf(former.deliver(await shuffle.entries([0, 'late'])))
    expect(error).toMatchObject({ code: 'OUTPUT_UNAVAILABLE', transient: true })
    expect((await readAll(reader, positions)).values).toEqual([Array(100).fill('early')])
  })

  test('waits for a first receipt that Kafka has yet to commit', async ({ cluster }) => {
    const [topic, id] = [await cluster.createTopic(), uniqueName('relay')]
    const client = new Client(checkConnection({ brokers })())
    onTestFinished(() => client.close())
    const group = new Coordinator(client, 'group', id)
    const producer = await TransactionalProducer.takeOver(client, id)
    await producer.addOffsets(group, [receiptFor(topic, ['token'])])
    const receipt = readReceipt(group, topic)
    await client.pause(100)
    await producer.end('commit')
    expect(await receipt).toEqual(['token'])
  })

  test('carries a message of the largest size that does not compress', async () => {
    const shuffle = testShuffle(1)
    const { reader, positions } = await shuffle.start()
    const relay = shuffle.relay()
    await relay.recover()
    const value = randomBytes(MAX_SHUFFLE_MESSAGE_BYTES)
    await relay.deliver(await shuffle.entries([0, value]))
    const [[found]] = (await readAll(reader, positions)).values
    expect(found === value.toString('latin1')).toBe(true)
  })

  test('keeps records until the store has moved past them, and then only the last one read', async ({
    cluster,
  }) => {
    const shuffle = testShuffle(1)
    const { reader, positions } = await shuffle.start()
    const { resources } = await cluster.admin.describeConfigs({
      resources: [{ type: 2, name: shuffle.topic, configNames: ['retention.ms'] }],
    })
    expect(resources[0].configEntries[0].configValue).toBe('-1')
    const relay = shuffle.relay()
    await relay.recover()
    await relay.deliver(await shuffle.entries([0, 'a'], [0, 'b'], [0, 'c']))
    const { next } = await readAll(reader, positions)
    await relay.deliver(await shuffle.entries([0, 'd']))

    reader.committed(next)
    await until(async () => (await cluster.admin.fetchTopicOffsets(shuffle.topic))[0].low === '2')
    expect((await readAll(reader, next)).values).toEqual([['d']])
    expect(await failureOf(readAll(reader, positions))).toMatchObject({
      code: 'INPUT_LOST',
      remedy: expect.stringContaining('shuffle'),
    })
  })

  test('reports a deleted topic as lost input, and does not create it again', async ({ cluster }) => {
    const shuffle = testShuffle(1)
    const { positions } = await shuffle.start()
    await cluster.deleteTopic(shuffle.topic)
    expect((await failureOf(shuffle.open().partitions(positions))).code).toBe('INPUT_LOST')
    expect(await cluster.admin.listTopics()).not.toContain(shuffle.topic)
  })
})
