import { parseTagged, stringifyTagged } from '@onceward/core/internal'
import avsc from 'avsc'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { avro, toAvro } from '../dist/index.js'
import { codecOf, stubRegistry } from './support.js'

const codec = (schema, options) =>
  codecOf(['AVRO', avro, toAvro], typeof schema === 'string' ? `"${schema}"` : schema, options)
const record = (name, fields, more) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([name, [type, extra]]) => ({ name, type, ...extra })),
  ...more,
})
const logical = (type, logicalType, more) => ({ type, logicalType, ...more })
const money = logical('bytes', 'decimal', { precision: 6, scale: 2 })
const array = (items) => ({ type: 'array', items })

test("reads and writes the bytes of Confluent's Python serializer, with nothing rounded", async () => {
  const { read, write } = await codec(
    record('Payment', {
      cents: ['long'],
      amount: [logical('bytes', 'decimal', { precision: 30, scale: 4 })],
      fee: [logical('fixed', 'decimal', { name: 'Fee', size: 4, precision: 8, scale: 2 })],
      day: [logical('int', 'date')],
      at: [logical('long', 'timestamp-millis')],
      exactly: [logical('long', 'timestamp-micros')],
      local: [logical('long', 'local-timestamp-micros')],
      time: [logical('long', 'time-micros')],
      note: [['null', 'string']],
    }),
  )
  const bytes =
    'ffffffffffffffffff011afe7116f0093c8c1f11b1c113ffffffff8001dceca4899c6e0182cd9ec7a88bdd0682f7c0dc8305020cc3a9f09f9880'
  const value = {
    cents: -(2n ** 63n),
    amount: '-12345678901234567890123456.0001',
    fee: '-1.28',
    day: '1969-12-31',
    at: new Date('2030-01-02T03:04:05.678Z'),
    exactly: '1969-12-31T23:59:59.999999Z',
    local: '2030-01-02T03:04:05.000001',
    time: '23:59:59.000001',
    note: 'é😀',
  }
  expect(read(bytes)).toStrictEqual(value)
  expect(write(value)).toBe(bytes)
  expect(parseTagged(stringifyTagged(read(bytes)))).toStrictEqual(value)
})

test('a schema that is only bytes has no length in front, as in Confluent serializers', async () => {
  const { read, write } = await codec('bytes')
  expect(write(Buffer.from('abc'))).toBe('616263')
  expect(read('616263')).toEqual(Buffer.from('abc'))
})

test('nor has a schema that is only a decimal', async () => {
  const { read, write } = await codec(money)
  expect([read('0201'), write('5.13')]).toEqual(['5.13', '0201'])
})

test('agrees with avsc on random values, and skips each of them for a reader that lacks it', {
  tags: 'slow',
}, async () => {
  const schema = record('All', {
    int: ['int'],
    long: ['long'],
    float: ['float'],
    double: ['double'],
    flag: ['boolean'],
    bytes: ['bytes'],
    hash: [{ type: 'fixed', name: 'Hash', size: 2 }],
    side: [{ type: 'enum', name: 'Side', symbols: ['A', 'B'] }],
    notes: [{ type: 'map', values: array(['null', 'string']) }],
    next: [['null', 'All']],
    last: ['int'],
  })
  const bytesOf = (limits) => fc.uint8Array(limits).map((each) => Buffer.from(each))
  const { all } = fc.letrec((tie) => ({
    all: fc.record(
      {
        int: fc.integer(),
        long: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
        float: fc.float({ noNaN: true }),
        double: fc.double({ noNaN: true }),
        flag: fc.boolean(),
        bytes: bytesOf({ maxLength: 6000, size: 'max' }),
        hash: bytesOf({ minLength: 2, maxLength: 2 }),
        side: fc.constantFrom('A', 'B'),
        notes: fc.dictionary(
          fc.stringMatching(/^[a-c]*$/),
          fc.array(fc.option(fc.string({ unit: 'binary' }))),
          {
            noNullPrototype: true,
          },
        ),
        next: fc.option(tie('all'), { freq: 2, maxDepth: 2 }),
        last: fc.integer(),
      },
      { noNullPrototype: true },
    ),
  }))
  const long = avsc.types.LongType.__with({
    fromBuffer: (bytes) => bytes.readBigInt64LE(),
    toBuffer: (value) => Buffer.from(BigInt64Array.of(value).buffer),
    fromJSON: BigInt,
    toJSON: Number,
    isValid: (value) => typeof value === 'bigint',
    compare: (a, b) => Number(a - b),
  })
  const oracle = avsc.Type.forSchema(schema, { registry: { long } })
  const { read, write } = await codec(schema)
  const narrow = await codec(schema, { readerSchema: record('All', { last: ['int'] }) })
  const agrees = (value) => {
    const bytes = oracle.toBuffer(value).toString('hex')
    expect(write(value)).toBe(bytes)
    expect(read(bytes)).toStrictEqual(value)
    expect(narrow.read(bytes)).toEqual({ last: value.last })
  }
  fc.assert(fc.property(all, agrees), { seed: 1, numRuns: 50 })
})

