import { testPipeline } from '@onceward/testkit'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  anyScenario,
  define,
  forAll,
  groups,
  inAnyOrder,
  play,
  range,
  send,
  sink,
  sum,
  T0,
} from '../../support/memory-pipelines.js'

// Event times are small numbers of milliseconds, so a minute of idleness closes everything.
const DELAY = 5
const total = { initial: () => 0, add: (a, { n }) => a + n, merge: (a, b) => a + b }
const anyEvent = fc.record({
  key: fc.constantFrom('a', 'b'),
  partition: fc.nat(1),
  step: fc.integer({ min: -9, max: 12 }),
  n: fc.integer({ min: 1, max: 9 }),
})
const timed = (input, options) =>
  input.eventTime('t', { time: ({ at }) => at, maxDelay: `${DELAY}ms`, ...options }).keyBy(({ key }) => key)
const row = ({ key, start, end, value }) => [key, start.getTime(), end.getTime(), value]

/** Plays events whose times wander upwards. Each comes back with its partition's watermark before it. */
async function playEvents(build, scenario) {
  const clocks = [0, 0].map(() => ({ at: 0, latest: Number.NEGATIVE_INFINITY }))
  const events = []
  const recordOf = ({ key, partition, step, n }) => {
    const clock = clocks[partition]
    clock.at += step
    events.push({ id: events.length, key, n, at: clock.at, watermark: clock.latest - DELAY })
    clock.latest = Math.max(clock.latest, clock.at)
    return { partition, value: events.at(-1) }
  }
  const withLate = (input) => {
    const results = build(timed(input))
    results.late?.().to(sink('late'))
    return results
  }
  const { run } = await play(define(withLate), scenario, recordOf)
  await run.advance('2m')
  expect(run.state('w')).toEqual([])
  return { run, events }
}

const expectLate = (run, events, idOf = ([, { id }]) => id) =>
  expect(inAnyOrder(run.output('late').map(idOf))).toEqual(inAnyOrder(events.map(({ id }) => id)))

/** What a table keyed by key and bounds would hold. */
function finalRows(results) {
  const rows = new Map()
  for (const result of results) {
    for (const old of result.replaces ?? [])
      expect(rows.delete(String(row({ ...result, ...old }).slice(0, 3)))).toBe(true)
    rows.set(String(row(result).slice(0, 3)), row(result))
  }
  return inAnyOrder([...rows.values()])
}

describe.for([
  ['close', 0],
  ['close', 4],
  ['update', 0],
  ['update', 4],
])('emitting on %s with a lateness of %i ms', ([emit, lateness]) => {
  const check = (shape, model) =>
    forAll(anyScenario(anyEvent), async (scenario) => {
      const { run, events } = await playEvents(
        (keyed) => keyed.eventWindow('w', total, { ...shape, emit, allowedLateness: `${lateness}ms` }),
        scenario,
      )
      const { rows, late } = model(events)
      expect(finalRows(run.output('out'))).toEqual(inAnyOrder(rows))
      if (emit === 'close' && lateness === 0) expect(run.output('out')).toHaveLength(rows.length)
      expectLate(run, late)
    })

  const fixed = (size, every) => (events) => {
    const startsOf = ({ at, watermark }) =>
      range(400, (index) => (index - 200) * every).filter(
        (start) => start <= at && at < start + size && start + size + lateness > watermark,
      )
    const members = groups(
      events.flatMap((event) => startsOf(event).map((start) => [`${event.key} ${start}`, event.n])),
    )
    const rows = members.map(([name, values]) => [
      name[0],
      Number(name.slice(2)),
      Number(name.slice(2)) + size,
      sum(values),
    ])
    return { rows, late: events.filter((event) => startsOf(event).length === 0) }
  }

  test('tumbling windows equal a plain grouping', () => check({ tumbling: '10ms' }, fixed(10, 10)))
  test('hopping windows equal a plain grouping', () => check({ hopping: '10ms', every: '4ms' }, fixed(10, 4)))
  test('session windows equal runs of sorted events', () =>
    check({ session: '6ms' }, (events) => {
      const late = events.filter(({ at, watermark }) => at + lateness < watermark)
      const rows = []
      for (const { key, at, n } of events
        .filter((event) => !late.includes(event))
        .sort((a, b) => a.at - b.at)) {
        const open = rows.find((each) => each[0] === key && at < each[2])
        if (open) Object.assign(open, [key, open[1], at + 6, open[3] + n])
        else rows.push([key, at, at + 6, n])
      }
      return { rows, late }
    }))
})

