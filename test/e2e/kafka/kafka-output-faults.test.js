import { randomBytes } from 'node:crypto'
import { afterEach, describe, expect, onTestFinished, vi } from 'vitest'
import { bundled } from '../../support/bundle.js'
import { brokers, failureOf, test } from '../../support/fixtures.js'
import { forwarder, numbered, valuesIn } from '../../support/kafka-output.js'
import { API, holdRequests, tappedSockets } from '../../support/kafka-tap.js'
import { until } from '../../support/until.js'
import { killWorkers, startNode } from '../../support/worker.js'

afterEach(killWorkers)

const topicsOf = async (cluster, shape) => ({
  input: await cluster.createTopic(),
  output: await cluster.createTopic(shape),
})
const waiting = (db) => db.number('SELECT count(*) FROM onceward.outbox')
const readSoFar = (db) => db.number('SELECT next_offset FROM onceward.offsets')

/** Commits the input's `count` records, and ends the run by cutting the connection at `request`, once it is sent. */
async function strand(db, count, { sink, request = 'AddPartitionsToTxn', ...options }) {
  const socketFactory = tappedSockets(async (apiKey, send, socket) => {
    if (apiKey !== API[request]) return send()
    await until(async () => (await readSoFar(db)) === count)
    socket.removeAllListeners('data').on('data', () => socket.destroy(new Error('cut')))
    send()
  })
  const copy = forwarder(db, { ...options, retry: { giveUpAfter: '0s' }, sink: { ...sink, socketFactory } })
  expect((await failureOf(copy.drain())).message).toContain('cut')
}

const setConfig = (cluster, name, setting, value) =>
  until(async () => {
    await cluster.admin.alterConfigs({
      resources: [{ type: 2, name, configEntries: [{ name: setting, value }] }],
    })
    const { resources } = await cluster.admin.describeConfigs({
      resources: [{ type: 2, name, configNames: [setting] }],
    })
    return resources[0].configEntries[0].configValue === value
  })