test.for([
  ['long', 5, 5n],
  [['null', 'long'], 5, 5n],
  ['float', 0.1, Math.fround(0.1)],
  [money, 19.9, '19.90'],
  [money, -128n, '-128.00'],
  [money, '1.2800', '1.28'],
  [logical('int', 'date'), new Date('2030-01-02'), '2030-01-02'],
  [logical('int', 'time-millis'), '01:02:03', '01:02:03.000'],
  [['null', logical('long', 'timestamp-micros')], new Date(1), '1970-01-01T00:00:00.001000Z'],
  [
    logical('long', 'timestamp-nanos'),
    '2030-01-01T01:00:00.000000001+01:00',
    '2030-01-01T00:00:00.000000001Z',
  ],
  [
    logical('fixed', 'uuid', { name: 'Id', size: 16 }),
    'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11',
    'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
  ],
  [logical('long', 'unheard-of'), 1n, 1n],
  [{ type: 'map', values: 'int' }, new Map([['__proto__', 1]]), JSON.parse('{"__proto__":1}')],
  [record('R', { constructor: ['int', { default: 7 }] }), {}, { constructor: 7 }],
  [['null', record('a.Paid', {}), record('a.Refunded', {})], { 'a.Refunded': {} }, { 'a.Refunded': {} }],
  [['int', 'double'], { double: 1 }, { double: 1 }],
])('%j takes %o, and gives %o', async ([schema, given, decoded]) => {
  expect((await codec(schema)).roundTrip(given)).toEqual(decoded)
})

test.for([
  ['long', 2 ** 53, /safe integer/],
  ['long', 2n ** 63n, /out of range/],
  ['int', 2 ** 31, /out of range/],
  ['int', '1', /safe integer/],
  ['double', 2n ** 53n + 1n, /rounded/],
  ['float', 16_777_217, /rounded/],
  ['float', 0.123456789012, /rounded/],
  ['string', '\ud800', /surrogate/],
  [money, '0.001', /rounded to 2 decimal places/],
  [money, 0.1 + 0.2, /rounded to 2 decimal places/],
  [money, '10000', /more than 6 digits/],
  [money, '1e999999999', /over 1000 digits/],
  [logical('long', 'timestamp-millis'), '2030-01-01T00:00:00.0001Z', /rounded/],
  [logical('long', 'timestamp-millis'), '2030-01-01T00:00:00', /Z or an offset/],
  [logical('long', 'timestamp-millis'), '2030-02-30T00:00:00Z', /valid Date/],
  [logical('long', 'local-timestamp-millis'), '2030-01-01T00:00:00+01:00', /no zone/],
  [logical('int', 'date'), new Date(1), /time of day/],
  [['null', 'long'], undefined, /safe integer/],
  [['int', 'double'], 1, /one field is among int, double/],
  [record('R', { a: [record('S', { b: ['int'] })] }), { a: {} }, /^a\.b: is missing/],
  [record('R', {}), { extra: 1 }, /^extra: is not in the schema/],
])('%j refuses to write %o', async ([schema, value, reason]) => {
  const { write } = await codec(schema)
  expect(() => write(value)).toThrow(reason)
})

const list = record('List', { next: [['null', 'List']] })
const doubling = (depth) =>
  record(`R${depth}`, depth === 0 ? {} : { a: [doubling(depth - 1)], b: [`R${depth - 1}`] })

