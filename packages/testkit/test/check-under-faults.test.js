import { expect, test } from 'vitest'
import { define, range, send } from '../../../test/support/memory-pipelines.js'
import { checkUnderFaults, testPipeline } from '../dist/index.js'

const scenario = (run) => send(run, range(12))

test.for(['read', 'process', 'commit', 'committed'])(
  'a crash at %s kills the worker there, and another finishes the work',
  async (phase) => {
    let calls = 0
    const run = testPipeline(define((input) => input.filter(() => ++calls)))
    run.crash(phase)
    await send(run, [1])
    expect([run.crashes, run.output('out')]).toEqual([1, [1]])
    expect([calls, run.batches.length]).toEqual(
      { read: [1, 1], process: [2, 1], commit: [2, 1], committed: [1, 0] }[phase],
    )
  },
)

test('a sound pipeline passes', async () => {
  const { crashes } = await checkUnderFaults(
    define((input) => input.dedupe('d', { key: (n) => n % 5, ttl: '1h' })),
    { scenario },
  )
  expect(crashes).toBeGreaterThan(20)
})

test('a result that depends on batching is reported, with a seed that repeats it', async () => {
  const counting = define((input) => input.count())
  const error = await checkUnderFaults(counting, { scenario }).catch((thrown) => thrown)
  expect(error.expected.outputs).toEqual({ out: [12] })
  const seed = Number(/seed (\d+)/.exec(error.message)[1])
  await expect(checkUnderFaults(counting, { scenario, seed, runs: 1 })).rejects.toThrow(error.message)
})

test('state that is kept outside the store is reported', async () => {
  const seen = new Set()
  const forgetful = define((input) => input.filter((n) => !seen.has(n) && seen.add(n)))
  await expect(
    checkUnderFaults(forgetful, { scenario: (run) => seen.clear() ?? scenario(run) }),
  ).rejects.toThrow('differs')
})
