// `state.set()` and `state.delete()`, on each kind of state table.
import { table } from '@onceward/sink-postgres'
import { describe, expect } from 'vitest'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { until } from '../../support/until.js'

const sum = { empty: 0, concat: (a, b) => a + b, inverse: (a) => -a }
const LONG_KEY = 'k'.repeat(300)
const apply = async (change) => (await change).apply()
const refusalOf = async (change) => (await failureOf(change)).message
const setup = (trx) => trx.raw('CREATE TABLE IF NOT EXISTS results (id serial, result jsonb)')

/** Runs `build` over `[key, value, time]` items, and keeps what it emits. */
async function drained(db, initial, build, options) {
  const source = items(initial)
  const job = testPipeline(db, { storeOptions: { setup }, ...options })
  const input = job.from(source)
  const timed = () => input.eventTime('at', { time: ([, , at]) => at, idleAfter: '1h' })
  build(input, timed)
    .map((result) => ({ result: { is: result } }))
    .to(table('results').insert())
  await job.drain()
  const results = () => db.column("SELECT result -> 'is' FROM results ORDER BY id")
  const feed = (more) => Promise.resolve(source.push(more)).then(job.drain).then(results)
  return { ...job, state: job.manage.state, source, results, feed }
}

describe('a plain value', () => {
  test('is replaced under a running worker, which goes on from it and not from its cache', async ({ db }) => {
    const { state, start, source, results } = await drained(db, [], (input) => input.aggregate('sum', sum))
    await start()
    source.push([
      ['a', 1],
      ['b', 1],
    ])
    await until(async () => (await results()).length === 2)

    const change = await state.set('sum', 'a', 100)
    expect(change.effects).toEqual([`Change the key "a" of 'sum' from 1 to 100.`])
    expect(change.warnings[0]).toMatch(/^Outputs are not rewritten/)
    await until(async () => /Workers are running/.test((await state.set('sum', 'a', 100)).warnings[1]))
    expect((await state.get('sum', 'a')).value).toBe(1)
    await change.apply()
    await apply(state.delete('sum', 'b'))
    expect((await state.set('sum', 'a', 100)).effects).toEqual([])
    expect((await state.delete('sum', 'b')).effects).toEqual([])

    source.push([
      ['a', 2],
      ['b', 2],
    ])
    await until(async () => (await results()).length === 4)
    expect((await results()).slice(2)).toEqual([
      ['a', 102],
      ['b', 2],
    ])
  })

  test('is stored exactly as a worker stores it, whatever the key', async ({ db }) => {
    const keys = ['a', LONG_KEY, 7, 7n, Buffer.from('x'), new Date(5), ['a', 1], { b: 1, a: 2 }]
    const value = { cents: 2n ** 70n, at: new Date(9), tags: new Map([['x', new Set([1])]]) }
    const last = { initial: () => null, add: (_, latest) => latest }
    const build = (input) => input.aggregate('last', last, { version: 3 }).filter(() => false)
    const { state } = await drained(
      db,
      keys.map((key) => [key, value]),
      build,
    )
    const rows = async () => (await state.list('last')).entries
    const written = await rows()

    for (const key of keys) await apply(state.delete('last', key))
    expect(await rows()).toEqual([])
    for (const key of keys) await apply(state.set('last', key, value, { changeType: true }))
    expect(await rows()).toEqual(written)

    const slips = [
      ['a', { ...value, cents: 5 }, 'value.cents is number, but under the key "a" it is bigint'],
      ['a', { ...value, at: '2030-01-01' }, 'value.at is string'],
      ['a', { ...value, tags: new Map([['new', [1]]]) }, 'value.tags.get(new) is list'],
      ['new', { ...value, cents: 5 }, 'value.cents is number'],
      [8, value, 'key is number'],
      ['a', undefined, 'The value must be given'],
      ['a', new URL('http://127.0.0.1'), 'an instance of URL cannot be stored'],
    ]
    for (const [key, slip, words] of slips)
      expect(await refusalOf(state.set('last', key, slip))).toContain(words)
  })

  test('goes through its codec, and only in the version that the workers run', async ({ db }) => {
    class Money {
      constructor(cents) {
        this.cents = cents
      }
      toString() {
        return String(this.cents)
      }
    }
    const codec = { encode: String, decode: (bytes) => new Money(Number(bytes)) }
    const adding = { initial: () => new Money(0), add: ({ cents }, n) => new Money(cents + n) }
    const { state, feed } = await drained(db, [['a', 1]], (input) =>
      input.aggregate('money', adding, { codec }).map(([, { cents }]) => cents),
    )
    expect(await refusalOf(state.set('money', 'a', { cents: 5 }))).toContain(
      'read back as Money { cents: NaN }',
    )
    await apply(state.set('money', 'a', new Money(10)))
    await apply(state.set('money', 'b', '20', { encoded: true }))
    expect(
      await feed([
        ['a', 1],
        ['b', 1],
      ]),
    ).toEqual([1, 11, 21])

    const [newer, renamed] = [testPipeline(db), testPipeline(db)]
    newer.from(items()).aggregate('money', adding, { codec, version: 2, migrate: (old) => old })
    renamed.from(items()).aggregate('other', sum)
    expect(await refusalOf(newer.manage.state.set('money', 'a', new Money(1)))).toContain(
      'last ran version 1',
    )
    expect(await refusalOf(renamed.manage.state.set('money', 'a', 1))).toContain('no operator of that name')
    await apply(renamed.manage.state.delete('money', 'a'))
    expect(await state.get('money', 'a')).toBe(null)
  })

  test('can be mended when its row cannot be read', async ({ db }) => {
    const codec = { encode: () => '{', decode() {} }
    await drained(db, [['a', 1]], (input) => input.aggregate('sum', sum, { codec }))
    const { state, feed } = await drained(db, [['a', 1]], (input) => input.aggregate('sum', sum))
    await apply(state.set('sum', 'a', 5))
    expect((await feed([['a', 1]])).at(-1)).toEqual(['a', 6])
  })
})