test.for([
  ['a billion nulls', array('null'), 'feffffff0700', /more values than its size/],
  ['many blocks of nulls', array('null'), `${'d00f'.repeat(50)}00`, /more values than its size/],
  ['a billion empty records by nesting', doubling(30), '', /more values than its size/],
  ['a gigabyte of text', 'string', 'feffffff07', /ends too early/],
  ['a negative length', 'string', '01', /ends too early/],
  ['a value that is cut off', 'double', '0000', /ends too early/],
  ['endless nesting', list, `${'02'.repeat(5000)}00`, /100 levels/],
  ['a huge decimal', money, `a09c01${'7f'.repeat(10_000)}`, /over 1000 digits/],
  ['bytes after the value', 'int', '0202', /1 bytes are left/],
  ['an int of 33 bits', 'int', '8080808010', /over 32 bits/],
  ['a long of 65 bits', 'long', 'ffffffffffffffffff03', /over 64 bits/],
  ['invalid UTF-8', 'string', '02ff', /UTF-8/],
  ['a boolean of 2', 'boolean', '02', /not a boolean/],
  ['an unknown branch', ['null', 'int'], '04', /no such branch/],
  ['a time past all Dates', logical('long', 'timestamp-millis'), 'feffffffffffffffff01', /no Date/],
])('refuses to read %s', async ([, schema, bytes, reason]) => {
  const { read } = await codec(schema)
  expect(() => read(bytes)).toThrow(reason)
})

test('reads blocks that state their size', async () => {
  expect((await codec(array('int'))).read('03040204020600')).toEqual([1, 2, 3])
})

test('resolves named types through references, even deleted ones', async () => {
  const stub = await stubRegistry()
  const uses = (name, subject) => [{ name, subject, version: 1 }]
  stub.add(
    'AVRO',
    { type: 'enum', name: 'bank.Currency', symbols: ['EUR'] },
    { subject: 'a/b?c', deleted: true },
  )
  stub.add('AVRO', record('bank.Money', { unit: ['Currency'] }), {
    subject: 'money',
    references: uses('bank.Currency', 'a/b?c'),
  })
  const { roundTrip } = await codec(record('Payment', { sum: ['bank.Money'] }), {
    stub,
    references: uses('bank.Money', 'money'),
  })
  expect(roundTrip({ sum: { unit: 'EUR' } })).toEqual({ sum: { unit: 'EUR' } })
})

describe('with a reader schema', () => {
  test('fields are renamed, widened, dropped and given fresh defaults', async () => {
    const readerSchema = `{"type": "record", "name": "New", "aliases": ["Old"], "fields": [
      {"name": "cents", "type": ["null", "long"], "aliases": ["amount"]},
      {"name": "limit", "type": "long", "default": 9223372036854775807},
      {"name": "tags", "type": {"type": "array", "items": "string"}, "default": []},
      {"name": "note", "type": ["string", "null"], "default": null},
      {"name": "side", "type": {"type": "enum", "name": "Side", "symbols": ["OTHER"], "default": "OTHER"}}]}`
    const side = { type: 'enum', name: 'Side', symbols: ['A'] }
    const { roundTrip } = await codec(record('Old', { gone: ['string'], amount: ['int'], side: [side] }), {
      readerSchema,
    })
    const old = { gone: 'x', amount: 5, side: 'A' }
    roundTrip(old).tags.push('changed')
    expect(roundTrip(old)).toStrictEqual({
      cents: 5n,
      limit: 2n ** 63n - 1n,
      tags: [],
      note: null,
      side: 'OTHER',
    })
  })

  test('a decimal keeps its value when the scale has changed', async () => {
    expect((await codec(money, { readerSchema: { ...money, scale: 4 } })).roundTrip('1.25')).toBe('1.25')
  })

  test.for([
    ['long', 'double', 2n ** 53n + 1n, /rounded/],
    ['int', 'float', 16_777_217, /rounded/],
    ['long', 'int', 1n, /cannot read long/],
    ['string', money, '19.90', /cannot read string/],
    [money, 'string', '0.65', /cannot read decimal/],
    [['null', 'int'], 'int', null, /cannot read null/],
    [
      logical('long', 'timestamp-micros'),
      logical('long', 'timestamp-millis'),
      new Date(1),
      /timestamp-micros/,
    ],
    [record('R', {}), record('R', { id: ['int'] }), {}, /^id: was not written/],
  ])('%j as %j refuses %o', async ([writer, reader, value, reason]) => {
    const { roundTrip } = await codec(writer, { readerSchema: JSON.stringify(reader) })
    expect(() => roundTrip(value)).toThrow(reason)
  })
})
