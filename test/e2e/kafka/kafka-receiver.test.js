import { text } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { kafkaReceiver, socket } from '@onceward/source-receiver'
import { describe, expect } from 'vitest'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { copier, range, startLineServer } from '../../support/receivers.js'
import { until } from '../../support/until.js'

const direct = (topic, options) => kafka({ brokers, topics: [topic], mirrorGroup: false, ...options })
const receiving = (db, topic, options, pipelineOptions) =>
  copier(db, kafkaReceiver(direct(topic, { value: text(), ...options })), {
    step: ({ value }) => value,
    ...pipelineOptions,
  })
const deleteBefore = (cluster, topic, offset) =>
  cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: String(offset) }] })

describe.runIf(brokers)('kafkaReceiver()', () => {
  test('gives the records of kafka(), and a drain goes past a small log to the end of the topic', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    await cluster.send(topic, [
      { partition: 0, key: 'k', value: null, headers: { a: ['1', ''] }, timestamp: '5' },
      ...range(500).map((value) => ({ partition: value % 2, key: null, value })),
    ])
    const read = async (name, source) => {
      const [app, records] = [testPipeline(db, { name, limits: { maxRecords: 100 } }), []]
      app.from(source).foreachBatch('out', (items) => void records.push(...items))
      await app.drain()
      return records.sort((a, b) => a.partition - b.partition)
    }
    const records = await read('logged', kafkaReceiver(direct(topic), { maxLogBytes: 100 }))
    expect(records).toHaveLength(501)
    expect(records).toEqual(await read('direct', direct(topic)))
  })

  test('processes logged records that Kafka has deleted, before it stops at those it never had', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    const logging = await receiving(db, topic, {}, { trigger: { every: '36500d' } })
    const run = await logging.start()
    await cluster.send(topic, range(3))
    await until(async () => (await logging.logged()) === 3)
    await run.stop()
    await cluster.send(topic, range(3, 3))
    await deleteBefore(cluster, topic, 5)

    const strict = await receiving(db, topic)
    expect(await failureOf((await strict.start()).done)).toMatchObject({ code: 'INPUT_LOST' })
    expect(await strict.values()).toEqual(range(3))

    await (await receiving(db, topic, { onDataLoss: 'skip' })).drain()
    expect(await strict.values()).toEqual(['0', '1', '2', '5'])
    expect(await db.rows('SELECT from_offset, until_offset FROM onceward.gaps')).toEqual([
      { from_offset: '3', until_offset: '5' },
    ])
  })

  test('follows a partition that is added', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    const copy = await receiving(db, topic, { discoverEvery: '100ms' })
    await copy.start()
    await cluster.addPartitions(topic, 2)
    await cluster.send(topic, [{ partition: 1, value: 'new' }])
    expect(await copy.waitFor(1)).toEqual(['new'])
  })

  test('takes turns with kafka() on the same offsets, and follows an offset that is set back', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    const logged = await receiving(db, topic)
    const plain = await copier(db, direct(topic, { value: text() }), { step: ({ value }) => value })
    for (const [index, copy] of [logged, plain, logged].entries()) {
      await cluster.send(topic, range(2, 2 * index))
      await copy.drain()
    }
    await db.rows('UPDATE onceward.offsets SET next_offset = 1')
    await logged.drain()
    expect(await logged.values()).toEqual([...range(6), ...range(5, 1)])
  })
})

test.runIf(brokers)(
  'in a group, a socket is read by one worker at a time, and moves when that one stops',
  async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    const join = async () => {
      const server = await startLineServer()
      const copy = await copier(db, [direct(topic), socket(server.address)])
      const run = await copy.start({ workers: 1 })
      return { copy, run, connection: () => server.connections.find(({ destroyed }) => !destroyed) }
    }
    const workers = [await join(), await join()]
    await until(async () => (await db.number('SELECT count(DISTINCT owner) FROM onceward.offsets')) === 2)
    const owner = await until(async () => {
      const epoch = await db.number(
        'SELECT epoch FROM onceward.receivers JOIN onceward.offsets USING (source, epoch)',
      )
      return workers.find(({ copy }) => copy.logs.some((line) => line.endsWith(`at epoch ${epoch}`)))
    })
    const other = workers.find((worker) => worker !== owner)
    await until(() => owner.connection() && !other.connection())

    owner.connection().write('before\n')
    await owner.copy.waitFor(1)
    await owner.run.stop()
    const moved = await until(other.connection)
    moved.write('after\n')
    expect(await other.copy.waitFor(2)).toEqual(['before', 'after'])
  },
)
