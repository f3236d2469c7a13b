import { pipeline } from '@onceward/core'
import { expect, test } from 'vitest'
import { define, sink } from '../../../test/support/memory-pipelines.js'
import { checkUnderFaults, sinkContract, sourceContract, testPipeline } from '../dist/index.js'
import { MemoryStore } from '../dist/internal.js'

function rawRecords() {
  const built = pipeline('p', { store: new MemoryStore(), trigger: 'continuous' })
  const decode = (record) => ({
    key: record.keyStart < 0 ? null : record.bytes.toString('utf8', record.keyStart, record.keyEnd),
    timestamp: record.timestamp(),
    headers: record.headers().map(({ name, value }) => `${name}=${value}`),
  })
  built.from({ name: 'in', open() {}, decode }).to(sink('out'))
  return testPipeline(built, { partitions: 1 })
}

test('a key is sent like a value, and a timestamp may be any time', async () => {
  const run = rawRecords()
  await run.send([
    { value: '', key: { id: 7 }, timestamp: new Date(5), headers: { trace: 'a' } },
    { value: '', key: 'text', timestamp: '1970-01-01T00:00:01Z', headers: [{ name: 'via', value: 'b' }] },
  ])
  expect(run.output('out')).toEqual([
    { key: '{"id":7}', timestamp: 5, headers: ['trace=a'] },
    { key: 'text', timestamp: 1000, headers: ['via=b'] },
  ])
})

test('a record with no value is refused', async () => {
  await expect(rawRecords().send([{ key: 'a' }])).rejects.toThrow('The value of a test record must be given')
})

test('with several topics, a record that names none is refused with their names', async () => {
  const built = pipeline('p', { store: new MemoryStore() })
  for (const name of ['orders', 'payments']) built.from({ name, open() {}, decode() {} }).to(sink(name))
  await expect(testPipeline(built).send(['a'])).rejects.toThrow(
    'A test record needs a topic. The choices are: orders, payments.',
  )
})

const plain = () => define((input) => input)

test.each([
  ['partitions', () => testPipeline(plain(), { partition: 1 })],
  ['timestamp', () => rawRecords().send([{ value: '', timeStamp: 1 }])],
  ['after', () => rawRecords().restart({ afer: '1s' })],
  ['runs', () => checkUnderFaults(plain(), { run: 1 })],
  ['badItems', () => sinkContract({ badItem: [] })],
  ['textOf', () => sourceContract({ text: String })],
])('a misspelt %s is refused with the right name', async (name, call) => {
  await expect(async () => call()).rejects.toThrow(`Did you mean '${name}'?`)
})
