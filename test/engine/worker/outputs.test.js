// The engine's side of outputs that are not in the store's transaction.
import { json, OncewardError, pipeline } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { describe, expect, test } from 'vitest'
import { jsonSource, range, sink, T0 } from '../../support/memory-pipelines.js'

const quiet = { debug() {}, info() {}, warn() {}, error() {} }
const never = () => new Promise(() => {})

function setUp() {
  const clock = new ManualClock(T0)
  const [store, log] = [new MemoryStore(), new MemoryLog('t', 2, clock)]
  const start = (build, options = {}, startOptions = {}) => {
    const built = reconfigure(pipeline('p', { store, timeout: '1d', ...options }), () => ({ clock }))
    build(built.from({ ...jsonSource('s'), open: () => log.reader() }), built)
    return built.start({ logger: quiet, ...startOptions })
  }
  return {
    clock,
    start,
    contents: store.contents('p'),
    send: (values, partition = 0) =>
      values.map((value) => log.append({ partition, value: JSON.stringify(value) })),
    async drain(build, options) {
      const { done } = await start(build, options, { drain: true })
      await clock.advance(5000)
      return done
    },
  }
}

/** A table that rejects the number 13. */
function picky() {
  const buffer = (items = []) => {
    const screen = async () => (items.includes(13) ? [{ index: items.indexOf(13), error: 'unlucky' }] : [])
    const write = async () =>
      items.includes(13) && Promise.reject(new OncewardError('DATA_REJECTED', 'unlucky'))
    return { add: (item) => items.push(item), truncate: (count) => items.splice(count), write, screen }
  }
  return { ...sink('picky'), open: async () => ({ buffer }) }
}

describe('an idempotent output', () => {
  const noting =
    (calls, then) =>
    (items, { key, time, ranges }) => {
      calls.push({ items, key, time, ranges })
      return then?.()
    }

  test('gets the same key, time and items after a crash, whatever has arrived and whatever the limits are now', async () => {
    const { start, send, clock, drain } = setUp()
    const [before, after] = [[], []]
    send([1, 2, 3])
    send([4], 1)
    await start((input) => input.foreachBatch('api', noting(before, never)))
    await clock.advance(60_000)
    send([5, 6])
    await drain((input) => input.foreachBatch('api', noting(after)), {
      limits: { maxRecords: 1, maxBytes: 1 },
    })
    expect(before).toMatchObject([{ items: [1, 2, 3, 4], time: T0 }])
    expect(after).toEqual([
      before[0],
      expect.objectContaining({ items: [5] }),
      expect.objectContaining({ items: [6] }),
    ])
    expect(new Set(after.map(({ key }) => key)).size).toBe(3)
  })

  test.for([1, 2])(
    'gets its items in the same order again, where one source is merged and has %i partitions',
    async (partitions) => {
      const { start, clock, send, drain } = setUp()
      const other = new MemoryLog('other', partitions, clock)
      for (const n of range(4))
        other.append({ partition: n % partitions, value: String(10 + n), timestamp: T0 + n })
      send([1, 2])
      const build = (write) => (input, built) => {
        const merged = built.from({ ...jsonSource('other'), open: () => other.reader() })
        input.union(merged.dedupe('seen', { key: (n) => n, ttl: '1h' })).foreachBatch('api', write)
      }
      const [before, after] = [[], []]
      await start(build(noting(before, never)))
      await clock.advance(60_000)
      await drain(build(noting(after)))
      expect(before).toMatchObject([{ items: [10, 11, 12, 13, 1, 2] }])
      expect(after).toEqual(before)
    },
  )

  test('gets the same results of a timer again, though that batch read nothing', async () => {
    const { start, send, clock, drain, contents } = setUp()
    const [before, after] = [[], []]
    const build = (write) => (input) =>
      input
        .keyBy((n) => n)
        .process('later', {
          onItem: (n, keyed) => keyed.setTimer('wall', keyed.now + 1000 * n),
          onTimer: (_timer, keyed) => keyed.emit(keyed.key),
        })
        .foreachBatch('api', write)
    send([1, 2])
    await start(build(noting(before, never)))
    await clock.advance(60_000)
    await drain(build(noting(after)))
    expect(before).toMatchObject([{ items: [1], ranges: [] }])
    expect(after).toEqual([before[0], expect.objectContaining({ items: [2] })])
    expect([...contents.positions.values()].filter(({ plan }) => plan)).toEqual([])
  })

  test('is called for each partition with its range, and again after an error', async () => {
    const { send, drain } = setUp()
    const calls = []
    send([1, 2])
    send([3], 1)
    await drain((input) =>
      input.foreachPartition(
        'api',
        noting(calls, () => calls.length === 2 && Promise.reject(new Error('503'))),
      ),
    )
    expect(calls.slice(0, 2)).toMatchObject([
      { items: [1, 2], ranges: [{ partition: 0, from: 0n, until: 2n }] },
      { items: [3], ranges: [{ partition: 1, from: 0n, until: 1n }] },
    ])
    expect(calls[0].key).not.toBe(calls[1].key)
    expect(calls.slice(2)).toEqual(calls.slice(0, 2))
  })

  test('never sees a record that a table then rejects', async () => {
    const { send, drain, contents } = setUp()
    const calls = []
    send([1, 13, 2])
    await drain(
      (input) => {
        input.foreachBatch('api', noting(calls))
        input.to(picky())
      },
      { onBadRecord: 'dead-letter' },
    )
    expect([calls.map(({ items }) => items), contents.deadLetters.length]).toEqual([[[1, 2]], 1])
  })

  test('needs a name of its own, or different items would come under one key', () => {
    const build = (input) => {
      for (const parity of [0, 1]) input.filter((n) => n % 2 === parity).foreachBatch('api', () => {})
    }
    expect(() => setUp().start(build)).toThrow("Two outputs are named 'api'")
  })

  test('stores no plan if it is declared not to be idempotent', async () => {
    const { start, send, clock, contents } = setUp()
    send([1])
    await start((input) => input.foreachBatch('log', never, { idempotent: false }))
    await clock.advance(100)
    expect([...contents.positions.values()].map(({ plan }) => plan)).toEqual([undefined, undefined])
  })
})

