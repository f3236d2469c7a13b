import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { describe, expect, onTestFinished } from 'vitest'
import { collector } from '../../support/collector.js'
import { uniqueName } from '../../support/database.js'
import { brokers, failureOf, test } from '../../support/fixtures.js'
import { range } from '../../support/items.js'
import { javaFlags } from '../../support/java-client.js'
import { startKafkaProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'

const API = { fetch: 1, listOffsets: 2, metadata: 3, apiVersions: 18 }

async function tampered(tamper) {
  const { socketFactory, close } = await startKafkaProxy(brokers, tamper)
  onTestFinished(close)
  return { socketFactory }
}

describe.runIf(brokers)('lost input', () => {
  test('stops the pipeline and names the range, and an opt-in skip records it', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['0', '1'])
    await collector(db, { topics: [topic] }).drain()
    await cluster.send(topic, ['2', '3', '4', '5'])
    await cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '5' }] })

    const error = await failureOf(collector(db, { topics: [topic] }).drain())
    expect(error).toMatchObject({ code: 'INPUT_LOST', where: { topic, partition: 0 } })
    expect(error.message).toContain('[2, 5)')
    expect(await collector(db, { topics: [topic], onDataLoss: 'skip' }).drainValues()).toEqual([
      '0',
      '1',
      '5',
    ])
    expect(await db.rows('SELECT topic, partition, from_offset, until_offset FROM onceward.gaps')).toEqual([
      { topic, partition: 0, from_offset: '2', until_offset: '5' },
    ])
  })

  test('retention that stops exactly at the stored offset loses nothing', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['0', '1'])
    const copy = collector(db, { topics: [topic] })
    await copy.drain()
    await cluster.send(topic, ['2'])
    await cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '2' }] })
    expect(await copy.drainValues()).toEqual(['0', '1', '2'])
  })
})

describe.runIf(brokers)('a recreated topic', () => {
  /** Makes the broker look older than topic ids, by lowering the Metadata version that it announces. */
  const withoutTopicIds = () =>
    tampered((apiKey, reply) => {
      if (apiKey !== API.apiVersions) return
      for (let at = 10; at + 6 <= reply.length; at += 6)
        if (reply.readInt16BE(at) === API.metadata) reply.writeInt16BE(9, at + 4)
    })

  test.for([
    ['shorter', 1, true, 'topic id'],
    ['as long', 3, true, 'topic id'],
    ['longer', 6, true, 'topic id'],
    ['shorter', 1, false, 'now ends at 1'],
    ['longer', 6, false, 'offset 2 now holds another record'],
  ])(
    'that is %s (%i records, topic ids: %s) stops the pipeline',
    async ([, length, ids, evidence], { db, cluster }) => {
      const topic = await cluster.createTopic()
      await cluster.send(topic, ['a', 'b', 'c'])
      const copy = collector(db, { topics: [topic], ...(ids ? {} : await withoutTopicIds()) })
      await copy.drain()
      await cluster.deleteTopic(topic)
      await cluster.createTopic({ topic })
      await cluster.send(topic, range(length, String))

      const error = await failureOf(copy.drain())
      expect(error).toMatchObject({ code: 'INPUT_REWRITTEN', where: { topic, partition: 0, offset: 3n } })
      expect(error.message).toContain(evidence)
      expect(await copy.values()).toEqual(['a', 'b', 'c'])
    },
  )

  test('stops a running pipeline that has not read a record yet', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['a', 'b'])
    const copy = collector(
      db,
      { topics: [topic], startAt: 'latest', discoverEvery: '1h' },
      { trigger: { every: '3s' } },
    )
    const run = await copy.start()
    await cluster.deleteTopic(topic)
    await cluster.createTopic({ topic })
    await cluster.send(topic, range(5, String))
    expect((await failureOf(run.done)).code).toMatch(/INPUT_REWRITTEN|INPUT_NOT_FOUND/)
    expect(await copy.values()).toEqual([])
  })
})

