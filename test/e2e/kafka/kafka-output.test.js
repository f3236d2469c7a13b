import { randomBytes } from 'node:crypto'
import { describe, expect } from 'vitest'
import { uniqueName } from '../../support/database.js'
import { brokers, failureOf, test } from '../../support/fixtures.js'
import { forwarder, numbered, valuesIn } from '../../support/kafka-output.js'
import { seededRandom } from '../../support/random.js'
import { until } from '../../support/until.js'

/** Sends each of `messages` for an input record of its own. */
async function send({ db, cluster }, messages, { shape, ...options } = {}) {
  const [input, output] = [await cluster.createTopic(), await cluster.createTopic(shape)]
  await cluster.send(input, numbered(0, messages.length))
  await forwarder(db, { input, output, toMessages: (index) => [messages[index]], ...options }).drain()
  return output
}

const LETTERS = { onBadRecord: 'dead-letter', breaker: false }
const errorsIn = (db) =>
  db.column(`SELECT error FROM onceward.dead_letters WHERE stage = 'output' ORDER BY record_offset`)
const bytes = (text) => Buffer.from(text)

describe.runIf(brokers)('a Kafka output, as the Java consumer sees it', () => {
  test('has text, bytes, JSON, tombstones, headers and times as they were given', async ({
    db,
    cluster,
    java,
  }) => {
    const headers = [
      { name: 'é', value: bytes('1') },
      { name: 'é', value: null },
    ]
    const output = await send({ db, cluster }, [
      { key: '键', value: 'a\0"😀', headers, timestamp: 1_700_000_000_000 },
      {
        key: Uint8Array.of(0, 255),
        value: Buffer.of(254),
        headers: { trace: 'x', unset: undefined },
        timestamp: new Date(0),
      },
      [['eu', 7], { cents: 2n ** 63n, at: new Date(0) }],
      ['gone', null],
      ['', ''],
      'only a value',
    ])
    expect(await java.consume(output)).toMatchObject([
      { key: bytes('键'), value: bytes('a\0"😀'), headers, timestamp: 1_700_000_000_000 },
      {
        key: Buffer.of(0, 255),
        value: Buffer.of(254),
        headers: [{ name: 'trace', value: bytes('x') }],
        timestamp: 0,
      },
      {
        key: bytes('["eu",7]'),
        value: bytes('{"cents":9223372036854775808,"at":"1970-01-01T00:00:00.000Z"}'),
      },
      { key: bytes('gone'), value: null },
      { key: bytes(''), value: bytes('') },
      { key: null, value: bytes('only a value'), headers: [], timestamp: expect.closeTo(Date.now(), -6) },
    ])
  })

  test('uses the encoders that it is given, but not for a null key or a tombstone', async ({
    db,
    cluster,
    java,
  }) => {
    const encoder = {
      open:
        async ({ topic, field }) =>
        (given) =>
          `${topic} ${field} ${given}`,
    }
    const output = await send(
      { db, cluster },
      [
        [1, 2],
        [null, null],
      ],
      { sink: { key: encoder, value: encoder } },
    )
    expect(await java.consume(output)).toMatchObject([
      { key: bytes(`${output} key 1`), value: bytes(`${output} value 2`) },
      { key: null, value: null },
    ])
  })

  test.for(['none', 'gzip', 'snappy', 'lz4'])(
    "has each key in the Java producer's partition and in order, with compression %s",
    async (compression, { db, cluster, java }) => {
      const random = seededRandom(5)
      const messages = numbered(0, 3000).map((index) => ({
        key: 'ké'.repeat(random.below(40)),
        value: index.padEnd(1500, '.'),
      }))
      const [shape, limits] = [{ partitions: 3 }, { maxRecords: 2500 }]
      const output = await send({ db, cluster }, messages, {
        shape,
        limits,
        backpressure: false,
        sink: { compression },
      })
      const reference = await cluster.createTopic(shape)
      await java.send(reference, messages)

      const placed = async (name) =>
        (await java.consume(name)).map(({ partition, key, value }) => `${partition} ${key} ${value}`)
      expect(await placed(output)).toEqual(await placed(reference))
      const stored = await java.call({ do: 'size', topic: output })
      expect(stored < 1_000_000).toBe(compression !== 'none')
    },
  )

  test('has messages with no key in every partition, and others where a function puts them', async ({
    db,
    cluster,
    java,
  }) => {
    const shape = { partitions: 3 }
    const partitionsOf = async (name) => (await java.consume(name)).map(({ partition }) => partition)
    const spread = await send({ db, cluster }, Array(6).fill('.'.repeat(70_000)), { shape })
    expect(await partitionsOf(spread)).toEqual([0, 0, 1, 1, 2, 2])
    const sink = { partition: ({ value }, partitions) => partitions - value }
    expect(
      await partitionsOf(
        await send(
          { db, cluster },
          [
            ['a', 1],
            ['a', 0],
            ['a', 3],
          ],
          { shape, sink, name: 'other', ...LETTERS },
        ),
      ),
    ).toEqual([0, 2])
    expect(await errorsIn(db)).toEqual([
      expect.stringContaining('partition returned 3, and the topic has 0 to 2'),
    ])
  })

  test('lacks only the messages that it cannot take, which are dead letters', async ({
    db,
    cluster,
    java,
  }) => {
    const refused = [
      [{ key: 'k', cents: 1 }, 'a message must be'],
      [['k', undefined], 'For a tombstone, the value is null'],
      [['k', '\ud800'], 'value: its encoding holds half a surrogate pair'],
      [[new Map(), 'v'], 'key: cannot hold a value of type Map'],
      [{ key: 'k', value: 'v', headers: { n: 1 } }, "a header's value must be text or bytes"],
      [{ key: 'k', value: 'v', headers: new Map() }, 'headers must be'],
      [{ key: 'k', value: 'v', timestamp: new Date(Number.NaN) }, 'a timestamp must be'],
      [{ key: 'k', value: 'v', timestamp: Date.now() + 2 * 86_400_000 }, 'after.max.ms'],
      [{ key: 'k', value: 'v', timestamp: 0 }, 'before.max.ms'],
      ['no key', 'compacted'],
    ]
    const config = {
      'cleanup.policy': 'compact',
      'message.timestamp.after.max.ms': 86_400_000,
      'message.timestamp.before.max.ms': 86_400_000,
    }
    const messages = [['a', 'first'], ...refused.map(([message]) => message), ['b', 'last']]
    expect(
      await valuesIn(java, await send({ db, cluster }, messages, { shape: { config }, ...LETTERS })),
    ).toEqual(['first', 'last'])
    expect(await errorsIn(db)).toEqual(refused.map(([, reason]) => expect.stringContaining(reason)))
  })

  test.for([
    ['producer', 'lz4', [9700, 9928]],
    ['gzip', 'none', [9700]],
  ])(
    'has every message up to its size limit, where the topic keeps %s compression and gets %s',
    async ([kept, compression, fitting], { db, cluster, java }) => {
      const values = [9700, 9928, 9929].map((size) => randomBytes(size))
      const shape = { config: { 'max.message.bytes': 10_000, 'compression.type': kept } }
      const output = await send({ db, cluster }, values, { shape, sink: { compression }, ...LETTERS })
      const sizes = (await java.consume(output)).map(({ value }) => value.length)
      expect(sizes).toEqual(fitting)
      expect(await errorsIn(db)).toEqual(
        Array(values.length - sizes.length).fill(expect.stringContaining('max.message.bytes')),
      )
    },
  )

  test('has none of the messages of a record if one of them is refused', async ({ db, cluster, java }) => {
    const toMessages = (index) => [`${index} a`, index === '1' ? {} : `${index} b`]
    expect(await valuesIn(java, await send({ db, cluster }, Array(3), { toMessages, ...LETTERS }))).toEqual([
      '0 a',
      '0 b',
      '2 a',
      '2 b',
    ])
  })

  test('is created only on request', async ({ db, cluster, java }) => {
    const [input, output] = [await cluster.createTopic(), uniqueName('missing')]
    await cluster.send(input, ['a'])
    expect(await failureOf(forwarder(db, { input, output }).drain())).toMatchObject({
      code: 'OUTPUT_REFUSED',
      where: { topic: output },
    })
    const creating = (create) => forwarder(db, { input, output, sink: { create } }).drain()
    expect((await failureOf(creating({ config: { 'no.such': 1 } }))).message).toContain('no.such')
    await creating({ partitions: 2 })
    expect(await cluster.admin.fetchTopicOffsets(output)).toHaveLength(2)
    expect(await valuesIn(java, output)).toEqual(['a'])
  })

  test('gets messages in a partition that is added while the pipeline runs', async ({
    db,
    cluster,
    java,
  }) => {
    const [input, output] = [await cluster.createTopic(), await cluster.createTopic()]
    const sink = { discoverEvery: '50ms', partition: (_message, partitions) => partitions - 1 }
    await forwarder(db, { input, output, sink }).start()
    await cluster.addPartitions(output, 2)
    await until(async () => {
      await cluster.send(input, ['a'])
      return (await java.consume(output)).some(({ partition }) => partition === 1)
    })
  })
})
