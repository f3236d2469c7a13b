import { deepStrictEqual } from 'node:assert'
import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { json, nullable, text } from '@onceward/core'
import { sql } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { describe, expect, onTestFinished, vi } from 'vitest'
import { collector } from '../../support/collector.js'
import { uniqueName } from '../../support/database.js'
import { brokers, failureOf, requireProgram, test, testPipeline } from '../../support/fixtures.js'
import { range } from '../../support/items.js'
import { API, tappedSockets } from '../../support/kafka-tap.js'
import { seededRandom } from '../../support/random.js'
import { segmentsSql, stateIn } from '../../support/read-segments.js'
import { until } from '../../support/until.js'

const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd']
const valued = (...values) => values.map((value) => ({ value }))

/** Starts afresh at every offset, with the smallest fetches, and compares with the Java consumer. */
async function expectSameFromEveryOffset(db, topic, expected, end, compared = (records) => records) {
  for (let offset = 0n; offset <= end; offset++) {
    const source = {
      topics: [topic],
      startAt: [{ topic, partition: 0, offset }],
      maxFetchBytes: offset % 2n ? 1 : 150,
    }
    const copy = collector(db, source, {
      name: `from-${offset}`,
      limits: { maxRecords: 1 + Number(offset % 3n) },
    })
    await copy.drain()
    expect(compared(await copy.records()), `from offset ${offset}`).toEqual(
      expected.filter((record) => record.offset >= offset),
    )
    await db.rows('TRUNCATE seen')
  }
}

describe.runIf(brokers)('records', () => {
  test('all five codecs in one partition, from Java and kcat, read as the Java consumer reads them', async ({
    db,
    cluster,
    java,
    skip,
  }) => {
    const kcat = requireProgram('kcat', skip)
    const topic = await cluster.createTopic()
    const { below, pick } = seededRandom(11)
    const field = () => pick([null, '', 'ключ', randomBytes(below(40)), 'x'.repeat(below(3000))])
    const record = () => ({
      key: field(),
      value: field(),
      timestamp: Date.now() - pick([0, 1, 2 ** 33, 86_400_000]),
      headers: range(below(3), () => ({ name: pick(['a', 'é']), value: field() })),
    })
    for (const codec of CODECS) {
      await java.send(topic, range(400, record), {
        'compression.type': codec,
        'batch.size': 300_000,
        'linger.ms': 1000,
      })
      const input = range(300, (index) => `${codec} ${index} ${'y'.repeat(500)}\n`).join('')
      execFileSync(kcat, ['-P', '-b', brokers, '-t', topic, '-X', `compression.codec=${codec}`], { input })
    }
    const expected = await java.consume(topic)
    expect(expected).toHaveLength(3500)

    const copy = collector(db, { topics: [topic] }, { limits: { maxRecords: 137 } })
    await copy.drain()
    // Vitest compares bytes one by one, which takes many seconds here.
    deepStrictEqual(await copy.records(), expected)
  })

  test("the broker's time replaces the producer's where the topic says so", async ({ db, cluster, java }) => {
    const topic = await cluster.createTopic({ config: { 'message.timestamp.type': 'LogAppendTime' } })
    await java.send(topic, [
      { value: 'a', timestamp: 5 },
      { value: 'b', timestamp: 6 },
    ])
    const copy = collector(db, { topics: [topic] })
    await copy.drain()
    expect(await copy.records()).toEqual(await java.consume(topic))
  })

  test('a tombstone, a null key and an empty value stay apart', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, [
      { key: 'k', value: null },
      { key: null, value: '' },
      { key: '', value: 'v' },
    ])
    const seen = []
    const reader = testPipeline(db)
    reader
      .from(kafka({ brokers, topics: [topic], key: nullable(text()), value: nullable(text()) }))
      .to(sql('note', (_trx, records) => seen.push(...records.map(({ key, value }) => [key, value]))))
    await reader.drain()
    expect(seen).toEqual([
      ['k', null],
      [null, ''],
      ['', 'v'],
    ])
  })

  test('an undecodable record stops the pipeline with its place and reason, and is still there after a fix', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    await cluster.send(
      topic,
      ['1', '{oops', '3'].map((value) => ({ partition: 1, value })),
    )
    const seen = []
    const run = (value) => {
      const reader = testPipeline(db)
      reader
        .from(kafka({ brokers, topics: [topic], value }))
        .values()
        .to(sql('note', (_trx, values) => seen.push(...values)))
      return reader.drain()
    }
    const error = await failureOf(run(json()))
    expect(error).toMatchObject({
      code: 'BAD_RECORD',
      where: { pipeline: 'test', topic, partition: 1, offset: 1n },
    })
    expect(error.message).toMatch(new RegExp(`JSON.*topic ${topic}, partition 1, offset 1`))
    await run(text())
    expect(seen).toEqual(['1', '{oops', '3'])
  })

  test('a record far above the fetch limit still arrives', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    const big = randomBytes(300_000).toString('hex')
    for (const partition of [0, 1])
      await cluster.send(
        topic,
        ['a', big, 'b'].map((value) => ({ partition, value })),
      )
    const copy = collector(db, { topics: [topic], maxFetchBytes: 1000 }, { limits: { maxBytes: 1000 } })
    expect(await copy.drainValues()).toEqual(['a', big, 'b', 'a', big, 'b'])
  })

  test.for(CODECS.slice(1))(
    'a %s batch that inflates past the limit is refused, and read once it is raised',
    async (codec, { db, cluster, java }) => {
      const topic = await cluster.createTopic()
      const config = { 'compression.type': codec, 'max.request.size': 20e6 }
      await java.send(topic, valued(Buffer.alloc(10e6)), config)
      const error = await failureOf(collector(db, { topics: [topic], maxDecompressedBytes: 1e6 }).drain())
      expect(error).toMatchObject({ code: 'INPUT_TOO_LARGE', where: { topic, partition: 0, offset: 0n } })
      await collector(db, { topics: [topic] }).drain()
      expect(await db.column('SELECT length(value) FROM seen')).toEqual([10e6])
    },
  )
})

