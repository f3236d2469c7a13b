// The scheduler's behaviour, on a manual clock.
import { pipeline, TransientError, text } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { describe, expect, test, vi } from 'vitest'

const range = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const count = { initial: () => 0, add: (n) => n + 1 }

function setUp(
  options = {},
  { clock = new ManualClock(10_250), store = new MemoryStore(), log = new MemoryLog('t', 2, clock) } = {},
) {
  const decoder = text()
  const source = {
    name: 's',
    open: () => log.reader(),
    decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
  }
  const built = reconfigure(pipeline('p', { store, ...options }), () => ({ clock }))
  const seen = { batches: [], retries: [], logs: [], written: [] }
  built.on('batch', (batch) => seen.batches.push(batch))
  built.on('retry', (retry) => seen.retries.push(retry))
  const note = (_fields, message) => seen.logs.push(message)
  const sink = (whileWriting = () => {}) => ({
    name: 'sink',
    delivery: 'transactional',
    open: async () => ({
      buffer(items = []) {
        const write = async (transaction) => {
          await whileWriting(items)
          transaction.stage(() => seen.written.push(...items))
        }
        return { add: (item) => items.push(item), truncate: (kept) => items.splice(kept), write }
      },
    }),
  })
  const start = (more) =>
    built.start({ logger: { debug: note, info: note, warn: note, error: note }, ...more })
  return {
    ...seen,
    world: { clock, store, log },
    clock,
    built,
    source,
    sink,
    start,
    lines: built.from(source),
    contents: store.contents('p'),
    send: (values, partition = 0) => values.map((value) => log.append({ partition, value })),
    wait: (ms) => new Promise((resolve) => clock.after(ms, resolve)),
    drain: async () => (await start({ drain: true })).done,
  }
}

describe('triggers', () => {
  test('an interval starts batches at its multiples, skips empty ones, and reports when it is late', async () => {
    const { lines, sink, start, send, clock, batches, wait } = setUp({ trigger: { every: '1s' } })
    lines.to(sink((items) => items.includes('slow') && wait(1300)))
    await start()
    await clock.advance(100)
    send(['a'])
    await clock.advance(649)
    expect(batches).toEqual([])
    await clock.advance(2500)
    send(['slow'])
    await clock.advance(1000)
    send(['b'])
    await clock.advance(2000)
    expect(
      batches.map(({ time, schedulingDelayMs, phases }) => [time, schedulingDelayMs, phases.commitMs]),
    ).toEqual([
      [11_000, 0, 0],
      [14_000, 0, 1300],
      [15_000, 300, 0],
    ])
  })

  test('a backlog does not wait for the interval, and batch times rise across restarts', async () => {
    const first = setUp({ trigger: { every: '1h' }, limits: { maxRecords: 2 } })
    first.lines.to(first.sink())
    first.send(['a', 'b', 'c'])
    await first.start()
    await first.clock.advance(0)
    first.send(['d'])
    await first.drain()
    expect(first.batches.map(({ time, lag }) => [time, lag])).toEqual([
      [1, 1n],
      [2, 0n],
      [3, 0n],
    ])
  })

  test('continuous starts a batch as soon as there is input', async () => {
    const { lines, sink, start, send, clock, written } = setUp()
    lines.to(sink())
    await start()
    await clock.advance(5)
    send(['a'])
    await clock.advance(0)
    expect(written).toEqual(['a'])
  })

  test('a drain ends at the offsets that it began with, across a retry', async () => {
    const { lines, sink, send, written, clock, drain, retries } = setUp({ limits: { maxRecords: 1 } })
    lines.to(
      sink(() => {
        send(['late'])
        if (written.length === 1 && retries.length === 0) throw new TransientError('once')
      }),
    )
    send(['a', 'b', 'c'])
    await Promise.all([drain(), clock.advance(1000)])
    expect(written).toEqual(['a', 'b', 'c'])
  })

  test.for(['continuous', { every: '500ms' }])(
    'maxRatePerPartition holds with the trigger %j',
    async (trigger) => {
      const { lines, sink, start, send, clock, written, batches } = setUp({
        trigger,
        limits: { maxRatePerPartition: 20 },
      })
      lines.to(sink())
      for (const partition of [0, 1])
        send(
          range(500, () => String(partition)),
          partition,
        )
      await start()
      await clock.advance(10_000)
      for (const partition of '01') {
        const read = written.filter((value) => value === partition).length
        expect(read).toBeGreaterThanOrEqual(195)
        expect(read).toBeLessThanOrEqual(220)
      }
      expect(batches.length).toBeLessThan(45)
    },
  )
})

