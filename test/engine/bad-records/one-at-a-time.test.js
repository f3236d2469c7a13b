// Cases of "batching is invisible" whose right result is worked out by hand. `pipelines/` draws such cases at random.

import { testPipeline } from '@onceward/testkit'
import { describe, expect, test } from 'vitest'
import { define, jsonSource, range, send, sink, T0 } from '../../support/memory-pipelines.js'

const count = { initial: () => 0, add: (n) => n + 1, merge: (a, b) => a + b }
const timed = (input) =>
  input.eventTime('t', { time: ({ at }) => at, idleAfter: false }).keyBy(({ key = 'a' }) => key)
const startAndValue = ({ start, value }) => [+start, value]
const at = (...times) => times.map((time) => ({ at: time }))
const onePartition = (build, options) => testPipeline(define(build), { partitions: 1, ...options })

describe.for([1, 3, 1000])('in batches of %i', (maxRecords) => {
  test('timers that set the next fire in order of time, and fill each window once', async () => {
    const ticks = (input) =>
      timed(input).process('tick', {
        onItem(item, context) {
          if (!context.state) for (const time of [item.at + 10, item.at + 35]) context.setTimer('event', time)
          context.state = true
        },
        onTimer({ time }, context) {
          context.emit(['a', time])
          if (time % 10 === 0 && time < 190) context.setTimer('event', time + 10)
        },
      })
    const run = onePartition(
      (input) => {
        const fired = ticks(input)
        fired.values().to(sink('fired'))
        return fired.eventWindow('w', count, { tumbling: '100ms' }).map(startAndValue)
      },
      { maxRecords },
    )
    await send(run, at(0, 5, 120, 250))
    expect(run.output('fired')).toEqual([10, 20, 30, 35, ...range(16, (index) => 40 + 10 * index)])
    expect(run.output('out')).toEqual([
      [0, 10],
      [100, 10],
    ])
  })

  test('a deadline passes before the payment that misses it, and process() sees the watermark', async () => {
    const run = onePartition(
      (input) =>
        timed(input).process('p', {
          onItem(item, context) {
            if (item.orders) context.setTimer('event', item.at + 60)
            if (item.pays) context.deleteTimer('event', 60)
            context.emit(['item', item.at, context.watermark])
          },
          onTimer: ({ time }, context) => context.emit(['missed', time, context.watermark]),
        }),
      { maxRecords },
    )
    await send(run, [
      { at: 0, orders: true },
      { at: 70, key: 'b' },
      { at: 80, pays: true },
    ])
    expect(run.output('out')).toEqual([
      ['item', 0, Number.NEGATIVE_INFINITY],
      ['item', 70, 0],
      ['missed', 60, 70],
      ['item', 80, 70],
    ])
  })

  const overdue = {
    onItem: (item, context) => context.setTimer('event', item.at),
    onTimer: (_timer, context) => context.emit({ key: 'a' }),
  }
  test.for([
    [
      'a window with lateness',
      (keyed) => keyed.eventWindow('first', count, { tumbling: '10ms', allowedLateness: '1s' }),
    ],
    [
      'a session with lateness',
      (keyed) => keyed.eventWindow('first', count, { session: '5ms', allowedLateness: '1s' }),
    ],
    ['a timer in the past', (keyed) => keyed.process('first', overdue)],
  ])('a late result of %s is late for the next window', async ([, first]) => {
    const run = onePartition(
      (input) => {
        const results = first(timed(input))
          .keyBy(() => 'all')
          .eventWindow('second', count, { tumbling: '100ms' })
        results.late().to(sink('late'))
        return results.map(startAndValue)
      },
      { maxRecords },
    )
    await send(run, at(1, 21, 150, 41, 300))
    expect(run.output('out')).toEqual([
      [0, 2],
      [100, 1],
    ])
    expect(run.output('late')).toHaveLength(1)
  })

  const joined = (options) =>
    testPipeline(
      define((input, built) =>
        input
          .keyBy(() => 'a')
          .joinTable(
            'prices',
            built.from(jsonSource('prices')).keyBy(() => 'a'),
            options,
          )
          .values(),
      ),
      { maxRecords },
    )
  const history = [
    { topic: 'in', timestamp: 5, value: 1 },
    ...range(40, (index) => ({ topic: 'prices', partition: 0, timestamp: 10 + index, value: 100 + index })),
    { topic: 'in', timestamp: 30, value: 2 },
    { topic: 'in', timestamp: 99, value: 3 },
  ]

  test("joinTable gives the row at the timestamp of the item's record", async () => {
    const run = joined()
    await run.send(history)
    expect(run.output('out')).toEqual([
      [1, undefined],
      [2, 120],
      [3, 139],
    ])
  })

  test('joinTable takes items with no timestamp after the table', async () => {
    const run = joined()
    await run.send([...history.slice(1, -2), { topic: 'in', timestamp: -1, value: 1 }])
    expect([run.output('out'), run.warnings]).toEqual([[[1, 139]], []])
  })

  test("joinTable with rows: 'latest' reads the table to its end first", async () => {
    const run = joined({ rows: 'latest' })
    await run.send(history)
    expect(run.output('out').sort()).toEqual([
      [1, 139],
      [2, 139],
      [3, 139],
    ])
  })

  test("the record that makes an aggregate's result fail is the dead letter", async () => {
    const run = onePartition(
      (input) =>
        input
          .keyBy(() => 'a')
          .aggregate('sum', { initial: () => 0, add: (sum, n) => sum + n })
          .map(([, sum]) => {
            if (sum > 100) throw new Error('too much')
            return sum
          }),
      { maxRecords },
    )
    await send(run, [1, 2, 3, 4, 500, 5, 99, 6])
    expect([run.output('out').at(-1), run.deadLetters.map(({ offset }) => offset)]).toEqual([21, [4n, 6n]])
  })
})

