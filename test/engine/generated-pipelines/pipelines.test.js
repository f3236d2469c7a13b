// Batching is invisible: however a pipeline's input is cut, it ends with the same outputs, late items, state and
// dead letters. `PIPELINES` and `SEED` vary the run.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { check } from './check.js'
import { anyCase } from './generate.js'

const SEED = Number(process.env.SEED ?? 20_261_220)
const PIPELINES = Number(process.env.PIPELINES ?? 200)

test('generated pipelines end the same however their input is batched', {
  timeout: 120_000 + 1000 * PIPELINES,
}, async () => {
  const seen = { stopped: 0, deadLetters: 0, late: 0, closed: 0 }
  const property = fc.asyncProperty(anyCase, async (drawn) => {
    const { stopped, deadLetters = [], windows = [], tables } = await check(drawn)
    const has = (part) => windows.some(({ name }) => tables[`${name} ${part}`].length > 0)
    const facts = { stopped, deadLetters: deadLetters.length > 0, late: has('late'), closed: has('results') }
    for (const name in seen) if (facts[name]) seen[name]++
  })
  await fc.assert(property, { seed: SEED, numRuns: PIPELINES, includeErrorInReport: true })
  if (process.env.PIPELINES) console.log(`Of ${PIPELINES} pipelines:`, seen)
  // Runs that all stop, or that meet no trouble, would agree too.
  expect(seen.stopped).toBeLessThan(PIPELINES / 3)
  expect(Math.min(seen.deadLetters, seen.late, seen.closed)).toBeGreaterThan(PIPELINES / 10)
})

test('the generator notices when partitions are not merged by timestamp', async () => {
  const property = fc.asyncProperty(anyCase, async (drawn) => void (await check(drawn, { order: 'any' })))
  const { errorInstance } = await fc.check(property, { seed: SEED, numRuns: 100, endOnFailure: true })
  expect(errorInstance?.name).toBe('AssertionError')
})

test('a watermark outlasts a cache that is dropped before the first restart', async () => {
  const record = (n, behind) => ({
    topic: 0,
    partition: 0,
    key: 'a',
    n,
    step: 0,
    behind,
    jitter: 0,
    form: 'good',
  })
  const output = (check) => ({
    from: 0,
    rules: { check, unique: 'none', report: 'as asked' },
    ending: { kind: 'rows' },
  })
  const { tables } = await check({
    topics: [{ partitions: 1, maxDelay: 0 }],
    isTimed: true,
    pause: 'running',
    steps: [{ kind: 'process', from: [0, 0], period: 1, repeats: 0, lead: 0, flaw: 0 }],
    outputs: [output('not negative'), output('none')],
    phases: [[record(-6, 1), record(0, 0)]],
    seed: 0,
  })
  expect(tables.out0[0].id).toBe('r2@-30')
})

test('a running result that closing windows make is judged after each tick', async () => {
  const record = (partition, key, n, step, behind) => ({
    topic: 0,
    partition,
    key,
    n,
    step,
    behind,
    form: 'good',
  })
  const rules = { check: 'no multiple of 4', unique: 'none', report: 'as asked' }
  const drawn = {
    topics: [{ partitions: 2, maxDelay: 0 }],
    isTimed: true,
    pause: 'running',
    steps: [
      { kind: 'window', from: [0, 0], window: { shape: { hopping: '9ms', every: '2ms' }, lateness: 0 } },
      { kind: 'lookup', from: [0, 0] },
    ],
    outputs: [{ from: 0, rules, ending: { kind: 'aggregate' } }],
    phases: [
      [record(1, 'a', 1, 0, 0), record(0, 'b', 11, 0, 4), record(0, 'b', 0, 0, 2), record(0, 'a', 0, 1, 0)],
      [],
    ],
    seed: 0,
  }
  expect(await check(drawn)).toEqual({ stopped: true })
})