describe('the outbox', () => {
  const relayed = (relay, more = {}, name = 'out') => {
    const buffer = (items = []) => ({
      add: (item) => items.push(item),
      truncate: (count) => items.splice(count),
      stage: async () => items.map((item) => Buffer.from(String(item).padEnd(10))),
      ...more,
    })
    return { name, delivery: 'relayed', open: async () => ({ buffer, relay }) }
  }
  const into = (delivered) => ({
    deliver: async (entries) => delivered.push(...entries.map(({ payload }) => Number(payload))),
  })

  test('holds batches back at its limit while the target is down, and then delivers all in order', async () => {
    const { start, send, clock, contents } = setUp()
    const delivered = []
    const back = new Promise((resolve) => clock.after(610_000, resolve))
    const deliver = (entries) => back.then(() => into(delivered).deliver(entries))
    send(range(500))
    const run = await start((input) => input.to(relayed({ deliver })), {
      limits: { maxRecords: 5, maxOutboxBytes: 200 },
    })
    await clock.advance(600_000)
    expect(contents.outbox.rows.length).toBe(20)
    await clock.advance(20_000)
    expect([delivered, contents.outbox.rows, run.status.state]).toEqual([range(500), [], 'running'])
  })

  test('does not deliver again what the relay reports as delivered', async () => {
    const { start, send, clock, drain } = setUp()
    let tokens
    const delivered = []
    send([1, 2])
    const deliver = (entries) => {
      tokens = entries.slice(0, 1).map(({ token }) => token)
      return never()
    }
    await start((input) => input.to(relayed({ deliver })))
    await clock.advance(100)
    await drain((input) => input.to(relayed({ ...into(delivered), recover: async () => tokens })))
    expect(delivered).toEqual([2])
  })

  test('has an epoch swept only once it has nothing left to deliver', async () => {
    const { start, send, clock, drain } = setUp()
    const events = []
    send([1])
    await start((input) => input.to(relayed({ deliver: never })))
    await clock.advance(100)
    const sweep = async (isAbandoned) => events.push([1n, 2n, 3n].filter(isAbandoned))
    await drain((input) => input.to(relayed({ ...into(events), sweep })))
    expect(events).toEqual([1, [1n]])
  })

  test('has what was staged discarded when a table rejects a record', async () => {
    const { send, drain } = setUp()
    const events = []
    send([1, 13])
    const build = (input) => {
      input.to(relayed(into(events), { discard: async () => events.push('discarded') }))
      input.to(picky())
    }
    await drain(build, { onBadRecord: 'dead-letter' })
    expect(events).toEqual(['discarded', 1])
  })

  test('stops a pipeline that has lost the output for which entries wait', async () => {
    const { start, send, clock } = setUp()
    send([1])
    await start((input) => input.to(relayed({ deliver: never })))
    await clock.advance(100)
    await expect(start((input) => input.to(relayed(into([]), {}, 'renamed')))).rejects.toThrow(
      "committed output for 'out'",
    )
  })

  test('refuses two outputs of one name', () => {
    const input = pipeline('p', { store: new MemoryStore() }).from(jsonSource('s'))
    input.to(relayed())
    expect(() => input.to(relayed())).toThrow("Two outputs are named 'out'")
  })
})

