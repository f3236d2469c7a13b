import { testPipeline } from '@onceward/testkit'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  anyPair,
  anyScenario,
  define,
  forAll,
  groups,
  inAnyOrder,
  jsonSource,
  observed,
  play,
  range,
  send,
  sink,
  sum,
} from '../../support/memory-pipelines.js'

const total = { initial: () => 0, add: (a, b) => a + b }
const scenarios = anyScenario(anyPair, 10)
const timedPairs = (run) =>
  run.outputBatches('seen').flatMap(({ time, items }) => items.map(([key, value]) => ({ time, key, value })))

test('aggregate emits the running result of the keys with input, and forgets a key after its ttl', () =>
  forAll(scenarios, async (scenario) => {
    const { run } = await play(
      observed((input) => input.aggregate('s', total, { ttl: '1500ms' })),
      scenario,
    )
    const state = new Map()
    const expected = run.outputBatches('seen').map(({ time, items }) =>
      groups(items).map(([key, values]) => {
        const before = state.get(key)?.expires > time ? state.get(key).total : 0
        state.set(key, { total: before + sum(values), expires: time + 1500 })
        return [key, state.get(key).total]
      }),
    )
    expect(run.outputBatches('out').map(({ items }) => items)).toEqual(expected)
    await run.advance('1s')
    expect(run.state('s')).toEqual([])
  }))

test('updateStateByKey sees every key in every batch, from its initial state on', () =>
  forAll(scenarios, async (scenario) => {
    const update = (values, state = 0) => (state + sum(values) > 3 ? state + sum(values) - 3 : undefined)
    const initialState = () => [
      ['a', 10],
      ['z', 7],
    ]
    const build = (input) =>
      input.updateStateByKey('s', update, { initialState }).transform((all) => [inAnyOrder(all)])
    const { run } = await play(observed(build, { trigger: { every: '1s' } }), scenario)
    const inputAt = new Map(run.outputBatches('seen').map(({ time, items }) => [time, items]))
    let state = initialState()
    expect(run.output('out').length).toBeGreaterThan(scenario.steps.length)
    for (const { time, items } of run.outputBatches('out')) {
      const [before, input] = [new Map(state), new Map(groups(inputAt.get(time) ?? []))]
      state = [...new Set([...before.keys(), ...input.keys()])]
        .map((key) => [key, update(input.get(key) ?? [], before.get(key))])
        .filter(([, value]) => value)
      expect(items).toEqual([inAnyOrder(state)])
    }
  }))

test('mapWithState maps each pair, with initial state, removal, timeouts and snapshots', () =>
  forAll(scenarios, async (scenario) => {
    const fn = (key, value, state) => {
      if (state.isTimingOut()) return `${key} timed out at ${state.get()}`
      if (value === 9) state.remove()
      else state.update((state.exists() ? state.get() : 0) + value)
      return value === 1 ? undefined : `${key}=${state.get()}`
    }
    const build = (input) => {
      const mapped = input.mapWithState('s', fn, {
        timeout: '1500ms',
        initialState: async () => [['a', 100]],
      })
      mapped
        .stateSnapshots()
        .transform((all) => [inAnyOrder(all)])
        .to(sink('snapshots'))
      return mapped
    }
    const { run, sent } = await play(observed(build), scenario)
    await run.advance('5s')

    const state = new Map([
      ['a', { total: 100, at: sent[0] ? run.now - 1000 * (scenario.steps.length + 5) : 0 }],
    ])
    const expected = { out: [], snapshots: [] }
    const timeOut = (now) => {
      for (const [key, { total, at }] of state)
        if (now - at > 1500 && state.delete(key)) expected.out.push(`${key} timed out at ${total}`)
    }
    for (const { time, items } of run.outputBatches('seen')) {
      timeOut(time)
      for (const [key, value] of items) {
        value === 9
          ? state.delete(key)
          : state.set(key, { total: (state.get(key)?.total ?? 0) + value, at: time })
        if (value !== 1) expected.out.push(`${key}=${state.get(key)?.total}`)
      }
      expected.snapshots.push(inAnyOrder([...state].map(([key, { total }]) => [key, total])))
    }
    timeOut(run.now)
    const byKey = (lines) => lines.toSorted((a, b) => a[0].localeCompare(b[0]))
    expect([byKey(run.output('out')), run.output('snapshots'), run.state('s')]).toEqual([
      byKey(expected.out),
      expected.snapshots,
      [],
    ])
  }))

