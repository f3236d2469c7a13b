import { nullable } from '@onceward/core'
import {
  avro,
  jsonSchema,
  protobuf,
  schemaRegistry,
  toAvro,
  toJsonSchema,
  toProtobuf,
} from '@onceward/formats'
import { topic as toTopic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest'
import { uniqueName } from '../../support/database.js'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { startProxy } from '../../support/proxy.js'
import { startSchemaRegistry } from '../../support/schema-registry.js'
import { until } from '../../support/until.js'

const CENTS = 2n ** 63n - 1n
const avroPayment = (...fields) => ({ type: 'record', name: 'Payment', fields })
const cents = { name: 'cents', type: 'long' }
const PAYMENT = avroPayment(cents)

/** Each payment's schema refers to that of its sum. */
const FORMATS = [
  {
    schemaType: 'AVRO',
    codec: [avro, toAvro],
    name: 'Sum',
    sum: JSON.stringify({ type: 'record', name: 'Sum', fields: [cents] }),
    payment: avroPayment({ name: 'sum', type: 'Sum' }),
  },
  {
    schemaType: 'PROTOBUF',
    codec: [protobuf, toProtobuf],
    name: 'sum.proto',
    sum: 'syntax = "proto3"; message Sum { int64 cents = 1; }',
    payment: 'syntax = "proto3"; import "sum.proto"; message Payment { Sum sum = 1; }',
  },
  {
    schemaType: 'JSON',
    codec: [jsonSchema, toJsonSchema],
    name: 'sum.json',
    sum: '{"properties":{"cents":{"type":"integer"}}}',
    payment: { properties: { sum: { $ref: 'sum.json' } } },
  },
]

describe.runIf(brokers)('with a real schema registry', () => {
  let server
  let registry
  beforeAll(async () => {
    server = await startSchemaRegistry()
    registry = schemaRegistry({ url: server.url, timeout: '1m' })
  })
  afterAll(() => server?.stop())

  const open = (topic, options) => toAvro({ registry, ...options }).open({ topic, field: 'value' })
  const register = (topic, writerSchema) => open(topic, { writerSchema, register: true })
  const deadLetters = (db) => db.column('SELECT error FROM onceward.dead_letters ORDER BY record_offset')

  test.for(FORMATS)(
    '$schemaType goes through Kafka into a table, and garbage is set aside',
    async (format, { db, cluster }) => {
      const {
        schemaType,
        codec: [decoder, encoder],
        name,
        sum,
        payment,
      } = format
      const [topic, subject] = [await cluster.createTopic(), uniqueName('sum')]
      await server.request('POST', `/subjects/${subject}/versions`, { schemaType, schema: sum })
      const references = [{ name, subject, version: 1 }]
      const encode = await encoder({ registry, writerSchema: payment, references, register: true }).open({
        topic,
        field: 'value',
      })
      const unknownId = Buffer.from('007fffffff00', 'hex')
      await cluster.send(topic, [
        encode({ sum: { cents: CENTS } }),
        'garbage',
        unknownId,
        { key: 'k', value: null },
      ])

      await db.rows('CREATE TABLE sums (cents bigint)')
      const app = testPipeline(db, { onBadRecord: 'dead-letter' })
      app
        .from(kafka({ brokers, topics: [topic], value: nullable(decoder({ registry })) }))
        .values()
        .filter((value) => value !== null)
        .map((value) => value.sum)
        .to(table('sums').insert())
      await app.drain()

      expect(await db.column('SELECT cents FROM sums')).toEqual([String(CENTS)])
      expect(await deadLetters(db)).toEqual([
        expect.stringContaining('not in the Confluent wire format'),
        'the registry has no schema with the id 2147483647',
      ])
    },
  )

  test('old and new records take the shape of the reader schema, and pass through state into columns', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    const fee = {
      name: 'fee',
      type: { type: 'bytes', logicalType: 'decimal', precision: 30, scale: 2 },
      default: '\0',
    }
    const at = { name: 'at', type: { type: 'long', logicalType: 'timestamp-micros' }, default: 0 }
    const first = await register(topic, PAYMENT)
    await register(topic, avroPayment(cents, fee, at))
    const latest = await open(topic)
    const newer = { cents: CENTS, fee: '12345678901234567890.12', at: '2030-01-01T00:00:00.000001Z' }
    expect((await open(topic, { version: 1 }))({ cents: 1 })).toEqual(first({ cents: 1 }))
    await cluster.send(topic, [first({ cents: 1 }), latest(newer)])

    await db.rows('CREATE TABLE payments (cents bigint, fee numeric, at timestamptz)')
    const app = testPipeline(db)
    const readerSchema = { subject: `${topic}-value`, version: 2 }
    app
      .from(kafka({ brokers, topics: [topic], value: avro({ registry, readerSchema }) }))
      .values()
      .keyBy((payment) => payment.cents)
      .aggregate('last', { initial: () => ({}), add: (_, payment) => payment })
      .map(([, payment]) => payment)
      .to(table('payments').insert())
    await app.drain()

    expect(
      await db.column(
        `SELECT concat_ws(' ', cents, fee, at AT TIME ZONE 'UTC') FROM payments ORDER BY cents`,
      ),
    ).toEqual(['1 0.00 1970-01-01 00:00:00', `${CENTS} 12345678901234567890.12 2030-01-01 00:00:00.000001`])
  })

  test('topic() encodes keys and values, and sets aside an item that would be rounded', async ({
    db,
    cluster,
    java,
  }) => {
    const topic = await cluster.createTopic()
    const app = testPipeline(db, { onBadRecord: 'dead-letter' })
    const key = toAvro({ registry, writerSchema: '"string"', register: true })
    const value = toProtobuf({ registry, writerSchema: FORMATS[1].sum, register: true })
    app
      .from(
        items([
          ['a', { cents: 300n }],
          ['b', { cents: 2 ** 53 }],
          ['c', null],
        ]),
      )
      .to(toTopic(topic, { brokers, key, value }))
    await app.drain()

    const header = async (field) => {
      const { id } = await server.request('GET', `/subjects/${topic}-${field}/versions/1`)
      return id.toString(16).padStart(10, '0')
    }
    expect(
      (await java.consume(topic)).map((each) => [each.key.toString('hex'), each.value?.toString('hex')]),
    ).toEqual([
      [`${await header('key')}0261`, `${await header('value')}0008ac02`],
      [`${await header('key')}0263`, undefined],
    ])
    expect(await deadLetters(db)).toEqual([expect.stringContaining('cents: needs a safe integer')])
  })

  test('an outage or a wrong path is retried until it ends, with no dead letter', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, [(await register(topic, PAYMENT))({ cents: 5 })])
    let fault = 'down'
    const proxy = await startProxy({ host: '127.0.0.1', port: server.port }, (link) => {
      link.toServer = (chunk) => {
        if (fault === 'down') link.cut()
        else link.server.write(fault ? String(chunk).replace('/schemas', '/elsewhere/schemas') : chunk)
      }
    })
    onTestFinished(proxy.close)

    await db.rows('CREATE TABLE payments (cents bigint)')
    const app = testPipeline(db, { onBadRecord: 'dead-letter' })
    const value = avro({ registry: schemaRegistry({ url: `http://127.0.0.1:${proxy.port}${server.path}/` }) })
    app
      .from(kafka({ brokers, topics: [topic], value }))
      .values()
      .to(table('payments').insert())
    const run = await app.start({ drain: true })
    await until(() => app.retries.some(({ message }) => message.includes('schema registry')))
    fault = 'wrong path'
    await until(() => app.retries.some(({ message }) => message.includes('status 404')))
    fault = undefined
    await run.done

    expect(await db.column('SELECT cents FROM payments')).toEqual(['5'])
    expect(await deadLetters(db)).toEqual([])
  })

  test('an encoder registers nothing unless told to, and stops at a schema that the subject refuses', async () => {
    const topic = uniqueName('topic')
    for (const options of [{}, { writerSchema: PAYMENT }]) {
      expect((await failureOf(open(topic, options))).code).toBe('INVALID_OPTION')
    }
    const registered = await register(topic, PAYMENT)
    expect((await open(topic, { writerSchema: PAYMENT }))({ cents: 1 })).toEqual(registered({ cents: 1 }))

    await server.request('PUT', `/config/${topic}-value`, { compatibility: 'BACKWARD' })
    expect((await failureOf(register(topic, avroPayment({ name: 'id', type: 'int' })))).code).toBe(
      'OUTPUT_REFUSED',
    )
    expect(await server.request('GET', `/subjects/${topic}-value/versions`)).toEqual([1])
  })
})