describe('describe()', () => {
  const guaranteesOf = (store) => {
    const built = pipeline('p', { store })
    const logged = built.from(jsonSource('log'))
    const both = logged.union(
      built.from({ ...jsonSource('socket'), intake: { guarantee: 'at-most-once', note: '' } }),
    )
    both.to({ ...sink('files'), delivery: 'staged' })
    both.foreachBatch('mail', json, { idempotent: false })
    logged.foreachBatch('index', json)
    logged.print()
    return built.describe().paths.map(({ source, output, guarantee }) => `${source} ${output} ${guarantee}`)
  }

  test('gives each path the weakest promise of its stages', () => {
    expect(guaranteesOf(new MemoryStore())).toEqual([
      'log files exactly-once',
      'socket files at-most-once',
      'log mail at-least-once',
      'socket mail none',
      'log index exactly-once',
      'log print at-most-once',
    ])
  })

  test('promises nothing exactly once where the store keeps only offsets', () => {
    expect(
      guaranteesOf({ open() {}, capabilities: { transactions: false } }).filter((path) =>
        path.startsWith('log'),
      ),
    ).toEqual([
      'log files at-least-once',
      'log mail at-least-once',
      'log index at-least-once',
      'log print at-most-once',
    ])
  })

  test('lists the nodes with their inputs', () => {
    const built = pipeline('p', { store: new MemoryStore() })
    built.from(jsonSource('s')).dedupe('once', { key: String, ttl: '1h' }).to(sink('out'))
    expect(built.describe().nodes).toEqual([
      { name: 's', role: 'source', kind: 'source', stateful: false, inputs: [] },
      { name: 'once', role: 'operator', kind: 'dedupe', stateful: true, inputs: [0] },
      { name: 'out', role: 'output', kind: 'transactional', stateful: false, inputs: [1] },
    ])
  })
})

test.for([
  ["the dedupe 'once' keeps state", (input) => input.dedupe('once', { key: String, ttl: '1h' }).print()],
  ["the output 'table' writes", (input) => input.to(sink('table'))],
  ['dead letters', (input) => input.print(), 'dead-letter'],
])('a store that keeps only offsets is refused where %s', async ([reason, build, onBadRecord]) => {
  const built = pipeline('p', { store: { open() {}, capabilities: { transactions: false } }, onBadRecord })
  build(built.from(jsonSource('s')))
  await expect(built.start()).rejects.toThrow(reason)
})