describe.runIf(brokers)('transactions', () => {
  test('only committed records are read, whatever their keys, wherever fetches split and from any offset', async ({
    db,
    cluster,
    java,
  }) => {
    const topic = await cluster.createTopic()
    // These keys look like abort and commit markers.
    const like = (name) =>
      [Buffer.alloc(4), Buffer.from([0, 0, 0, 1]), null].map((key, index) => ({
        key,
        value: `${name}${index}`,
      }))
    const [one, two] = [uniqueName('one'), uniqueName('two')]
    await java.transact(one, topic, like('A'), 'commit')
    const endB = await java.transact(one, topic, like('B'), 'open')
    await java.transact(two, topic, like('C'), 'commit', { 'compression.type': 'gzip' })
    await java.send(topic, valued('plain'))
    await java.send(topic, like('B'), { 'transactional.id': one })
    await endB('abort')
    await java.transact(one, topic, like('D'), 'commit')
    await java.transact(one, topic, like('E'), 'abort')
    await until(async () => (await cluster.admin.fetchTopicOffsets(topic))[0].high === '24')

    const expected = await java.consume(topic)
    expect(expected.map(({ value }) => String(value)).join(' ')).toBe('A0 A1 A2 C0 C1 C2 plain D0 D1 D2')
    await expectSameFromEveryOffset(db, topic, expected, 24n)
  })

  test('an open transaction holds back only its partition, and a final marker leaves no lag', async ({
    db,
    cluster,
    java,
  }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    await java.send(topic, [{ partition: 0, value: 'before' }])
    const end = await java.transact(uniqueName('open'), topic, [{ partition: 0, value: 'inside' }], 'open')
    await java.send(topic, [
      { partition: 0, value: 'behind' },
      { partition: 1, value: 'elsewhere' },
    ])
    const copy = collector(db, { topics: [topic] })
    expect(await copy.drainValues()).toEqual(['before', 'elsewhere'])

    await copy.start()
    await end('commit')
    expect(await copy.waitFor(4)).toEqual(['before', 'inside', 'behind', 'elsewhere'])
    await until(() => copy.batches.at(-1).ranges[0].until === 4n)
    expect(copy.batches.at(-1).lag).toBe(0n)
    expect(await copy.offsets()).toEqual([4, 1])
  })
})

