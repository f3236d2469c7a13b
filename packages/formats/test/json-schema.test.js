import { expect, test } from 'vitest'
import { jsonSchema, toJsonSchema } from '../dist/index.js'
import { codecOf, stubRegistry } from './support.js'

async function codec(schema, options) {
  const { read, write } = await codecOf(['JSON', jsonSchema, toJsonSchema], schema, options)
  return {
    read: (text) => read(Buffer.from(text)),
    write: (value) => Buffer.from(write(value), 'hex').toString(),
  }
}

const PAYMENT = {
  type: 'object',
  properties: { cents: { type: 'integer', minimum: 0 } },
  required: ['cents'],
}

test("reads and writes the text of Confluent's Python serializer, with nothing rounded", async () => {
  const { read, write } = await codec(PAYMENT)
  const text = '{"cents":9223372036854775807,"note":"é"}'
  expect(read(text)).toStrictEqual({ cents: 2n ** 63n - 1n, note: 'é' })
  expect(write({ cents: 2n ** 63n - 1n, note: 'é', left: undefined })).toBe(text)
})

test('a value that breaks the schema is refused in both directions', async () => {
  const { read, write } = await codec(PAYMENT)
  expect(() => read('{"cents":-9223372036854775807}')).toThrow('cents: must be >= 0')
  expect(() => write({})).toThrow(/required property 'cents'/)
})

test.for(['90071992547409.93', '0.12345678901234567890', '1e400', '[1e-400]', '9007199254740993.0'])(
  'the number %s is refused, not rounded',
  async (text) => {
    const { read } = await codec({})
    expect(() => read(text)).toThrow(/would be rounded/)
  },
)

test('numbers that a double gives back, and digits in text, are read', async () => {
  const text = '[0.30000000000000004, 1.50000000000000000000, 1.0E21, "\\"0.12345678901234567890"]'
  expect((await codec({})).read(text)).toEqual(JSON.parse(text))
})

test.for([[Number.NaN], [new Map()], [Buffer.from('a')], [new Date(Number.NaN)], [() => {}]])(
  '%o is refused, since JSON would alter it',
  async ([a]) => {
    const { write } = await codec({})
    expect(() => write({ a })).toThrow(/cannot hold/)
  },
)

test('a pattern may escape what Java allows it to', async () => {
  const { read } = await codec({ pattern: '^\\d\\-\\d$' })
  expect(read('"1-2"')).toBe('1-2')
  expect(() => read('"12"')).toThrow(/must match pattern/)
})

test('multipleOf is judged in decimal', async () => {
  const { read } = await codec({ multipleOf: 0.01 })
  expect(read('19.99')).toBe(19.99)
  expect(() => read('19.991')).toThrow('must be a multiple of 0.01')
})

test.for([
  ['http://json-schema.org/draft-04/schema#', { id: 'a', minimum: 1, exclusiveMinimum: true }, '2', '1'],
  ['http://json-schema.org/draft-07/schema#', { id: 'a', exclusiveMinimum: 1 }, '2', '1'],
  ['https://json-schema.org/draft/2019-09/schema', { unevaluatedProperties: false }, '{}', '{"a":1}'],
  ['https://json-schema.org/draft/2020-12/schema', { prefixItems: [{ type: 'string' }] }, '["a"]', '[1]'],
])('follows %s', async ([$schema, schema, good, bad]) => {
  const { read } = await codec({ $schema, ...schema })
  expect(read(good)).toEqual(JSON.parse(good))
  expect(() => read(bad)).toThrow(/must/)
})

test.for([undefined, 'https://example.com/order.json'])(
  'follows references, with the $id %s',
  async ($id) => {
    const stub = await stubRegistry()
    stub.add('JSON', PAYMENT, { subject: 'payment' })
    const references = [{ name: 'payment.json', subject: 'payment', version: 1 }]
    const { read } = await codec({ $id, items: { $ref: 'payment.json' } }, { stub, references })
    expect(read('[{"cents":1}]')).toEqual([{ cents: 1 }])
    expect(() => read('[{"cents":"1"}]')).toThrow('0.cents: must be integer')
  },
)

test('a reader schema adds its defaults and its checks, and only a reader schema does', async () => {
  const readerSchema = { ...PAYMENT, properties: { currency: { default: 'EUR' } } }
  const { read } = await codec({}, { readerSchema })
  expect(read('{"cents":1}')).toEqual({ cents: 1, currency: 'EUR' })
  expect(read('{"cents":9007199254740993}')).toEqual({ cents: 2n ** 53n + 1n, currency: 'EUR' })
  expect(() => read('{}')).toThrow(/required/)
  expect((await codec(readerSchema)).read('{"cents":1}')).toEqual({ cents: 1 })
})
