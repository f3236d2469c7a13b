// Connectors of a user's own that do not keep to their interface, on the real engine with no stand-ins.
import { pipeline } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { describe, expect, test } from 'vitest'

const nothing = async () => {}
const relay = { deliver: nothing }

/** Two partitions with a record each. `changeReader` gives members that replace those of a sound reader. */
function setUp(changeReader = () => ({})) {
  const clock = new ManualClock(0)
  const log = new MemoryLog('t', 2, clock)
  for (const partition of [0, 1]) log.append({ partition, value: 'x' })
  const store = new MemoryStore()
  const built = reconfigure(pipeline('p', { store }), () => ({ clock }))
  const seen = { warnings: [], decoded: 0, batches: 0 }
  built.on('batch', () => seen.batches++)
  const logger = { debug() {}, info() {}, error() {}, warn: (_, message) => seen.warnings.push(message) }
  const open = () => {
    const reader = log.reader()
    const changed = changeReader(reader)
    return new Proxy(reader, {
      get: (_, name) => (name in changed ? changed[name] : reader[name]?.bind(reader)),
    })
  }
  const decode = (_record, { partition }) => {
    seen.decoded++
    return [partition, 'x']
  }
  const start = (drain = true) => built.start({ logger, drain })
  return {
    seen,
    start,
    input: built.from({ name: 'mine', open, decode }),
    drain: async () => (await start()).done,
  }
}

const sinkOf = (delivery, methods, more) => ({
  name: 'out',
  delivery,
  open: async () => ({ buffer: () => ({ add() {}, truncate() {}, ...methods }), ...more }),
})
const sound = () => sinkOf('transactional', { write: nothing })
const refusal = (operator, words) => ({
  code: 'INVALID_PIPELINE',
  where: { operator },
  message: expect.stringContaining(words),
})

describe('a sink', () => {
  const stage = async () => [Buffer.from('x')]

  test.for([
    ['no write()', sinkOf('transactional', { send: nothing })],
    ['no stage()', sinkOf('staged', { write: nothing }, { relay })],
    ['no stage()', sinkOf('relayed', {}, { relay })],
    ['no send()', sinkOf('idempotent', { write: nothing })],
    ['no send()', sinkOf('at-least-once', { committed: nothing })],
    ['no committed()', sinkOf('at-most-once', { send: nothing })],
    ['no relay', sinkOf('staged', { stage })],
    ['no relay with a deliver()', sinkOf('relayed', { stage }, { relay: {} })],
    ['entriesAtOnce', sinkOf('relayed', { stage }, { relay: { ...relay, entriesAtOnce: 0 } })],
    ['no add()', sinkOf('transactional', { write: nothing, add: undefined })],
    ['no writer', { ...sound(), open: nothing }],
  ])('is refused before anything is read: %s', async ([words, sink]) => {
    const { input, start, seen } = setUp()
    input.to(sink)
    await expect(start()).rejects.toMatchObject(refusal('out', words))
    expect(seen.decoded).toBe(0)
  })

  test.for([
    ['nothing', sinkOf('staged', { stage: nothing }, { relay })],
    ['bytes that are in no list', sinkOf('staged', { stage: async () => Buffer.from('x') }, { relay })],
    ['objects', sinkOf('relayed', { stage: async () => [{}] }, { relay })],
    ['entries that nobody delivers', sinkOf('transactional', { write: nothing, stage })],
  ])('commits nothing if its stage() returns %s', async ([, sink]) => {
    const { input, drain, seen } = setUp()
    input.to(sink)
    await expect(drain()).rejects.toMatchObject(refusal('out', 'stage()'))
    expect(seen.batches).toBe(0)
  })

  test.for([
    ['a send()', sinkOf('transactional', { write: nothing, send: nothing })],
    ['a stage()', sinkOf('transactional', { write: nothing, stage: async () => [] })],
    ['a write()', sinkOf('at-least-once', { write: nothing })],
    ['no truncate()', sinkOf('transactional', { write: nothing, truncate: undefined })],
  ])('works, with one warning, if it has %s that may be meant', async ([words, sink]) => {
    const { input, drain, seen } = setUp()
    input.to(sink)
    await drain()
    await drain()
    expect(seen).toMatchObject({ batches: 1, warnings: [expect.stringContaining(`'out' has ${words}`)] })
  })

  test('may stage nothing, and may have committed() beside its own method', async () => {
    const { input, drain, seen } = setUp()
    input.to(sinkOf('staged', { stage: async () => [], committed: nothing }, { relay }))
    await drain()
    expect(seen).toMatchObject({ batches: 1, warnings: [] })
  })
})

describe('a source', () => {
  const altering = (method, change) => (reader) => ({
    [method]: async (...args) => change(await reader[method](...args)),
  })
  const short = (list) => list.slice(0, 1)

  test.for([
    ['no read()', () => ({ read: undefined })],
    ['no startPositions()', () => ({ startPositions: undefined })],
    ['partitions() did not give a list', altering('partitions', () => undefined)],
    ['startPositions() did not give a position for each of 2', altering('startPositions', short)],
    ['ends() did not give one bigint for each of 2', altering('ends', short)],
    ['ends() did not give one bigint', altering('ends', (ends) => ends.map(Number))],
    ['read() did not give one slice for each of 2', altering('read', short)],
    ['in the order asked', altering('read', (slices) => slices.toReversed())],
  ])('commits nothing, and is named: %s', async ([words, change]) => {
    const { input, drain, seen } = setUp(change)
    input.to(sound())
    await expect(drain()).rejects.toMatchObject(refusal('mine', words))
    expect(seen.batches).toBe(0)
  })

  test('can be drained with no waitForInput() or close()', async () => {
    const { input, drain, seen } = setUp(() => ({ waitForInput: undefined, close: undefined }))
    input.to(sound())
    await drain()
    expect(seen.decoded).toBe(2)
  })
})

test.for([
  ['gave no function', undefined],
  ['gave 1 row for 2 keys', async () => ['only the second']],
  ['gave 3 rows for 2 keys', async () => [1, 2, 3]],
  ['gave no list for 2 keys', async () => new Map()],
])('a lookup that %s commits nothing', async ([words, find]) => {
  const { input, drain, seen } = setUp()
  input.lookup({ name: 'rates', open: async () => find }).to(sound())
  await expect(drain()).rejects.toMatchObject(refusal('rates', words))
  expect(seen.batches).toBe(0)
})