describe('a row that is due', () => {
  test('keeps its expiry, and a new one expires or times out as if it had had input', async ({ db }) => {
    const onTimeout = (key, _value, state) => (state.isTimingOut() ? [key, state.get()] : undefined)
    const { state, start, results } = await drained(db, [['a', 1]], (input) => {
      input.aggregate('slow', sum, { ttl: '1h' })
      input.dedupe('quick', { key: ([key]) => key, ttl: '100ms' })
      return input.mapWithState('idle', onTimeout, { timeout: '100ms' })
    })
    const { due } = await state.get('slow', 'a')
    await apply(state.set('slow', 'a', 5))
    expect(await state.get('slow', 'a')).toMatchObject({ value: 5, due })
    await apply(state.set('slow', 'b', 6))
    expect((await state.get('slow', 'b')).due).toBeGreaterThan(due)

    expect(await refusalOf(state.set('quick', 'b', false))).toContain('always true')
    await apply(state.set('quick', 'b', true))
    await apply(state.set('idle', 'b', 7))
    await start()
    await until(async () => (await results()).length > 0 && !(await state.get('quick', 'b')), {
      limitMs: 20_000,
    })
    expect(await results()).toEqual([['b', 7]])
  })

  test('takes its new place in a running top', async ({ db }) => {
    const { state, feed } = await drained(
      db,
      [
        ['a', 1],
        ['b', 5],
        ['c', 6],
      ],
      (input) => input.runningTop('top', { count: 2, by: (n) => n }),
    )
    expect(await refusalOf(state.set('top', 'a', Number.NaN))).toContain('has no score')
    await apply(state.set('top', 'a', 9))
    await apply(state.delete('top', 'c'))
    expect((await feed([['d', 2]])).at(-1)).toEqual([
      ['a', 9],
      ['b', 5],
    ])
  })

  test('fires its timers after a set, at their new times, and not after a delete', async ({ db }) => {
    const alarm = {
      onItem(n, context) {
        if (n === 0) return
        context.state = n
        context.setTimer('event', 1000)
      },
      onTimer: ({ time }, { key, state, emit }) => emit([key, state ?? null, time]),
    }
    const input = ['kept', 'moved', 'gone', 'silent'].map((key) => [key, 1, 10])
    const { state, feed } = await drained(db, input, (_, timed) => timed().process('alarm', alarm))
    await apply(state.set('alarm', 'kept', 2))
    await apply(state.set('alarm/event-timers', 'moved', [500, 3000]))
    await apply(state.delete('alarm/event-timers', 'silent'))
    expect((await apply(state.delete('alarm', 'gone'))).effects[1]).toMatch(/timers.*never fire: \[ 1000 \]/)
    for (const times of [[], [2, 1], ['1'], 5])
      expect(await refusalOf(state.set('alarm/event-timers', 'kept', times))).toContain('rising times')

    expect(await feed([['clock', 0, 700]])).toEqual([['moved', 1, 500]])
    expect((await feed([['clock', 0, 5000]])).slice(1)).toEqual([
      ['kept', 2, 1000],
      ['moved', 1, 3000],
    ])
    expect((await state.get('alarm', 'silent')).value).toBe(1)
  })

  test('closes its window once with the new value, and a closed window cannot be brought back', async ({
    db,
  }) => {
    const { state, feed } = await drained(
      db,
      [
        [LONG_KEY, 1, 110],
        ['b', 1, 120],
      ],
      (_, timed) =>
        timed()
          .eventWindow('w', sum, { tumbling: '100ms', allowedLateness: '100ms' })
          .map(({ value }) => value),
    )
    const key = [LONG_KEY, 100]
    expect((await apply(state.set('w', key, 50))).effects[0]).toContain('reaches 1970-01-01T00:00:00.200Z')
    await apply(state.delete('w', ['b', 100]))
    expect(await feed([['c', 7, 250]])).toEqual([50])

    const tooLate = await state.set('w', key, 60)
    expect(tooLate.effects[0]).toContain('has been emitted')
    expect(await feed([['c', 1, 950]])).toEqual([50, 7])
    expect(await refusalOf(tooLate.apply())).toContain('Only input can open a window')
  })

  test('has its sessions and join entries changed or left out, but not moved', async ({ db }) => {
    const codec = { encode: String, decode: Number }
    const { state, feed } = await drained(db, [['a', 1, 10]], (_, timed) => {
      const pairs = timed().map(([key, n]) => [key, n])
      const alone = pairs.intervalJoin(
        'join',
        pairs.filter(() => false),
        { after: '1s', type: 'left' },
      )
      const sessions = pairs.eventWindow('visits', sum, { session: '30ms', allowedLateness: '1s', codec })
      return sessions.map(({ value }) => `visit ${value}`).union(alone.map(([, [n]]) => `alone ${n}`))
    })
    expect(await feed([['a', 2, 100]])).toEqual(['visit 1'])
    for (const name of ['visits', 'join']) {
      const [first, second] = (await state.get(name, 'a')).value
      for (const entries of [[second, first], [{ ...second, start: 0 }], [], [first, first]])
        expect(await refusalOf(state.set(name, 'a', entries))).toContain('only `value` fields changed')
      await apply(state.set(name, 'a', [{ ...second, value: 20 }]))
    }
    expect((await feed([['z', 0, 5000]])).sort()).toEqual(['alone 20', 'visit 1', 'visit 20'])
    expect([await state.get('visits', 'a'), await state.get('join', 'a')]).toEqual([null, null])
  })
})

