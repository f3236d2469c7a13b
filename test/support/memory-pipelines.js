import { json, pipeline } from '@onceward/core'
import { testPipeline } from '@onceward/testkit'
import { MemoryStore } from '@onceward/testkit/internal'
import fc from 'fast-check'

const SEED = Number(process.env.SEED ?? 4)
const RUNS = Number(process.env.RUNS ?? 20)
export const T0 = Date.UTC(2030, 0, 1)

export const range = (count, make = (index) => index) =>
  Array.from({ length: count }, (_, index) => make(index))
export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0)
export const inAnyOrder = (items) => items.map((item) => JSON.stringify(item)).sort()

/** `[key, values]` in the order in which keys first appear. */
export function groups(pairs) {
  return [...new Set(pairs.map(([key]) => key))].map((key) => [
    key,
    pairs.filter(([other]) => other === key).map(([, value]) => value),
  ])
}

const decoder = json()
export const jsonSource = (name) => ({
  name,
  open() {},
  decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
})
export const sink = (name) => ({ name, delivery: 'transactional', open() {} })

/** A pipeline of JSON values from the topic `in`. What `build` returns goes to the output `out`. */
export function define(build, options = {}) {
  const built = pipeline('p', { store: new MemoryStore(), onBadRecord: 'dead-letter', ...options })
  build(built.from(jsonSource('in')), built).to(sink('out'))
  return built
}

export const send = (run, values, more = {}) =>
  run.send(values.map((value) => ({ value: JSON.stringify(value), partition: 0, ...more })))

export const anyPair = fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.integer({ min: 1, max: 9 }))

/** Steps of input, each with crashes to come, and limits on batches and the cache. */
export const anyScenario = (anyItem, maxSteps = 8) =>
  fc.record({
    steps: fc.array(
      fc.record({
        items: fc.array(anyItem, { maxLength: 6 }),
        crashes: fc.subarray(['read', 'process', 'commit', 'committed']),
      }),
      { minLength: 1, maxLength: maxSteps, size: 'max' },
    ),
    maxRecords: fc.constantFrom(1, 2, 3, 100),
    maxCacheBytes: fc.constantFrom(0, 1e6),
  })

/** Plays the steps a second apart. Returns the run, and each item with the time at which it was appended. */
export async function play(
  built,
  { steps, maxRecords, maxCacheBytes },
  recordOf = (item) => ({ value: JSON.stringify(item), partition: 0 }),
) {
  const run = testPipeline(built, { maxRecords, maxCacheBytes })
  const sent = []
  for (const { items, crashes } of steps) {
    for (const phase of crashes) run.crash(phase)
    sent.push(...items.map((item) => ({ item, time: run.now })))
    await run.send(items.map(recordOf))
    await run.advance('1s')
  }
  return { run, sent }
}

/** Also copies the input to the output `seen`, from which a model learns how it was cut into batches. */
export const observed = (build, options) =>
  define((input, built) => {
    input.to(sink('seen'))
    return build(input, built)
  }, options)

export const forAll = (arbitrary, check) =>
  fc.assert(fc.asyncProperty(arbitrary, check), { seed: SEED, numRuns: RUNS })