describe.runIf(brokers)('a wrong reply', () => {
  test('with no partitions, or too low an end, is asked for again, and no offset is dropped or lowered', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['a', 'b', 'c'])
    await collector(db, { topics: [topic] }).drain()
    await cluster.send(topic, ['d'])
    const lies = { [API.metadata]: 1, [API.listOffsets]: 2 }
    const connection = await tampered((apiKey, reply) => {
      if (!(lies[apiKey] > 0)) return
      lies[apiKey]--
      if (apiKey === API.listOffsets) return reply.fill(0, reply.length - 8)
      // After the topic's name, id and flag: an empty list, and the two trailers of operations and tags.
      const partitions = reply.lastIndexOf(topic) + topic.length + 17
      return Buffer.concat([reply.subarray(0, partitions), Buffer.from([1]), Buffer.alloc(10)])
    })
    const copy = collector(db, { topics: [topic], ...connection })
    expect(await copy.drainValues()).toEqual(['a', 'b', 'c', 'd'])
    expect(Object.values(lies)).toEqual([0, 0])
    expect(copy.retries).toEqual([])
  })

  test('with too low an end does not make a command take a partition for faulty', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['a', 'b', 'c'])
    await collector(db, { topics: [topic] }).drain()
    let lies = 2
    const connection = await tampered((apiKey, reply) => {
      if (apiKey === API.listOffsets && lies-- > 0) return reply.fill(0, reply.length - 8)
    })
    const { manage } = collector(db, { topics: [topic], ...connection })
    expect((await manage.offsets.set({ to: 'earliest', onlyFaulty: true })).moves).toEqual([])
    expect(lies).toBeLessThan(0)
  })

  test('with a bad checksum is fetched again, and stops the pipeline if it stays bad', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['precious'])
    let damage = Number.POSITIVE_INFINITY
    const connection = await tampered((apiKey, reply) => {
      if (apiKey === API.fetch && damage-- > 0) reply[reply.length - 3] ^= 1
    })
    const copy = collector(db, { topics: [topic], ...connection })
    expect(await failureOf(copy.drain())).toMatchObject({
      code: 'INPUT_CORRUPT',
      where: { topic, partition: 0, offset: 0n },
    })
    damage = 2
    expect(await copy.drainValues()).toEqual(['precious'])
  })
})

describe.runIf(brokers)('a quota', () => {
  test('slows reading down, and is no fault', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['a'])
    let throttles = 8
    const connection = await tampered((apiKey, reply) => {
      // After the correlation id: 10 ms of throttling, no error, no session and no topics.
      if (apiKey === API.fetch && throttles-- > 0)
        return Buffer.concat([reply.subarray(0, 4), Buffer.of(0, 0, 0, 10), Buffer.alloc(10)])
    })
    const copy = collector(db, { topics: [topic], ...connection })
    expect(await copy.drainValues()).toEqual(['a'])
    expect(copy.retries).toEqual([])
  })
})

describe.runIf(brokers)('a misspelt topic', () => {
  test('fails at start-up by name, and is not created', async ({ db, cluster }) => {
    const topic = uniqueName('misspelt')
    expect(await failureOf(collector(db, { topics: [topic] }).start())).toMatchObject({
      code: 'INPUT_NOT_FOUND',
      where: { topic },
    })
    expect(await cluster.admin.listTopics()).not.toContain(topic)
  })
})

describe.runIf(brokers)('the offset mirror', () => {
  test('makes kafka-consumer-groups show the lag', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    const name = uniqueName('mirrored')
    await cluster.send(topic, ['a', 'b', 'c'])
    const run = await collector(db, { topics: [topic], mirrorGroup: undefined }, { name }).start()
    const groupId = `onceward.${name}`
    await until(
      async () =>
        (await cluster.admin.fetchOffsets({ groupId, topics: [topic] }))[0].partitions[0].offset === '3',
    )
    await run.stop()
    await cluster.send(topic, ['d', 'e'])

    const tool = ['org.apache.kafka.tools.consumer.group.ConsumerGroupCommand', '--bootstrap-server', brokers]
    const { stdout } = await promisify(execFile)('java', [
      ...(await javaFlags()),
      ...tool,
      '--describe',
      '--group',
      groupId,
    ])
    expect(stdout).toMatch(new RegExp(`${topic}\\s+0\\s+3\\s+5\\s+2\\s`))
  })

  test('that is refused warns, and never fails a batch', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    const groupId = uniqueName('taken')
    const consumer = cluster.client.consumer({ groupId, maxWaitTimeInMs: 100 })
    await consumer.subscribe({ topics: [topic] })
    await consumer.run({ autoCommit: false, eachMessage: async () => {} })
    onTestFinished(() => consumer.disconnect())

    const copy = collector(db, { topics: [topic], mirrorGroup: groupId })
    await copy.start()
    await until(() => copy.logs.some((line) => line.includes('cannot be mirrored')))
    await cluster.send(topic, ['a'])
    expect(await copy.waitFor(1)).toEqual(['a'])
    expect(copy.retries).toEqual([])
  })
})