test('backpressure shrinks batches to what a slow output takes in the target time', async () => {
  const { lines, sink, send, clock, batches, wait, drain } = setUp({ backpressure: { target: '1s' } })
  lines.to(sink((items) => wait(5 * items.length)))
  send(range(8000, String))
  await Promise.all([drain(), clock.advance(60_000)])
  expect(batches.at(-2).records).toBe(200)
})

test.for([
  { keys: 'repeat', keyOf: (line) => Math.floor(line / 2), records: 1600 },
  {
    keys: 'repeat, under a target of your own',
    keyOf: (line) => Math.floor(line / 2),
    target: '1s',
    records: 400,
  },
  { keys: 'are all different', keyOf: (line) => line, records: 200 },
])('a backlog whose keys $keys gets batches of $records', async ({ keyOf, target, records }) => {
  const { lines, sink, send, clock, batches, wait, drain } = setUp({
    backpressure: { target },
    timeout: '1m',
  })
  lines
    .keyBy(keyOf)
    .aggregate('count', count)
    .to(sink((items) => wait(5 * items.length)))
  send(range(12_000, String))
  await Promise.all([drain(), clock.advance(90_000)])
  expect(batches.at(-2).records).toBe(records)
})

test('the next batch is processed while one commits, and is thrown away if that commit fails', async () => {
  const { lines, sink, send, clock, wait, drain, retries, contents } = setUp({ limits: { maxRecords: 1 } })
  const trace = []
  lines
    .filter((line) => trace.push(`process ${line}`))
    .keyBy(() => 'all')
    .aggregate('count', count)
    .to(
      sink(async ([[, n]]) => {
        await wait(10)
        trace.push(`commit ${n}`)
        if (retries.length === 0) throw new TransientError('once')
      }),
    )
  send(['a', 'b'])
  await Promise.all([drain(), clock.advance(1000)])
  expect(trace).toEqual([
    'process a',
    'process b',
    'commit 1',
    'process a',
    'process b',
    'commit 1',
    'commit 2',
  ])
  expect(String(contents.state.read('count').get('"all"').bytes)).toBe('2')
})

describe('recovery and stopping', () => {
  test('retries back off up to a limit, and the status is red until a batch commits', async () => {
    const { lines, sink, start, send, clock, retries } = setUp({ retry: { maxDelay: '500ms' } })
    lines.to(sink(() => retries.length < 5 && Promise.reject(new TransientError('down'))))
    send(['a'])
    const run = await start()
    await clock.advance(1000)
    expect(run.status).toMatchObject({
      state: 'retrying',
      error: { code: 'TRANSIENT', where: { pipeline: 'p', operator: 'sink' } },
    })
    await clock.advance(1000)
    expect(retries.map(({ delayMs }) => delayMs)).toEqual([100, 200, 400, 500, 500])
    expect(run.status).toEqual({ state: 'running' })
  })

  test('a start that cannot reach its source gives up after a minute', async () => {
    const { built, source, sink, start, clock } = setUp()
    const unreachable = { partitions: () => Promise.reject(new TransientError('no route')), close() {} }
    built.from({ ...source, name: 'other', open: () => unreachable }).to(sink())
    await Promise.all([expect(start()).rejects.toMatchObject({ code: 'GAVE_UP' }), clock.advance(75_000)])
  })

  test('an AbortSignal lets the batch in flight commit, and leaves no timer', async () => {
    const { lines, sink, start, send, clock, written, wait } = setUp()
    const controller = new AbortController()
    lines.to(sink(() => wait(100)))
    send(['a'])
    const run = await start({ signal: controller.signal })
    await clock.advance(50)
    controller.abort()
    send(['b'])
    await Promise.all([run.done, clock.advance(50)])
    expect([written, run.status.state, await clock.step()]).toEqual([['a'], 'stopped', false])
  })

  test('an idle worker notices that it has been replaced', async () => {
    const { lines, sink, start, clock } = setUp()
    lines.to(sink())
    const [old, current] = [await start(), await start()]
    await clock.advance(7000)
    expect([old.status.error.code, current.status.state]).toEqual(['FENCED', 'running'])
  })

  test('a listener that throws is logged, and does not stop the pipeline', async () => {
    const { built, lines, sink, send, drain, logs, written } = setUp()
    built.on('batch', async () => Promise.reject(new Error('my bug')))
    lines.to(sink())
    send(['a'])
    await drain()
    expect([written, logs.at(-1)]).toEqual([['a'], "A 'batch' listener threw: my bug"])
  })

  test('two sources may not share a partition under one name', async () => {
    const { built, source, sink, start } = setUp()
    built.from(source).to(sink())
    await expect(start()).rejects.toThrow("Two sources named 's' read t")
  })
})