test('joinTable warns of an item whose row has a later timestamp, unless the choice was made', async () => {
  const warningsWith = async (options) => {
    const run = testPipeline(
      define((input, built) =>
        input
          .keyBy(() => 'a')
          .joinTable(
            'j',
            built.from(jsonSource('rows')).keyBy(() => 'a'),
            options,
          ),
      ),
    )
    await run.send([
      { topic: 'in', timestamp: 1, value: 1 },
      { topic: 'rows', timestamp: 2, value: 2 },
    ])
    return run.warnings
  }
  expect([await warningsWith({}), await warningsWith({ rows: 'as-of' })]).toEqual([
    [expect.stringContaining("rows: 'latest'")],
    [],
  ])
})

test('with no dead letters, a refused result of an aggregate names the record at fault', async () => {
  const build = (input) =>
    input
      .keyBy(() => 'a')
      .aggregate('sum', count)
      .map(([, n]) => (n < 3 ? n : JSON.parse('{')))
  await expect(send(testPipeline(define(build, { onBadRecord: 'stop' })), range(5))).rejects.toMatchObject({
    code: 'BAD_RESULT',
    where: { key: '"a"', topic: 'in', partition: 0, offset: 2n },
  })
})

test('a window that fails as it closes is not blamed on the record that closes it', async () => {
  const run = onePartition((input) =>
    timed(input)
      .eventWindow('w', count, { tumbling: '10ms' })
      .map(() => JSON.parse('{')),
  )
  await expect(send(run, at(1, 20))).rejects.toMatchObject({ code: 'BAD_RESULT' })
  expect(run.deadLetters).toEqual([])
})

test('copies of a record that fails behind dedupe and mapAsync cost one call each', async () => {
  let calls = 0
  const run = onePartition((input) =>
    input
      .dedupe('seen', { key: (id) => id, ttl: '1h' })
      .mapAsync(async (id) => (++calls && id < 0 ? JSON.parse('{') : id)),
  )
  await send(
    run,
    range(550, (index) => (index % 11 === 0 ? -1 : index)),
  )
  expect([run.output('out').length, run.deadLetters.length, calls]).toEqual([500, 50, 550])
})