test.for(['inner', 'left', 'right', 'full'])('an %s interval join equals a nested loop', (type) =>
  forAll(anyScenario(anyEvent), async (scenario) => {
    const side = (keyed, odd) => keyed.filter(([, { n }]) => n % 2 === odd).mapValues(({ id }) => id)
    const { run, events } = await playEvents(
      (keyed) => side(keyed, 0).intervalJoin('w', side(keyed, 1), { before: '3ms', after: '8ms', type }),
      scenario,
    )
    const late = events.filter(({ at, watermark }) => at < watermark)
    const [lefts, rights] = [0, 1].map((odd) =>
      events.filter((event) => event.n % 2 === odd && !late.includes(event)),
    )
    const match = (left, right) =>
      left.key === right.key && right.at >= left.at - 3 && right.at <= left.at + 8
    const expected = [
      ...lefts.flatMap((left) =>
        rights.filter((right) => match(left, right)).map((right) => [left.key, [left.id, right.id]]),
      ),
      ...lefts
        .filter((left) => /left|full/.test(type) && !rights.some((right) => match(left, right)))
        .map(({ key, id }) => [key, [id, undefined]]),
      ...rights
        .filter((right) => /right|full/.test(type) && !lefts.some((left) => match(left, right)))
        .map(({ key, id }) => [key, [undefined, id]]),
    ]
    expect(inAnyOrder(run.output('out'))).toEqual(inAnyOrder(expected))
    expectLate(run, late, ([, [left, right]]) => left ?? right)
  }),
)

test('event timers fire once each, and never ahead of an item that is on time for them', () =>
  forAll(anyScenario(anyEvent), async (scenario) => {
    const options = {
      onItem({ at, watermark }, context) {
        if (at < (watermark ?? at)) return
        context.state = [...(context.state ?? []), context.eventTime]
        context.setTimer('event', at + 1)
      },
      onTimer({ time }, context) {
        context.emit([context.key, time, context.state.filter((at) => at === time - 1).length])
        const rest = context.state.filter((at) => at >= time)
        context.state = rest.length > 0 ? rest : undefined
      },
    }
    const { run, events } = await playEvents((keyed) => keyed.process('w', options), scenario)
    const onTime = groups(
      events
        .filter(({ at, watermark }) => at >= watermark)
        .map((event) => [`${event.key} ${event.at}`, event]),
    )
    expect(inAnyOrder(run.output('out'))).toEqual(
      inAnyOrder(onTime.map(([, all]) => [all[0].key, all[0].at + 1, all.length])),
    )
  }))

describe('the watermark', () => {
  const event = (second, n = 1) => ({ key: 'a', at: T0 + 1000 * second, n })
  const minutes = (options) =>
    define((input) =>
      timed(input, options)
        .eventWindow('w', total, { tumbling: '1m' })
        .map(({ start, value }) => [(start - T0) / 60_000, value]),
    )
  const startTime = T0 + 3_600_000

  test('is held by a backlog, and by an unwritten partition only until that is idle', async () => {
    const run = testPipeline(minutes({ idleAfter: '10s' }), { partitions: 3, maxRecords: 1, startTime })
    await send(run, [event(0)], { partition: 1 })
    await send(run, [event(30)])
    run.append([
      ...range(5, (i) => ({ partition: 0, value: event(200 + i) })),
      ...range(20, (i) => ({ partition: 1, value: event(1 + 3 * i) })),
    ])
    // Every partition has been quiet for longer than idleAfter, but two have a backlog.
    await run.restart({ after: '20s' })
    expect([run.output('out'), sum(run.batches.map(({ lateRecords }) => lateRecords))]).toEqual([[], 0])
    await send(run, [event(61)], { partition: 1 })
    expect(run.output('out')).toEqual([[0, 22]])
  })

  test('waits for a partition that has never been written until idleAfter has passed', async () => {
    const run = testPipeline(minutes({ idleAfter: '10s' }), { startTime })
    await send(run, [event(0)])
    await run.advance('9s')
    await send(run, [event(70)])
    expect(run.output('out')).toEqual([])
    await run.advance('1s')
    expect(run.output('out')).toEqual([[0, 1]])
  })

  test.for([
    ['next year', 365 * 86_400],
    ['half an hour past its own timestamp, in a backlog', 1800],
  ])('is not moved by a record dated %s', async ([, second]) => {
    const run = testPipeline(minutes(), { partitions: 1, startTime })
    await send(run, [event(0), event(second), event(1), event(2)], { timestamp: T0 })
    await send(run, [event(61), event(3)], { timestamp: T0 + 61_000 })
    expect([run.output('out'), run.batches.at(-1).lateRecords, run.batches.at(-1).watermark]).toEqual([
      [[0, 3]],
      1,
      T0 + 61_000 - DELAY,
    ])
  })

  test('is not moved by a bad record', async () => {
    const build = (input) =>
      timed(input)
        .filter(([, { n }]) => n.toFixed())
        .eventWindow('w', total, { tumbling: '1m' })
    const run = testPipeline(define(build), { partitions: 1, startTime })
    await send(run, [event(0), event(500, null), event(1), { key: 'a', at: 'soon' }])
    expect([run.state('w'), run.deadLetters.length]).toEqual([[[['a', T0], 2]], 2])
  })

  test('closes a window that was open at a crash, once, after a restart with no input', async () => {
    const run = testPipeline(minutes())
    await send(run, [event(0, 5)])
    run.crash('committed')
    await run.restart({ after: '5m' })
    await run.advance('1h')
    expect([run.output('out'), run.state('w')]).toEqual([[[0, 5]], []])
  })

  test('keeps a chained window open when the results left over end exactly at the watermark', {
    tags: 'slow',
  }, async () => {
    const count = { initial: () => 0, add: (n) => n + 1 }
    const seconds = (keyed, name) => keyed.eventWindow(name, count, { tumbling: '1s' })
    const build = (input) =>
      seconds(
        seconds(timed(input, { maxDelay: '0s' }), 'w').keyBy(() => 'all'),
        'all',
      )
    const run = testPipeline(define(build), { partitions: 1 })
    await send(
      run,
      range(21_000, (key) => ({ ...event(0), key })),
    )
    await send(run, [event(1)])
    expect(run.output('out').map(({ value }) => value)).toEqual([21_000])
  })

  test('lets chained windows see all results, even where those take several batches', {
    tags: 'slow',
  }, async () => {
    const count = { initial: () => 0, add: (n) => n + 1 }
    const build = (input) =>
      timed(input)
        .eventWindow('w', count, { tumbling: '1s' })
        .keyBy(() => 'all')
        .eventWindow('all', count, { tumbling: '1m' })
    const run = testPipeline(define(build), { partitions: 1 })
    await send(
      run,
      range(21_000, (key) => ({ ...event(0), key })),
    )
    await run.restart({ after: '5m' })
    expect(run.output('out').map(({ value }) => value)).toEqual([21_000])
  })
})

