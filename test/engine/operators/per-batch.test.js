// Operators with no state, against plain array code, under random batching and crashes.
import { setTimeout as sleep } from 'node:timers/promises'
import { testPipeline } from '@onceward/testkit'
import { expect, test } from 'vitest'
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
  sum,
  T0,
} from '../../support/memory-pipelines.js'

const add = (a, b) => a + b
const isOdd = ([, value]) => value % 2 === 1
const isSmall = ([, value]) => value < 6
const valuesOf = (pairs, key) => pairs.filter(([other]) => other === key).map(([, value]) => value)
const totals = (pairs) => groups(pairs).map(([key, values]) => [key, sum(values)])
const sides = (method) => (stream) => stream.filter(isOdd)[method](stream.filter(isSmall))

const joined = (keepsLeft, keepsRight) => (pairs) => {
  const [left, right] = [pairs.filter(isOdd), pairs.filter(isSmall)]
  const alone = (own, other) => own.filter(([key]) => valuesOf(other, key).length === 0)
  return [
    ...left.flatMap(([key, value]) => valuesOf(right, key).map((other) => [key, [value, other]])),
    ...(keepsLeft ? alone(left, right).map(([key, value]) => [key, [value, undefined]]) : []),
    ...(keepsRight ? alone(right, left).map(([key, value]) => [key, [undefined, value]]) : []),
  ]
}

/** The operator, its model for one batch, and whether the order is promised. */
const CASES = {
  map: [(s) => s.map(String), (pairs) => pairs.map(String), true],
  filter: [(s) => s.filter(isOdd), (pairs) => pairs.filter(isOdd), true],
  flatMap: [(s) => s.flatMap((pair) => pair.values()), (pairs) => pairs.flat(), true],
  'keyBy and values': [
    (s) => s.values().keyBy((n) => n % 2),
    (pairs) => pairs.map(([, n]) => [n % 2, n]),
    true,
  ],
  mapValues: [(s) => s.mapValues((n) => -n), (pairs) => pairs.map(([key, n]) => [key, -n]), true],
  flatMapValues: [
    (s) => s.flatMapValues((n) => range(n % 3)),
    (pairs) => pairs.flatMap(([key, n]) => range(n % 3, (i) => [key, i])),
    true,
  ],
  union: [(s) => s.union(s, s.filter(isOdd)), (pairs) => [...pairs, ...pairs, ...pairs.filter(isOdd)]],
  mapAsync: [
    (s) => s.mapAsync((pair) => sleep(pair[1] % 2, String(pair)), { concurrency: 3 }),
    (pairs) => pairs.map(String),
    true,
  ],
  lookup: [
    (s) =>
      s.lookup({
        name: 'upper',
        open: async () => async (keys) => keys.map((key) => (key === 'c' ? undefined : key.toUpperCase())),
      }),
    (pairs) => pairs.map(([key, n]) => [key, [n, { a: 'A', b: 'B' }[key]]]),
    true,
  ],
  transform: [(s) => s.transform(async (items) => items.toReversed()), (pairs) => pairs.toReversed(), true],
  mapPartitions: [
    (s) => s.mapPartitions((items, { from, until }) => [items.length, Number(until - from)]),
    (pairs) => [pairs.length, pairs.length],
  ],
  count: [(s) => s.filter(isOdd).count(), (pairs) => [pairs.filter(isOdd).length]],
  reduce: [
    (s) => s.filter(isOdd).values().reduce(add),
    (pairs) => (pairs.some(isOdd) ? [sum(pairs.filter(isOdd).map(([, n]) => n))] : []),
  ],
  countByValue: [
    (s) => s.countByValue(),
    (pairs) => groups(pairs.map((pair) => [String(pair), pair])).map(([, all]) => [all[0], all.length]),
  ],
  reduceByKey: [(s) => s.reduceByKey(add), totals],
  aggregateByKey: [
    (s) => s.aggregateByKey({ initial: () => '', add }),
    (pairs) => groups(pairs).map(([key, values]) => [key, values.join('')]),
  ],
  groupByKey: [(s) => s.groupByKey(), groups],
  cogroup: [
    sides('cogroup'),
    (pairs) =>
      groups(pairs.filter((pair) => isOdd(pair) || isSmall(pair))).map(([key]) => [
        key,
        [isOdd, isSmall].map((side) => valuesOf(pairs.filter(side), key)),
      ]),
  ],
  join: [sides('join'), joined(false, false)],
  leftOuterJoin: [sides('leftOuterJoin'), joined(true, false)],
  rightOuterJoin: [sides('rightOuterJoin'), joined(false, true)],
  fullOuterJoin: [sides('fullOuterJoin'), joined(true, true)],
  sortBy: [(s) => s.sortBy((pair) => pair, 'descending'), (pairs) => pairs.toSorted().reverse(), true],
  top: [(s) => s.top(2, ([, n]) => n), (pairs) => pairs.toSorted((a, b) => b[1] - a[1]).slice(0, 2), true],
}