describe.runIf(brokers)('a Kafka output under faults', () => {
  test('has what the table has, once and in order, after a SIGKILL at every step', async ({
    db,
    cluster,
    java,
  }) => {
    const { input, output } = await topicsOf(cluster, { partitions: 3 })
    const env = { KAFKA_BROKERS: brokers, DATABASE_URL: db.url, INPUT: input, OUTPUT: output }
    const worker = await bundled('test/e2e/kafka/topic-to-topic.js')
    const run = (DIE_AT) => startNode([worker], { ...env, DIE_AT })
    const steps = [
      'after stage',
      'before relay AddPartitionsToTxn',
      ...[
        'AddPartitionsToTxn',
        'Produce',
        'AddOffsetsToTxn',
        'TxnOffsetCommit',
        'EndTxn',
        'InitProducerId',
        'OffsetFetch',
      ].map((request) => `after relay ${request}`),
      'after deliver',
    ]
    for (const [index, step] of steps.entries()) {
      await cluster.send(input, numbered(100 * index, 100))
      const worker = run(step)
      expect(await worker.exited, `${step}: ${worker.stderr}`).toBe('SIGKILL')
      expect(await db.column('SELECT value FROM sent'), step).toEqual(
        expect.arrayContaining(await valuesIn(java, output)),
      )
    }
    expect(await run('').exited).toBe(0)

    const values = await valuesIn(java, output)
    expect(values.toSorted()).toEqual((await db.column('SELECT value FROM sent')).sort())
    const ofKey = (numbers, key) =>
      numbers.map((value) => Number.parseInt(value, 10)).filter((number) => number % 7 === key)
    for (let key = 0; key < 7; key++)
      expect(ofKey(values, key)).toEqual(ofKey(numbered(0, 100 * steps.length), key))
    expect(await waiting(db)).toBe(0)
  })

  test.for(['Produce', 'EndTxn'])(
    'takes nothing from a stale relay whose %s arrives late',
    async (request, { db, cluster, java }) => {
      const topics = await topicsOf(cluster)
      await cluster.send(topics.input, ['a', 'b'])
      const gate = holdRequests(API[request])
      const stale = forwarder(db, { ...topics, sink: { socketFactory: gate.socketFactory } })
      const run = await stale.start()
      await until(() => gate.held.length > 0)
      await forwarder(db, topics).drain()
      gate.release()
      expect((await failureOf(run.done)).code).toBe('FENCED')
      expect(await valuesIn(java, topics.output)).toEqual(['a', 'b'])
    },
  )

  test('holds batches back while Kafka is silent, and leaves nothing behind once it answers', async ({
    db,
    cluster,
    java,
  }) => {
    const topics = await topicsOf(cluster)
    await cluster.send(topics.input, numbered(0, 200))
    const gate = holdRequests(API.Produce)
    const limits = { maxRecords: 1, maxOutboxBytes: 2000 }
    const copy = forwarder(db, {
      ...topics,
      limits,
      timeout: '3s',
      sink: { socketFactory: gate.socketFactory },
    })
    await copy.start()
    const size = () => db.number('SELECT sum(length(payload)) FROM onceward.outbox')
    await until(async () => (await size()) >= 2000)
    const retries = copy.retries.length
    await until(() => copy.retries.length > retries)
    expect(await size()).toBeLessThan(2200)

    gate.release()
    await until(async () => (await readSoFar(db)) === 200 && (await waiting(db)) === 0)
    expect(await valuesIn(java, topics.output)).toEqual(numbered(0, 200))
  })

  test('sends a hundred tiny batches in one request, and nothing for empty ones', async ({
    db,
    cluster,
    java,
  }) => {
    const topics = await topicsOf(cluster)
    await cluster.send(topics.input, numbered(0, 110))
    const messageOf = (value) => ({
      key: Buffer.from(value),
      value: null,
      headers: [{ name: 'n', value: null }],
      timestamp: 1000 - value,
    })
    const toMessages = (value) => (value < 100 ? [messageOf(value)] : [])
    await strand(db, 110, { ...topics, toMessages, limits: { maxRecords: 1 }, sink: { compression: 'gzip' } })
    expect(await waiting(db)).toBe(100)

    let requests = 0
    const socketFactory = tappedSockets((apiKey, send) => {
      if (apiKey === API.Produce) requests++
      send()
    })
    await forwarder(db, { ...topics, sink: { socketFactory } }).drain()
    expect(await java.consume(topics.output)).toMatchObject(numbered(0, 100).map(messageOf))
    expect(requests).toBe(1)
  })

  test('fits what waits to a size limit that was lowered, and keeps a message that cannot fit', async ({
    db,
    cluster,
    java,
  }) => {
    const topics = await topicsOf(cluster)
    const values = [...Array(50).fill(500), 20_000].map((size) => randomBytes(size).toString('hex'))
    await cluster.send(topics.input, values)
    await strand(db, values.length, { ...topics, sink: { compression: 'lz4' } })

    await setConfig(cluster, topics.output, 'max.message.bytes', '5000')
    expect(await failureOf(forwarder(db, topics).drain())).toMatchObject({
      code: 'OUTPUT_REFUSED',
      remedy: expect.stringContaining('max.message.bytes'),
    })
    await java.send(topics.output, [{ value: 'not held up by an open transaction' }])
    expect(await valuesIn(java, topics.output)).toEqual(['not held up by an open transaction'])

    await setConfig(cluster, topics.output, 'max.message.bytes', '45000')
    await forwarder(db, topics).drain()
    expect((await valuesIn(java, topics.output)).slice(1)).toEqual(values)
  })

  test('keeps what waits for a topic that was swapped, deleted or made smaller', async ({
    db,
    cluster,
    java,
  }) => {
    const { input, output } = await topicsOf(cluster, { partitions: 2 })
    await cluster.send(input, ['a'])
    const options = { input, output, sink: { name: 'out', partition: () => 1 } }
    await strand(db, 1, options)
    const failure = (changes) => failureOf(forwarder(db, { ...options, ...changes }).drain())

    expect((await failure({ output: input })).message).toContain(`holds messages for the topic ${output}`)
    await cluster.deleteTopic(output)
    expect((await failure()).message).toContain('The topic does not exist')
    await cluster.createTopic({ topic: output })
    expect((await failure()).message).toContain('a partition that no longer exists')
    await cluster.addPartitions(output, 2)
    await forwarder(db, options).drain()
    expect(await valuesIn(java, output)).toEqual(['a'])
  })

  test('stops rather than guess when the receipt of a delivery in doubt has expired', async ({
    db,
    cluster,
    java,
  }) => {
    const topics = await topicsOf(cluster)
    await cluster.send(topics.input, ['a'])
    await strand(db, 1, { ...topics, request: 'EndTxn' })
    await until(async () => (await valuesIn(java, topics.output)).length === 1)
    const [id] = await db.column('SELECT id FROM onceward.pipelines')
    const groupId = `onceward.test.${id}.output.topic:${topics.output}`
    await until(() => cluster.admin.deleteGroups([groupId]).catch(() => {}))
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 7 * 86_400_000, shouldAdvanceTime: true })
    onTestFinished(() => vi.useRealTimers())

    expect(await failureOf(forwarder(db, topics).drain())).toMatchObject({
      code: 'OUTPUT_REFUSED',
      remedy: expect.stringContaining(groupId),
    })
    expect(await valuesIn(java, topics.output)).toEqual(['a'])

    await cluster.admin.setOffsets({
      groupId,
      topic: topics.output,
      partitions: [{ partition: 0, offset: '0' }],
    })
    await forwarder(db, topics).drain()
    expect(await valuesIn(java, topics.output)).toEqual(['a', 'a'])
  })

  test('takes nothing for a repeat after a reset, even with the outbox numbered anew', async ({
    db,
    cluster,
    java,
  }) => {
    const { input, output } = await topicsOf(cluster)
    await cluster.send(input, ['a'])
    await forwarder(db, { input, output }).drain()
    await db.rows(`UPDATE onceward.pipelines SET generation = generation + 1; DELETE FROM onceward.offsets;
      TRUNCATE onceward.outbox RESTART IDENTITY`)
    await strand(db, 1, { input, output, toMessages: () => ['b'] })
    await forwarder(db, { input, output }).drain()
    expect(await valuesIn(java, output)).toEqual(['a', 'b'])
  })
})