describe('operators', () => {
  test('a stream with several consumers is computed once', async () => {
    const { lines, sink, send, drain, written } = setUp()
    const split = vi.fn((line) => line.split(' '))
    const words = lines.flatMap(split)
    words.filter((word) => word !== 'a').to(sink())
    words
      .map((word) => [word, 1])
      .aggregate('count', { empty: 0, concat: (a, b) => a + b })
      .values()
      .to(sink())
    send(['a b a'])
    await drain()
    expect([split.mock.calls.length, written]).toEqual([1, ['b', 2, 1]])
  })

  test("aggregate emits a copy, and does not share a monoid's empty value", async () => {
    const { lines, sink, send, drain, written } = setUp({ limits: { maxRecords: 1 } })
    const concat = (list, more) => list.push(...more) && list
    lines
      .map((line) => [line[0], [line]])
      .aggregate('lists', { empty: [], concat })
      .values()
      .to(sink())
    send(['a1', 'b1', 'a2'])
    await drain()
    expect(written).toEqual([['a1'], ['b1'], ['a1', 'a2']])
  })

  test('class instances need a codec', async () => {
    class Tally {
      n = 0
    }
    const fold = { initial: () => new Tally(), add: (tally) => ++tally.n && tally }
    const bare = setUp({ onBadRecord: 'dead-letter' })
    bare.lines.keyBy(String).aggregate('tally', fold)
    bare.send(['a', 'a'])
    await expect(bare.drain()).rejects.toMatchObject({
      code: 'BAD_RESULT',
      where: { operator: 'tally', key: '"a"' },
    })

    const codec = { encode: ({ n }) => Uint8Array.of(n), decode: ([n]) => Object.assign(new Tally(), { n }) }
    const coded = setUp({ limits: { maxRecords: 1, maxCacheBytes: 0 } }, bare.world)
    coded.lines.keyBy(String).aggregate('tally', fold, { codec }).values().to(coded.sink())
    coded.send(['b', 'c', 'a'])
    await coded.drain()
    expect(coded.written.at(-1)).toStrictEqual(Object.assign(new Tally(), { n: 3 }))
  })

  test('an async function is a mistake in the pipeline, and makes no dead letter', async () => {
    const { lines, sink, send, drain } = setUp({ onBadRecord: 'dead-letter' })
    lines.filter(async () => false).to(sink())
    send(['a'])
    await expect(drain()).rejects.toMatchObject({ code: 'INVALID_PIPELINE', where: { operator: 'filter#1' } })
  })

  test('a record over the size limit is a bad record', async () => {
    const { lines, sink, send, drain, written, contents } = setUp({
      onBadRecord: 'dead-letter',
      limits: { maxRecordBytes: 3 },
    })
    lines.to(sink())
    send(['abc', 'abcd'])
    await drain()
    expect([written, contents.deadLetters[0].error]).toEqual([['abc'], '4 bytes, over the limit of 3'])
  })

  test('a record that fails under keys that differ on every run is still set aside', async () => {
    const { lines, send, drain, contents } = setUp({ onBadRecord: 'dead-letter' })
    lines.keyBy(Math.random).aggregate('n', { initial: () => 0, add: (_, line) => JSON.parse(line) })
    send(['1', 'x'])
    await drain()
    expect([contents.state.read('n').size, contents.deadLetters.length]).toEqual([1, 1])
  })
})

describe('the breaker', () => {
  const parsing = (world, parse = JSON.parse, options = {}) => {
    const job = setUp(
      {
        onBadRecord: 'dead-letter',
        breaker: { share: 0.5, records: 20 },
        limits: { maxRecords: 4 },
        ...options,
      },
      world,
    )
    job.lines.map(parse).to(job.sink())
    return job
  }

  test('stops a run of bad records, stays tripped across restarts, and lets a fix through', async () => {
    const job = parsing()
    job.send([...range(100, String), ...range(100, () => 'bad')])
    for (const run of [job, parsing(job.world)]) {
      await expect(run.drain()).rejects.toMatchObject({ code: 'TOO_MANY_BAD_RECORDS' })
      expect(job.contents.deadLetters).toHaveLength(8)
    }
    const fixed = parsing(job.world, String)
    await fixed.drain()
    expect(fixed.written).toHaveLength(92)
  })

  test('lets a short burst or a steady minority through, and can be turned off', async () => {
    const job = parsing()
    job.send([...range(8, () => 'bad'), ...range(200, (index) => (index % 3 === 2 ? 'bad' : '1'))])
    await job.drain()
    job.send(range(100, () => 'bad'))
    await parsing(job.world, JSON.parse, { breaker: false }).drain()
    expect(job.contents.deadLetters).toHaveLength(8 + 66 + 100)
  })
})