test.for(Object.keys(CASES))('%s gives what plain code gives for each batch', (name) => {
  const [build, model, ordered] = CASES[name]
  const arrange = ordered ? (items) => items : inAnyOrder
  return forAll(anyScenario(anyPair, 4), async (scenario) => {
    const { run, sent } = await play(observed(build), scenario)
    expect(run.output('seen')).toEqual(sent.map(({ item }) => item))
    const expected = run.outputBatches('seen').map(({ time, items }) => [time, arrange(model(items))])
    expect(run.outputBatches('out').map(({ time, items }) => [time, arrange(items)])).toEqual(
      expected.filter(([, items]) => items.length > 0),
    )
  })
})

const refuse7 = (n) => (n === 7 ? JSON.parse('seven') : n)

test.for([
  ['reduceByKey', (s) => s.reduceByKey((a, b) => a + refuse7(b)), [['a', 3]]],
  ['mapAsync', (s) => s.mapAsync(async ([, n]) => refuse7(n)), [1, 2]],
  [
    'a step after sortBy',
    (s) =>
      s
        .values()
        .sortBy((n) => -n)
        .map(refuse7),
    [2, 1],
  ],
  [
    'a step after dedupe',
    (s) =>
      s
        .values()
        .dedupe('d', { key: (n) => n > 1, ttl: '1h' })
        .map(refuse7),
    [1, 2],
  ],
  ['a branch beside count', (s) => s.values().map(refuse7) && s.count(), [2]],
])('a record that fails in %s leaves no trace', async ([, build, expected]) => {
  const run = testPipeline(observed(build))
  await send(run, [
    ['a', 1],
    ['a', 7],
    ['a', 2],
  ])
  expect([run.output('out'), run.output('seen').length, run.deadLetters.map(({ offset }) => offset)]).toEqual(
    [expected, 2, [1n]],
  )
})

test('union and mapPartitions span sources, and transform sees the ranges after a keyed step', async () => {
  const run = testPipeline(
    define((input, built) =>
      input
        .union(built.from(jsonSource('other')))
        .mapPartitions((items, { topic, partition }) => [[`${topic}/${partition}`, sum(items)]])
        .reduceByKey(add)
        .transform((items, { time, ranges }) => [{ items, time, ranges: ranges.length }]),
    ),
  )
  await run.send(
    [
      ['in', 0, 1],
      ['in', 1, 2],
      ['in', 0, 3],
      ['other', 0, 5],
    ].map(([topic, partition, value]) => ({ topic, partition, value })),
  )
  expect(run.output('out')).toEqual([
    {
      items: [
        ['in/0', 4],
        ['in/1', 2],
        ['other/0', 5],
      ],
      time: T0,
      ranges: 3,
    },
  ])
})

test('with an interval, count gives 0 for each empty batch, once, across a restart', async () => {
  const run = testPipeline(define((input) => input.count(), { trigger: { every: '1s' } }))
  await send(run, [1, 2])
  await run.advance('1500ms')
  await run.restart()
  await run.advance('500ms')
  expect(run.outputBatches('out').map(({ time, items }) => [time - T0, ...items])).toEqual([
    [0, 2],
    [1000, 0],
    [2000, 0],
  ])
})

test('mapAsync keeps to its concurrency', async () => {
  const active = [0]
  const call = async (n) => {
    active.push(active.at(-1) + 1)
    await sleep(1)
    active.push(active.at(-1) - 1)
    return n
  }
  await send(testPipeline(define((input) => input.mapAsync(call, { concurrency: 4 }))), range(20))
  expect(Math.max(...active)).toBe(4)
})

test('a broadcast value is loaded once, refreshes between batches, and outlives a failed refresh', async () => {
  let loads = 0
  const load = async () => (++loads === 3 ? Promise.reject(new Error('down')) : loads)
  const run = testPipeline(
    define((input, built) => {
      const version = built.broadcast(load, { refreshEvery: '1m' })
      expect(() => version.value).toThrow('before the pipeline had loaded it')
      return input.map(() => version.value)
    }),
  )
  for (const _ of range(7)) await send(run, [0]).then(() => run.advance('30s'))
  expect(run.output('out')).toEqual([1, 1, 2, 2, 2, 2, 4])
})