describe.runIf(brokers)('a compacted topic', () => {
  test('is read from any offset, inside holes and emptied batches too, and compaction is no rewrite', async ({
    db,
    cluster,
    java,
  }) => {
    const config = { 'cleanup.policy': 'compact', 'segment.ms': 200, 'min.cleanable.dirty.ratio': 0.001 }
    const topic = await cluster.createTopic({ config })
    const keyed = (keys) => [...keys].map((key, index) => ({ key, value: `${key}${index}` }))
    await java.send(topic, keyed('aab'))
    // This producer sends nothing more, so the cleaner keeps its batch, empty, for the sequence number.
    await java.send(topic, keyed('cccc'), { 'client.id': 'once' })
    const early = collector(db, { topics: [topic] }, { name: 'early' })
    await early.drain()
    await java.send(topic, keyed('ddadce'), { 'compression.type': 'lz4' })
    await until(
      async () => {
        await java.send(topic, keyed('z'))
        return (await java.consume(topic)).filter(({ offset }) => offset < 13n).length === 5
      },
      { everyMs: 400 },
    )
    // The cleaner may still be at work on the filler records.
    const stable = (records) => records.filter(({ offset }) => offset < 13n)
    const expected = stable(await java.consume(topic))
    expect(expected.map(({ offset }) => offset)).toEqual([2n, 9n, 10n, 11n, 12n])

    await db.rows('TRUNCATE seen')
    await early.drain()
    expect(stable(await early.records())).toEqual(expected.slice(1))
    await db.rows('TRUNCATE seen')
    await expectSameFromEveryOffset(db, topic, expected, 13n, stable)
  })
})

describe.runIf(brokers)('where reading starts', () => {
  test('latest is stored as numbers, so records sent while stopped arrive', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['old'])
    const copy = collector(db, { topics: [topic], startAt: 'latest' })
    await (await copy.start()).stop()
    await cluster.send(topic, ['new'])
    expect(await copy.drainValues()).toEqual(['new'])
  })

  test('a partition added while running or while stopped is read from its beginning, even with latest', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    const copy = collector(db, { topics: [topic], startAt: 'latest', discoverEvery: '100ms' })
    const run = await copy.start()
    await cluster.addPartitions(topic, 2)
    await cluster.send(topic, [{ partition: 1, value: 'running' }])
    await copy.waitFor(1)
    await run.stop()
    await cluster.addPartitions(topic, 3)
    await cluster.send(topic, [{ partition: 2, value: 'stopped' }])
    expect(await copy.drainValues()).toEqual(['running', 'stopped'])
  })

  test('a pattern finds new topics, from their beginning, and outlives a deleted one', async ({
    db,
    cluster,
  }) => {
    const prefix = uniqueName('pattern')
    const copy = collector(db, {
      topics: new RegExp(`^${prefix}`, 'g'),
      startAt: 'latest',
      discoverEvery: '100ms',
    })
    await (await copy.start()).stop()
    await cluster.send(await cluster.createTopic({ topic: `${prefix}-a` }), ['a'])
    await copy.start()
    await cluster.send(await cluster.createTopic({ topic: `${prefix}-b` }), ['b'])
    await copy.waitFor(2)
    await cluster.deleteTopic(`${prefix}-a`)
    await cluster.send(`${prefix}-b`, ['c'])
    expect(await copy.waitFor(3)).toEqual(['a', 'b', 'c'])
    await until(() => copy.logs.some((line) => line.includes(`${prefix}-a matched the pattern and is gone`)))
  })

  test("a pattern leaves out a shuffle, which has its pipeline's name", async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    const shuffle = await cluster.createTopic({ topic: `onceward.${topic}.0123456789ab.shuffle-1` })
    await cluster.send(topic, ['input'])
    await cluster.send(shuffle, ['parcel'])
    expect(await collector(db, { topics: new RegExp(topic) }).drainValues()).toEqual(['input'])
  })

  test('a date starts at the first record from then on, in chosen partitions', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 3 })
    const base = Date.now() - 60_000
    const at = (partition, second) => ({
      partition,
      value: `${partition}@${second}`,
      timestamp: String(base + 1000 * second),
    })
    await cluster.send(topic, [at(0, 1), at(0, 2), at(0, 3), at(1, 1), at(2, 3)])
    const copy = collector(db, { topics: { [topic]: [0, 1] }, startAt: new Date(base + 2000) })
    expect(await copy.drainValues()).toEqual(['0@2', '0@3'])
    expect(await copy.offsets()).toEqual([3, 1])
  })

  test('given offsets must cover every partition, and lie within the log', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    const failure = (startAt) => failureOf(collector(db, { topics: [topic], startAt }).drain())
    expect(await failure([{ topic, partition: 0, offset: 0n }])).toMatchObject({
      code: 'INVALID_OPTION',
      where: { partition: 1 },
    })
    expect((await failure([0, 1].map((partition) => ({ topic, partition, offset: 5n })))).message).toContain(
      'past the end',
    )
  })
})

