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
  observed,
  play,
  range,
  send,
  sum,
  T0,
} from '../../support/memory-pipelines.js'

const add = (a, b) => a + b
const invertible = { reduce: add, inverse: (a, b) => a - b }
const group = { empty: 0, concat: add, inverse: (a) => -a }
const totals = (pairs) => groups(pairs).map(([key, values]) => [key, sum(values)])
const total = (pairs) => sum(pairs.map(([, n]) => n))
const EVERY_SECOND = { trigger: { every: '1s' } }

/** The operator, and its model: what is in the window now, and all that has ever been in it. */
const CASES = {
  window: [(s, w) => s.window('w', w), (now) => now],
  groupByKeyAndWindow: [(s, w) => s.groupByKeyAndWindow('w', w), groups],
  countByWindow: [(s, w) => s.countByWindow('w', w), (now, ever) => (ever.length > 0 ? [now.length] : [])],
  countByValueAndWindow: [
    (s, w) => s.map(([key]) => key).countByValueAndWindow('w', w),
    (now) => groups(now).map(([key, all]) => [key, all.length]),
  ],
  reduceByWindow: [
    (s, w) => s.values().reduceByWindow('w', add, w),
    (now) => (now.length > 0 ? [total(now)] : []),
  ],
  'reduceByWindow with an inverse': [
    (s, w) => s.values().reduceByWindow('w', invertible, w),
    (now, ever) => (ever.length > 0 ? [total(now)] : []),
  ],
  reduceByKeyAndWindow: [(s, w) => s.reduceByKeyAndWindow('w', add, w), totals],
  'reduceByKeyAndWindow with a group': [
    (s, w) => s.reduceByKeyAndWindow('w', group, w),
    (now, ever) => totals([...ever.map(([key]) => [key, 0]), ...now]),
  ],
  'reduceByKeyAndWindow with an inverse and a filter': [
    (s, w) => s.reduceByKeyAndWindow('w', invertible, { ...w, filter: ([, n]) => n !== 0 }),
    totals,
  ],
}

const anyWindow = fc.record({ length: fc.integer({ min: 1, max: 5 }), slide: fc.integer({ min: 1, max: 3 }) })

/** Plays a scenario until the window is empty, and gives each slide's content by the times of the input batches. */
async function slidesOf(build, scenario, { length, slide }) {
  const { run } = await play(
    observed((input) => build(input, { length: `${length}s`, slide: `${slide}s` }), EVERY_SECOND),
    scenario,
  )
  await run.advance('10s')
  const times = range(Math.floor((run.now - T0) / 1000) + 1, (second) => T0 + 1000 * second).filter(
    (time) => time % (1000 * slide) === 0,
  )
  const content = (end) =>
    run
      .outputBatches('seen')
      .flatMap(({ time, items }) => (time > end - 1000 * length && time <= end ? items : []))
  return {
    run,
    slides: times.map((time, index) => ({
      time,
      now: content(time),
      ever: times.slice(0, index + 1).flatMap(content),
    })),
  }
}

test.for(Object.keys(CASES))('%s gives at each slide what a fresh look at the window gives', (name) => {
  const [build, model] = CASES[name]
  const withTime = (input, window) =>
    build(input, window).transform((items, { time }) => [[time, inAnyOrder(items)]])
  return forAll(fc.tuple(anyScenario(anyPair), anyWindow), async ([scenario, window]) => {
    const { run, slides } = await slidesOf(withTime, scenario, window)
    expect(run.output('out')).toEqual(
      slides.map(({ time, now, ever }) => [time, inAnyOrder(model(now, ever))]),
    )
    if (/inverse|count/.test(name)) expect(run.state('w/panes')).toEqual([])
    if (!/group$|reduceByWindow with|countByWindow/.test(name)) expect(run.state('w')).toEqual([])
  })
})

test('windowChanges keeps a table equal to the window, and leaves no state', () => {
  const build = (input, window) =>
    input.windowChanges('w', invertible, window).transform((changes) => [changes])
  return forAll(fc.tuple(anyScenario(anyPair), anyWindow), async ([scenario, window]) => {
    const { run, slides } = await slidesOf(build, scenario, window)
    const table = new Map()
    const tables = run.output('out').map((changes) => {
      for (const [key, value] of changes) value === null ? table.delete(key) : table.set(key, value)
      return inAnyOrder([...table])
    })
    expect(tables).toEqual(slides.map(({ now }) => inAnyOrder(totals(now))))
    expect([run.state('w'), run.state('w/panes')]).toEqual([[], []])
  })
})

test.for(['10s', '200s'])(
  'with an inverse, a slide of a %s window makes the same few calls',
  async (length) => {
    let calls = 0
    const counting = (fn) => (a, b) => ++calls && fn(a, b)
    const reducer = { reduce: counting(add), inverse: counting(invertible.inverse) }
    const run = testPipeline(
      define((input) => input.reduceByKeyAndWindow('w', reducer, { length }), EVERY_SECOND),
      { maxCacheBytes: 0 },
    )
    for (const _ of range(210)) {
      calls = 0
      await send(run, [['a', 1]]).then(() => run.advance('1s'))
    }
    expect(calls).toBe(2)
  },
)

describe('after downtime', () => {
  const timed = (stream) => stream.transform((items, { time }) => [[(time - T0) / 1000, ...items]])

  test('each missed slide with content is emitted once and in order, and empty ones are skipped', async () => {
    const run = testPipeline(
      define((input) => timed(input.window('w', { length: '4s', slide: '2s' })), EVERY_SECOND),
    )
    await run.advance('500ms')
    await send(run, ['x'])
    await run.advance('500ms')
    run.append([{ value: '"during"' }])
    await run.restart({ after: '1h' })
    await run.advance('1s')
    expect(run.output('out')).toEqual([[0], [2, 'x'], [4, 'x'], [6], [3600], [3602, 'during']])
  })

  test.for(['window', 'reduceByWindow'])(
    'a %s over a window follows the slides of the first',
    async (second) => {
      const options = { length: '4s', slide: '4s' }
      const chain = (first) =>
        second === 'window'
          ? first.window('b', options).reduce(add)
          : first.reduceByWindow('b', invertible, options)
      const run = testPipeline(
        define((input) => timed(chain(input.window('a', { length: '6s', slide: '2s' })))),
      )
      await run.advance('1s')
      await send(run, [5])
      await run.restart({ after: '1m' })
      expect(run.output('out').filter(([, total]) => total > 0)).toEqual([
        [4, 10],
        [8, 5],
      ])
    },
  )
})

test.for([
  [{ length: '0s' }, 'longer than zero'],
  [{ length: 10 }, 'a duration'],
  [{ length: '1500ms' }, 'multiple of the 1000 ms'],
  [{ length: '4s', slide: '-1s' }, 'a duration'],
  [{ length: '4s', slides: '1s' }, "Did you mean 'slide'"],
])('the window %j is refused when the pipeline is built', ([options, message]) => {
  expect(() => define((input) => input.countByWindow('w', options), EVERY_SECOND)).toThrow(message)
})

test('streams that slide differently cannot be combined, and a continuous trigger has no default slide', () => {
  expect(() => define((input) => input.window('w', { length: '2s' }).join(input), EVERY_SECOND)).toThrow(
    'slide at different periods',
  )
  expect(() => define((input) => input.window('w', { length: '2s' }))).toThrow('slide must be a duration')
})