describe('with more timers due than a batch takes on', () => {
  test('a chain of them goes on in later batches, and the window behind it waits', async () => {
    const chain = {
      onItem: (item, context) => item.at === 0 && context.setTimer('event', 0),
      onTimer({ time }, context) {
        context.emit(['a', time])
        if (time < 149_999) context.setTimer('event', time + 1)
      },
    }
    const run = onePartition((input) =>
      timed(input).process('p', chain).eventWindow('w', count, { tumbling: '75s' }).map(startAndValue),
    )
    await send(run, at(0, 200_000))
    expect(run.batches.length).toBeGreaterThan(1)
    expect(run.output('out')).toEqual([
      [0, 75_000],
      [75_000, 75_000],
    ])
  })

  test('a key with a long chain of them catches up before its item', async () => {
    const daily = {
      onItem: (item, context) => (item.at === 0 ? context.setTimer('event', 1) : context.emit(context.state)),
      onTimer({ time }, context) {
        context.state = time
        context.setTimer('event', time + 1)
      },
    }
    const run = onePartition((input) => timed(input).process('p', daily))
    await send(run, [{ at: 0 }, { at: 120_000, key: 'b' }, { at: 120_000 }])
    expect(run.output('out')).toEqual([undefined, 120_000])
  })

  test('those of another branch do not wait', { tags: 'slow' }, async () => {
    const deadline = {
      onItem: (item, context) => (item.at === 0 ? context.setTimer('event', 70) : context.emit('paid')),
      onTimer: (_timer, context) => context.emit('expired'),
    }
    const run = onePartition((input) => {
      const keyed = timed(input)
      keyed.eventWindow('w', count, { tumbling: '10ms' })
      return keyed.filter(([key]) => key === 'a').process('p', deadline)
    })
    await send(run, [{ at: 0 }, ...range(21_000, (key) => ({ at: 0, key }))])
    await send(run, [{ at: 100, key: 'b' }, { at: 101 }])
    expect(run.output('out')).toEqual(['expired', 'paid'])
  })

  test("each key's timer still fires before its next item", { tags: 'slow' }, async () => {
    const options = {
      onItem(item, context) {
        if (item.at === 0) context.setTimer('event', 10)
        else if (item.at === 30) context.emit(context.state)
      },
      onTimer(_timer, context) {
        context.state = 'fired'
      },
    }
    const run = onePartition((input) => timed(input).process('p', options))
    await send(
      run,
      range(21_000, (index) => ({ at: 0, key: 10_000 + index })),
    )
    await send(run, [{ at: 20 }, { at: 30, key: 30_999 }])
    expect(run.output('out')).toEqual(['fired'])
  })
})

test.for([
  ['Kafka timestamps in seconds', { value: { at: T0 }, timestamp: T0 / 1000 }, /timestamps in seconds, or 0/],
  ['Kafka timestamps of 0', { value: { at: T0 }, timestamp: 0 }, /timestamps in seconds, or 0/],
  ['event times in microseconds', { value: { at: T0 * 1000 } }, /microseconds/],
])('a watermark that cannot move for %s is warned of once', async ([, record, cause]) => {
  const run = onePartition((input) => timed(input).eventWindow('w', count, { tumbling: '1m' }))
  await run.send([record, { value: { at: 5 } }])
  expect(run.warnings).toEqual([])
  for (const _ of range(2)) await run.send([record, record])
  expect(run.warnings).toEqual([expect.stringMatching(cause)])
})

test.for([
  ['aggregate', (keyed) => keyed.aggregate('first', count), true],
  ["emit: 'update'", (keyed) => keyed.eventWindow('first', count, { tumbling: '1s', emit: 'update' }), true],
  [
    'a window with lateness',
    (keyed) => keyed.eventWindow('first', count, { tumbling: '1s', allowedLateness: '1s' }),
    true,
  ],
  ['a window that is emitted once', (keyed) => keyed.eventWindow('first', count, { tumbling: '1s' }), false],
])('adding up the results of %s is warned of if they are revised', async ([, first, warns]) => {
  const built = define((input) =>
    first(timed(input))
      .keyBy(() => 'all')
      .aggregate('second', count),
  )
  const run = testPipeline(built)
  await run.advance('1s')
  const expected = warns
    ? [expect.stringMatching(/'second' adds up the results of 'first'.*Changing tables/)]
    : []
  expect([built.describe().warnings ?? [], run.warnings]).toEqual([expected, expected])
})