test('dedupe keeps the first item of a key until its ttl is over', () =>
  forAll(scenarios, async (scenario) => {
    const { run } = await play(
      observed((input) => input.dedupe('s', { key: ([key]) => key, ttl: '2500ms' })),
      scenario,
    )
    const firstAt = new Map()
    const kept = timedPairs(run).filter(
      ({ key, time }) => !(time < firstAt.get(key) + 2500) && firstAt.set(key, time),
    )
    expect(run.output('out')).toEqual(kept.map(({ key, value }) => [key, value]))
    await run.advance('2s')
    expect(run.state('s')).toEqual([])
  }))

test.for([
  ['its record', 'as-of'],
  ['the end of its batch', 'latest'],
])("joinTable gives each item its key's row as of %s, with rows: '%s'", ([, option]) =>
  forAll(scenarios, async (scenario) => {
    const isChange = ([, value]) => value > 4
    const build = (input) =>
      input
        .filter((pair) => !isChange(pair))
        .joinTable(
          's',
          input.filter(isChange).mapValues((n) => (n === 9 ? null : { n })),
          { rows: option },
        )
    const { run } = await play(observed(build), scenario)
    const rows = new Map()
    const batches =
      option === 'latest' ? run.outputBatches('seen') : run.output('seen').map((pair) => ({ items: [pair] }))
    const expected = batches.flatMap(({ items }) => {
      for (const [key, n] of items.filter(isChange)) rows.set(key, n === 9 ? undefined : { n })
      return items.filter((pair) => !isChange(pair)).map(([key, value]) => [key, [value, rows.get(key)]])
    })
    expect(run.output('out')).toEqual(expected)
  }),
)

test('runningTop ranks all keys by their latest values, which may fall or go', () =>
  forAll(
    anyScenario(fc.tuple(fc.constantFrom(...'abcdefg'), fc.option(fc.integer({ min: -3, max: 3 })))),
    async (scenario) => {
      const { run } = await play(
        observed((input) => input.runningTop('s', { count: 3, by: (n) => n })),
        scenario,
      )
      const latest = new Map()
      const expected = run.outputBatches('seen').map(({ items }) => {
        for (const [key, value] of items) latest.set(key, value)
        return [...latest]
          .filter(([, value]) => value !== null)
          .sort((a, b) => b[1] - a[1] || a[0].localeCompare(b[0]))
          .slice(0, 3)
      })
      expect(run.output('out')).toEqual(expected)
    },
  ))