describe.runIf(brokers)('the end of a partition', () => {
  test('comes with the wait that it ends, and is asked for again the next time', async ({ cluster }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    let questions = 0
    const socketFactory = tappedSockets((apiKey, send) => {
      if (apiKey === API.ListOffsets) questions++
      send()
    })
    const reader = kafka({ brokers, topics: [topic], socketFactory }).open({ pipeline: 'test' })
    onTestFinished(() => reader.close())
    const positions = (await reader.partitions([])).map((each) => ({
      ...each,
      offset: 0n,
      fingerprint: null,
    }))
    const send = (partition) => cluster.send(topic, [{ partition, value: 'x' }])
    // Only a wait that was short counts, however slow this machine is.
    let now = performance.now()
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 0.001))
    onTestFinished(() => clock.mockRestore())

    await send(1)
    await reader.waitForInput(positions)
    expect([await reader.ends(positions), questions]).toEqual([[0n, 1n], 0])
    await send(0)
    expect([await reader.ends(positions), questions]).toEqual([[1n, 1n], 1])

    // The engine gave this wait up for a batch, during which more came.
    const abandoned = reader.waitForInput(positions)
    await reader.ends(positions)
    await abandoned
    await send(0)
    expect(await reader.ends(positions)).toEqual([2n, 1n])

    await reader.waitForInput(positions)
    await send(1)
    now += 1000
    expect(await reader.ends(positions)).toEqual([2n, 2n])
  })
})

describe.runIf(brokers)('batches', () => {
  test('are bounded from the first, and a backlog of 1 is not starved by one of 1,000,000', async ({
    db,
    cluster,
    skip,
  }) => {
    const kcat = requireProgram('kcat', skip)
    const topic = await cluster.createTopic({ partitions: 2 })
    execFileSync(kcat, ['-P', '-b', brokers, '-t', topic, '-p', '0'], { input: 'x\n'.repeat(1e6) })
    await cluster.send(topic, [{ partition: 1, value: 'x' }])
    const counter = testPipeline(db, { limits: { maxRecords: 60_000 }, backpressure: false })
    counter
      .from(kafka({ brokers, topics: [topic], value: text() }))
      .values()
      .keyBy(String)
      .aggregate('count', { initial: () => 0, add: (count) => count + 1 })
    await counter.drain()
    expect(Math.max(...counter.batches.map(({ records }) => records))).toBe(60_000)
    expect(counter.batches[0].ranges.map(({ partition }) => partition)).toEqual([0, 1])
    const [segments] = await db.column(`SELECT ${segmentsSql('count')}`)
    expect([...stateIn(segments).values()]).toEqual(['1000001'])
  })

  test('take turns when the limit is below the number of partitions', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 5 })
    await cluster.send(
      topic,
      range(30, (index) => ({ partition: index % 5, value: 'x' })),
    )
    const copy = collector(db, { topics: [topic] }, { limits: { maxRecords: 2 } })
    expect(await copy.drainValues()).toHaveLength(30)
    expect(copy.batches.every(({ records }) => records === 2)).toBe(true)
    expect(copy.batches.slice(0, 5).map(({ ranges }) => ranges[0].partition)).toEqual([0, 1, 2, 3, 4])
  })

  test('keep to the byte limit, within one record batch', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 4 })
    for (let index = 0; index < 40; index++)
      await cluster.send(topic, [{ partition: index % 4, value: 'x'.repeat(1000) }])
    const copy = collector(db, { topics: [topic] }, { limits: { maxBytes: 2500 } })
    expect(await copy.drainValues()).toHaveLength(40)
    expect(Math.max(...copy.batches.map(({ bytes }) => bytes))).toBeLessThan(2500 + 1100)
  })
})