test.for([
  [{}, 'exactly one of'],
  [{ tumbling: '1m', session: '1m' }, 'exactly one of'],
  [{ tumbling: '0ms' }, 'longer than zero'],
  [{ hopping: '1m' }, 'every must be a duration'],
  [{ hopping: '1m', every: '2m' }, 'fall between windows'],
  [{ hopping: '1d', every: '1s' }, 'over 1000 windows'],
  [{ session: '1m' }, 'needs merge'],
])('the event window %j is refused when the pipeline is built', ([options, message]) => {
  expect(() =>
    define((input) => timed(input).eventWindow('w', { initial: () => 0, add: total.add }, options)),
  ).toThrow(message)
})

test('event times must come first, and before what needs them', () => {
  expect(() => define((input) => input.eventWindow('w', total, { tumbling: '1m' }))).toThrow(
    'needs event times',
  )
  expect(() => define((input) => timed(input.count()))).toThrow('each stem from one record')
})

test('a time may be ISO 8601 text, and one with no zone is a bad record', async () => {
  const run = testPipeline(
    define((input) => timed(input).eventWindow('w', total, { tumbling: '1s' }).map(row)),
  )
  const times = ['1970-01-01T01:00:02.5+01:00', '1970-01-01T00:00:02']
  await send(
    run,
    times.map((at) => ({ key: 'a', n: 1, at })),
  )
  await run.advance('2m')
  expect(run.output('out')).toEqual([['a', 2000, 3000, 1]])
  expect(run.deadLetters).toMatchObject([
    { error: expect.stringContaining(`with a zone, but is '${times[1]}'`) },
  ])
})

test('late items that nothing consumes are dropped with a warning, which is repeated every ten minutes', async () => {
  const run = testPipeline(
    define((input) => {
      const keyed = timed(input)
      keyed.eventWindow('kept', total, { tumbling: '10ms' }).late().to(sink('late'))
      return keyed.eventWindow('careless', total, { tumbling: '10ms' })
    }),
  )
  const sendAt = async (at, wait) => {
    await send(run, [{ key: 'a', n: 1, at }])
    await run.advance(wait)
    return run.warnings.length
  }
  expect([
    await sendAt(100, '1s'),
    await sendAt(1, '1s'),
    await sendAt(2, '10m'),
    await sendAt(3, '1s'),
  ]).toEqual([0, 1, 1, 2])
  expect(run.warnings[0]).toMatch(/careless.* drops items that are behind the watermark/)
})

test('a key whose state has expired keeps its timers, and one set in the past fires with its batch', async () => {
  const run = testPipeline(
    define((input) =>
      timed(input).process('p', {
        ttl: '5s',
        onItem({ at }, context) {
          context.state = at
          context.setTimer('wall', context.now + 10_000)
          if (at < 100) context.setTimer('event', at)
        },
        onTimer: ({ clock }, context) => context.emit([clock, context.state]),
      }),
    ),
    { partitions: 1 },
  )
  await send(
    run,
    [100, 1].map((at) => ({ key: 'a', at })),
  )
  await run.advance('1s')
  expect(run.output('out')).toEqual([['event', 1]])
  await run.advance('11s')
  expect(run.output('out').at(-1)).toEqual(['wall', undefined])
})
