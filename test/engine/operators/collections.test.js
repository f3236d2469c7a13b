// Maps and lists in `process()`, two inputs, and what a function may do with its state after emitting it.
import { listState, mapState, pipeline } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { testPipeline } from '@onceward/testkit'
import { MemoryStore } from '@onceward/testkit/internal'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Edits } from '../../../packages/core/dist/state/sub-keys/edits.js'
import { range } from '../../support/items.js'
import { anyScenario, define, forAll, jsonSource, play, send, sink } from '../../support/memory-pipelines.js'
import { tinyRuns } from '../../support/tiny-runs.js'

const small = (built) => reconfigure(built, () => ({ runTuning: tinyRuns() }))
const processing = (options) => small(define((input) => input.process('p', options)))

describe('a map and a list', () => {
  const subKey = fc.oneof(fc.constantFrom(1, 10, 'é', '😀', [1, 'x']), fc.nat(30))
  const anyCall = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(fc.constant('set'), subKey, fc.nat(9)) },
    { weight: 3, arbitrary: fc.tuple(fc.constant('push'), fc.nat(9)) },
    fc.tuple(fc.constant('churn'), fc.nat(20)),
    fc.tuple(fc.constantFrom('get', 'has', 'delete'), subKey),
    fc.tuple(fc.constant('at'), fc.integer({ min: -3, max: 3 })),
    fc.tuple(fc.constantFrom('shift', 'pop', 'shift', 'pop', 'clear map', 'clear list', 'fail')),
  )
  const anyRecord = fc.tuple(fc.constantFrom('a', 'ab'), fc.array(anyCall, { maxLength: 4 }))

  /** Gives each call's answer, and then all that the two hold. */
  function answers(calls, map, list) {
    const each = calls.map(([name, ...args]) => {
      if (name === 'fail') throw new Error('as asked')
      // Enough deleted entries that later reads jump over them.
      if (name === 'churn') {
        for (let key = args[0]; key < args[0] + 12; key++) map.delete(key)
        return [...map]
      }
      if (name.startsWith('clear')) return void { 'clear map': map, 'clear list': list }[name].clear()
      return (['set', 'get', 'has', 'delete'].includes(name) ? map : list)[name](...args)
    })
    return [each, [...map], [...list], list.length]
  }

  /** The same on plain arrays of `[key, value, expiry]`. */
  function modelOf(held, time, ttlMs) {
    const text = JSON.stringify
    for (const name of ['map', 'list']) held[name] = held[name].filter(([, , expiry]) => expiry > time)
    const without = (key) => held.map.filter(([other]) => text(other) !== text(key))
    const get = (key) => held.map.find(([other]) => text(other) === text(key))?.[1]
    const inOrder = (a, b) => Buffer.compare(Buffer.from(text(a[0])), Buffer.from(text(b[0])))
    const map = {
      get,
      has: (key) => get(key) !== undefined,
      set: (key, value) => void Object.assign(held, { map: [...without(key), [key, value, time + ttlMs]] }),
      delete: (key) => void Object.assign(held, { map: without(key) }),
      clear: () => held.map.splice(0),
      [Symbol.iterator]: () =>
        held.map
          .toSorted(inOrder)
          .map(([key, value]) => [key, value])
          .values(),
    }
    const list = {
      push: (value) => void held.list.push([null, value, time + ttlMs]),
      at: (index) => held.list.at(index)?.[1],
      shift: () => held.list.shift()?.[1],
      pop: () => held.list.pop()?.[1],
      clear: () => held.list.splice(0),
      get length() {
        return held.list.length
      },
      [Symbol.iterator]: () => held.list.map(([, value]) => value).values(),
    }
    return [map, list]
  }

  test('act as plain ones do, through crashes, bad records, merges and expiry', () =>
    forAll(fc.tuple(anyScenario(anyRecord), fc.constantFrom(undefined, 2500)), async ([scenario, ttlMs]) => {
      const [map, list] = [mapState('map'), listState('list')]
      const built = processing({
        collections: [map, list],
        ttl: ttlMs && `${ttlMs}ms`,
        onItem: (calls, context) => context.emit(answers(calls, context.map(map), context.list(list))),
      })
      const { run, sent } = await play(built, scenario)

      const model = new Map()
      const expected = sent.flatMap(({ item: [key, calls], time }) => {
        const held = structuredClone(model.get(key) ?? { map: [], list: [] })
        if (calls.some(([name]) => name === 'fail')) return []
        model.set(key, held)
        return [answers(calls, ...modelOf(held, time, ttlMs ?? Number.POSITIVE_INFINITY))]
      })
      expect(run.output('out')).toEqual(expected)
      expect(run.deadLetters).toHaveLength(sent.length - expected.length)
    }))

  test('decode and write only the entries that are touched', async () => {
    const calls = { encode: 0, decode: 0 }
    const codec = {
      encode: (n) => ++calls.encode && String(n),
      decode: (bytes) => ++calls.decode && Number(bytes),
    }
    const map = mapState('map', { codec })
    const run = testPipeline(
      processing({
        collections: [map],
        onItem(n, context) {
          const entries = context.map(map)
          if (n < 0) for (let key = 0; key < 500; key++) entries.set(key, 0)
          else entries.set(n, entries.get(n) + 1)
        },
      }),
    )
    await send(run, [['a', -1]])
    run.crash('read')
    Object.assign(calls, { encode: 0, decode: 0 })
    await send(run, [['a', 250]])
    expect(calls).toEqual({ encode: 1, decode: 1 })
    const [[key, value]] = run.state('p/map')
    expect([key, value.size, value.get(250)]).toEqual(['a', 500, 1])
  })

  test('migrate their values one by one, and keep what has expired dead when the ttl is removed', async () => {
    const version = (options) => {
      const list = listState('list', options)
      const onItem = (n, context) => {
        context.list(list).push(n)
        context.emit([...context.list(list)])
      }
      return processing({ collections: [list], onItem })
    }
    const run = testPipeline(version({ ttl: '10s' }))
    await send(run, [['a', 1]])
    await run.advance('8s')
    await send(run, [['a', 2]])
    await run.advance('4s')
    await run.restart({ pipeline: version({ version: 2, migrate: (old) => -old }) })
    await run.advance('1m')
    await send(run, [['a', 3]])
    expect(run.output('out').at(-1)).toEqual([-2, 3])
  })

  test.for([undefined, '30d'])('expire in order after a list gets a shorter ttl than %s', async (ttl) => {
    const version = (ttl) => {
      const list = listState('list', { ttl })
      const onItem = (n, context) => {
        const items = context.list(list)
        items.push(n)
        context.emit([items.length, [...items], items.at(0)])
      }
      return processing({ collections: [list], onItem })
    }
    const run = testPipeline(version(ttl))
    await send(run, [['a', 1]])
    await run.restart({ pipeline: version('1m') })
    for (const n of [2, 3, 4]) {
      await send(run, [['a', n]])
      await run.advance('40s')
    }
    expect(run.output('out').slice(2)).toEqual([
      [3, [1, 2, 3], 1],
      [2, [3, 4], 3],
    ])
  })

  test('may be removed from the code once their last item has expired', async () => {
    const list = listState('list', { ttl: '1m' })
    const onItem = (call, context) => void context.list(list)[call](1)
    const run = testPipeline(processing({ collections: [list], onItem }))
    await send(run, [['a', 'push']])
    await run.advance('50s')
    await send(run, [
      ['a', 'push'],
      ['a', 'pop'],
    ])
    await run.advance('20s')
    await run.restart({ pipeline: processing({ onItem: (item, context) => context.emit(item) }) })
    await send(run, [['a', 'last']])
    expect(run.output('out')).toEqual(['last'])
  })

  test.for([
    ['cleared', (map) => map.clear()],
    ['drained from the front', (map, n) => n > 300 && map.delete(map.entries().next().value[0])],
  ])('pass over deleted entries once in a batch, when a map is %s', async ([_title, remove]) => {
    const steps = vi.spyOn(Edits.prototype, 'firstFrom')
    onTestFinished(() => steps.mockRestore())
    const map = mapState('map')
    const onItem = (n, context) => {
      remove(context.map(map), n)
      context.map(map).set((n * 7919) % 10_007, n)
    }
    const run = testPipeline(define((input) => input.process('p', { collections: [map], onItem })))
    for (const first of [0, 500, 1000])
      await send(
        run,
        range(500, (n) => ['a', first + n]),
      )
    expect(steps.mock.calls.length).toBeGreaterThan(1000)
    expect(steps.mock.calls.length).toBeLessThan(40 * 1500)
  })

  test.for([
    ['is not among the collections', (context) => context.map(mapState('other'))],
    ['is of the other kind', (context, map) => context.list(map)],
    [
      'is kept for a later call',
      (context, map, kept) => (kept.push(context.map(map)) > 1 ? kept[0].get(1) : 0),
    ],
  ])('stop the pipeline if one %s', async ([_title, use]) => {
    const [map, kept] = [mapState('map'), []]
    const run = testPipeline(
      processing({ collections: [map], onItem: (_, context) => void use(context, map, kept) }),
    )
    await expect(
      send(run, [
        ['a', 1],
        ['b', 1],
      ]),
    ).rejects.toMatchObject({ code: 'INVALID_PIPELINE' })
  })

  test.for([
    [() => mapState('wall-timers'), /reserved/],
    [() => listState('a/b'), /name of listState/],
    [() => mapState('m', { tll: '1s' }), /ttl/],
    [() => processing({ collections: ['map'], onItem() {} }), /collections/],
    [() => processing({ collections: [mapState('x'), listState('x')], onItem() {} }), /all different/],
    [() => processing({ onItem() {}, onOther() {} }), /onOther/],
  ])('refuse a wrong declaration: %#', ([declare, message]) => {
    expect(declare).toThrow(message)
  })
})