describe('process', () => {
  test('fires each wall timer once, on time and with no input, unless it was deleted', () =>
    forAll(scenarios, async (scenario) => {
      const options = {
        onItem(value, context) {
          if (context.state) context.deleteTimer('wall', context.state.due)
          context.state ??= { total: 0 }
          context.state.total += value
          context.state.due = context.now + 1500
          context.setTimer('wall', context.state.due)
        },
        onTimer({ time }, context) {
          context.emit([context.key, context.state.total, time, context.now - time < 10])
          context.state = undefined
        },
      }
      const { run } = await play(
        observed((input) => input.process('s', options)),
        scenario,
      )
      await run.advance('2s')
      const runs = []
      for (const { key, value, time } of timedPairs(run)) {
        const open = runs.find((each) => each[0] === key && each[2] > time)
        if (open) Object.assign(open, [key, open[1] + value, time + 1500])
        else runs.push([key, value, time + 1500, true])
      }
      expect([inAnyOrder(run.output('out')), run.state('s'), run.state('s/wall-timers')]).toEqual([
        inAnyOrder(runs),
        [],
        [],
      ])
    }))

  test('leaves no timer or state of a record that fails, and applies its ttl', async () => {
    const onItem = (value, context) => {
      context.setTimer('wall', context.now + 1000 * value)
      context.state = [...(context.state ?? []), value]
      if (value === 2) throw new Error('no')
    }
    const run = testPipeline(
      define((input) =>
        input.process('s', {
          onItem,
          onTimer: (_, context) => context.emit(context.state ?? 'gone'),
          ttl: '5s',
        }),
      ),
    )
    await send(run, [
      ['a', 1],
      ['a', 2],
      ['a', 9],
    ])
    await run.advance('1m')
    expect([run.output('out'), run.state('s'), run.deadLetters.length]).toEqual([[[1, 9], 'gone'], [], 1])
  })

  test('spreads a great many timers over batches, in order of time', { tags: 'slow' }, async () => {
    const options = {
      onItem: (n, context) => context.setTimer('wall', context.now + 1000 + (n % 7)),
      onTimer: ({ time }, context) => context.emit(time),
    }
    const run = testPipeline(define((input) => input.keyBy((n) => n).process('s', options)))
    await send(run, range(25_000))
    await run.restart({ after: '1h' })
    expect(run.outputBatches('out').map(({ items }) => items.length)).toEqual([20_000, 5000])
    expect(run.output('out')).toEqual(run.output('out').toSorted((a, b) => a - b))
  })
})

describe('an upgrade', () => {
  const windowed = (input, size = '1m', name = 'w') =>
    input.eventTime('t', { time: () => 0 }).eventWindow(name, total, { tumbling: size })
  async function upgrade(before, after) {
    const run = testPipeline(define(before))
    await send(run, [['a', 1]])
    await run.restart({ pipeline: define(after) })
    await send(run, [['a', 2]], { topic: 'in' })
    return run
  }

  test('resumes after a stateless step, a new source, a new operator or a ttl', async () => {
    const after = (input, built) =>
      built
        .from(jsonSource('first'))
        .union(input)
        .mapValues((n) => 10 * n)
        .dedupe('new', { key: String, ttl: '1s' })
        .aggregate('s', total, { ttl: '1h' })
    expect((await upgrade((input) => input.aggregate('s', total), after)).state('s')).toEqual([['a', 21]])
  })

  test.for([
    [
      'a rename',
      (input) => windowed(input, '1m', 'renamed'),
      'no operator of that name.*onceward state rename',
    ],
    [
      "a window's size",
      (input) => windowed(input, '2m'),
      'its window was tumbling 60000ms and is now tumbling 120000ms.*reset',
    ],
    ['another kind', (input) => input.eventTime('t', { time: () => 0 }).aggregate('w', total), 'it is now a'],
  ])('stops at %s', ([, after, message]) =>
    expect(upgrade((input) => windowed(input), after)).rejects.toMatchObject({
      code: 'INCOMPATIBLE_STATE',
      message: expect.stringMatching(message),
    }),
  )

  test('migrates state to a new version, and refuses one with no migrate or a lower one', async () => {
    const first = (input) => input.aggregate('s', total)
    const second = (options) => (input) =>
      input.aggregate('s', { initial: () => [], add: (list, n) => [...list, n] }, { version: 2, ...options })
    const run = await upgrade(first, second({ migrate: (old, from) => [`v${from}`, old] }))
    await run.restart()
    expect(run.state('s')).toEqual([['a', ['v1', 1, 2]]])
    await expect(run.restart({ pipeline: define(first) })).rejects.toThrow('Run the newer code')
    await expect(upgrade(first, second())).rejects.toThrow('migrate function')
  })

  test("applies a codec and a migration to each of a window's values", async () => {
    const codec = { encode: (n) => Uint8Array.of(n), decode: ([n]) => n }
    const build = (options) => (input) =>
      input.reduceByKeyAndWindow('w', total.add, { length: '1m', slide: '1s', codec, ...options })
    const run = await upgrade(build(), build({ version: 2, migrate: (old) => 100 * old }))
    await run.advance('1s')
    expect(run.output('out').at(-1)).toEqual(['a', 102])
  })
})
