// The differences that docs/from-spark.md states.

import { testPipeline } from '@onceward/testkit'
import { describe, expect, test } from 'vitest'
import { define, send, T0 } from '../../support/memory-pipelines.js'

const EVERY_SECOND = { trigger: { every: '1s' } }

async function outputOf(build, values) {
  const run = testPipeline(define(build))
  await send(run, values)
  return run.output('out')
}

describe('union', () => {
  const both = (input) => input.map((n) => `a${n}`).union(input.map((n) => `b${n}`))

  test('interleaves its streams record by record', async () => {
    expect(await outputOf(both, [1, 2])).toEqual(['a1', 'b1', 'a2', 'b2'])
  })

  test("has Spark's order once it is sorted by stream", async () => {
    const sorted = (input) => both(input).sortBy((item) => Number(item.startsWith('b')))
    expect(await outputOf(sorted, [2, 1])).toEqual(['a2', 'a1', 'b2', 'b1'])
  })

  test('puts per-batch results after the items of records, whichever stream is named first', async () => {
    expect(await outputOf((input) => input.count().union(input), ['x', 'y'])).toEqual(['x', 'y', 2])
  })

  test('keeps the items of one input partition together for mapPartitions', async () => {
    const sizes = (input) => both(input).mapPartitions((items) => [items.length])
    expect(await outputOf(sizes, [1, 2])).toEqual([4])
  })

  test.for(['union', 'join', 'cogroup'])('%s refuses a window beside a stream with none', (method) => {
    const build = (input) => input[method](input.window('w', { length: '2s', slide: '1s' }))
    expect(() => define(build, EVERY_SECOND)).toThrow('slide at different periods')
  })

  test('takes that stream once it has a window of one interval', async () => {
    const build = (input) =>
      input.window('one', { length: '1s' }).union(input.window('two', { length: '2s' }))
    const run = testPipeline(define(build, EVERY_SECOND))
    await send(run, ['x'])
    await run.advance('5s')
    expect(run.outputBatches('out').map(({ items }) => items)).toEqual([['x', 'x'], ['x']])
  })
})

describe('the state of mapWithState', () => {
  /** Calls `fn` for a key that holds `[1]`. */
  async function after(fn) {
    const initialState = () => [['a', [1]]]
    const run = testPipeline(
      define((input) => input.mapWithState('s', (_k, _v, state) => fn(state), { initialState })),
    )
    await send(run, [['a', 0]])
    return { state: run.state('s'), output: run.output('out'), letters: run.deadLetters.length }
  }

  test('can be updated after remove()', async () => {
    const result = await after((state) => state.remove() ?? state.update([2]))
    expect(result).toEqual({ state: [['a', [2]]], output: [], letters: 0 })
  })

  test('can be removed twice, and get() then gives undefined', async () => {
    const result = await after((state) => state.remove() ?? state.remove() ?? [state.get()])
    expect(result).toEqual({ state: [], output: [[undefined]], letters: 0 })
  })

  test('is removed by update(undefined)', async () => {
    expect(await after((state) => state.update(undefined))).toEqual({ state: [], output: [], letters: 0 })
  })

  test('is stored when it is changed in place', async () => {
    expect((await after((state) => void state.get().push(2))).state).toEqual([['a', [1, 2]]])
  })

  test('is left as it was by a function that throws, whose record is a bad record', async () => {
    const result = await after((state) => state.remove() ?? state.get().length)
    expect(result).toEqual({ state: [['a', [1]]], output: [], letters: 1 })
  })
})

test('slides are aligned to 1970, and not to the start of the run', async () => {
  const build = (input) => input.window('w', { length: '10s', slide: '10s' })
  const run = testPipeline(define(build, EVERY_SECOND), { startTime: T0 + 3000 })
  await send(run, ['x'])
  await run.advance('20s')
  expect(run.outputBatches('out')).toEqual([{ time: T0 + 10_000, items: ['x'] }])
})

test('an output is not called for a batch with no items', async () => {
  const run = testPipeline(define((input) => input.filter((n) => n > 1), EVERY_SECOND))
  await send(run, [1])
  await run.advance('3s')
  expect([run.batches.length, run.outputBatches('out')]).toEqual([1, []])
})

test('count gives 0 for an interval with no input, but not under a continuous trigger', async () => {
  const [timed, continuous] = [EVERY_SECOND, {}].map((options) =>
    testPipeline(define((input) => input.count(), options)),
  )
  for (const run of [timed, continuous]) await send(run, ['x']).then(() => run.advance('3s'))
  expect([timed.output('out').at(-1), continuous.output('out')]).toEqual([0, [1]])
})