test('two inputs share the state of a key, in the order of their records', async () => {
  const built = pipeline('p', { store: new MemoryStore() })
  const [orders, prices] = ['orders', 'prices'].map((name) => built.from(jsonSource(name)))
  orders
    .connect(prices)
    .process('priced', {
      onItem: (count, context) => context.emit(count * (context.state ?? 0)),
      onOther(price, context) {
        context.state = price
      },
    })
    .to(sink('out'))
  const run = testPipeline(built)
  const at = (topic, timestamp, value) => ({
    topic,
    timestamp,
    value: JSON.stringify(['a', value]),
    partition: 0,
  })
  run.crash('read')
  await run.send([
    at('orders', 1, 1),
    at('orders', 3, 2),
    at('orders', 5, 3),
    at('prices', 2, 10),
    at('prices', 4, 100),
  ])
  expect(run.output('out')).toEqual([0, 20, 300])
})

describe.for(['process', 'mapWithState'])('an item that %s emits', (operator) => {
  class Box {
    constructor(content) {
      this.content = content
    }
  }

  async function emitted(itemOf) {
    let copies = 0
    const codec = {
      encode: (state) => ++copies && JSON.stringify(state),
      decode: (bytes) => JSON.parse(bytes),
    }
    const add = (state = { all: [] }, n) => state.all.push(n) && state
    const build = {
      process: (input) =>
        input.process('p', {
          codec,
          onItem(n, context) {
            context.state = add(context.state, n)
            context.emit(itemOf(context.state))
          },
        }),
      mapWithState: (input) =>
        input.mapWithState(
          'p',
          (_key, n, state) => {
            state.update(add(state.exists() ? state.get() : undefined, n))
            return itemOf(state.get())
          },
          { codec },
        ),
    }
    const run = testPipeline(define(build[operator]))
    await send(
      run,
      [1, 2, 3].map((n) => ['a', n]),
    )
    return { items: run.output('out'), copies }
  }

  test('does not change with the state, and costs no copy of it', async () => {
    expect(await emitted(({ all }) => ({ all }))).toEqual({
      items: [{ all: [1] }, { all: [1, 2] }, { all: [1, 2, 3] }],
      copies: 1,
    })
  })

  test('keeps what a copy would lose', async () => {
    const hidden = Symbol('hidden')
    const views = [
      [({ all }) => ({ read: () => all }), (item) => item.read()],
      [({ all }) => ({ [hidden]: all }), (item) => item[hidden]],
      [({ all }) => Object.assign([], { all }), (item) => item.all],
      [({ all }) => Object.defineProperty({}, 'all', { value: all }), (item) => item.all],
      [({ all }) => [all, all], ([first, second]) => first === second && first],
    ]
    for (const [itemOf, read] of views)
      expect((await emitted(itemOf)).items.map(read), String(itemOf)).toEqual([[1], [1, 2], [1, 2, 3]])
  })

  test('does not change with the state even if it cannot be copied', async () => {
    const { items } = await emitted(({ all }) => new Box(all))
    expect(items).toStrictEqual([new Box([1]), new Box([1, 2]), new Box([1, 2, 3])])
  })
})

test('an operator whose keys have all been deleted or have expired may be removed', async () => {
  const run = testPipeline(
    define((input) =>
      input.dedupe('seen', { key: ([, n]) => n, ttl: '1s' }).process('p', {
        onItem(n, context) {
          context.state = n > 0 ? n : undefined
        },
      }),
    ),
  )
  await send(run, [['a', 1]])
  await send(run, [['a', 0]])
  await run.advance('2s')
  await run.restart({ pipeline: define((input) => input) })
  await send(run, [['a', 5]])
  expect(run.output('out')).toEqual([['a', 5]])
})