test('a total over batch time goes with its panes, and bookkeeping is refused', async ({ db }) => {
  const slides = { length: '1h', slide: '50ms' }
  const { state, feed } = await drained(
    db,
    [
      [LONG_KEY, 1, 0],
      ['b', 1, 0],
    ],
    (input, timed) => {
      timed()
      input.mapWithState('seeded', () => {}, { initialState: () => [] })
      input.map(([, n]) => n).window('plain', slides)
      return input.windowChanges('recent', sum, slides).values()
    },
  )
  await feed([[LONG_KEY, 2, 0]])
  expect((await apply(state.delete('recent', LONG_KEY))).effects[1]).toMatch(/^Delete 2 panes/)
  const panes = (await state.list('recent/panes')).entries
  expect(panes.map(({ key }) => key[0])).toEqual(['b'])
  expect((await feed([[LONG_KEY, 4, 0]])).at(-1)).toBe(4)

  const [{ key }] = (await state.list('plain')).entries
  await apply(state.set('plain', key, [{ value: 9 }]))
  expect((await state.get('plain', key)).value).toEqual([{ value: 9 }])

  expect(await refusalOf(state.set('recent', 'b', [{ value: 5, panes: 1 }]))).toContain('sum of its panes')
  expect(await refusalOf(state.delete('recent/panes', panes[0].key))).toContain('must add up')
  for (const name of ['at', 'recent/slide', 'seeded/initialized']) {
    expect(await refusalOf(state.set(name, null, true))).toContain("the pipeline's progress")
    expect(await refusalOf(state.delete(name, null))).toContain("the pipeline's progress")
  }
  expect(await refusalOf(state.delete('recnt', 'b'))).toContain("Did you mean 'recent'?")
})

test('a batch that an idempotent output may have seen is never changed without a warning', async ({ db }) => {
  const source = items([['a', 1]])
  const job = testPipeline(db, { retry: { giveUpAfter: '1ms' } })
  const calls = []
  const input = job.from(source)
  input.aggregate('unsent', sum)
  input.aggregate('sum', sum).foreachBatch('api', ([[, total]], { key }) => {
    calls.push({ key, total })
    if (total === 3) throw new Error('The API refuses 3')
  })
  const { state } = job.manage
  await job.drain()
  const early = await state.set('sum', 'a', 10)
  source.push([['a', 2]])
  await failureOf(job.drain())

  expect(await refusalOf(early.apply())).toMatch(/moved on since the preview. An idempotent output/)
  expect((await state.set('unsent', 'a', 10)).warnings.join()).not.toContain('idempotent')
  expect((await apply(state.set('sum', 'a', 10))).warnings.join()).toContain('under the same key')
  await job.drain()
  expect(calls.at(-1)).toEqual({ key: calls[1].key, total: 12 })
})
