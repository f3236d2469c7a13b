import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { BatchSizer } from '../src/engine/reading/batch-sizer.ts'
import { planBatch } from '../src/engine/reading/plan-batch.ts'
import { RateLimit } from '../src/engine/reading/rate-limit.ts'

const backlog = (size, allowance = Number.POSITIVE_INFINITY) => ({
  from: 2n ** 60n,
  until: 2n ** 60n + BigInt(size),
  allowance,
})
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0)

describe('the planner', () => {
  test('gives what a short backlog leaves over to the longer ones', () => {
    expect(
      planBatch(
        [1e6, 1, 0, 1e6].map((size) => backlog(size)),
        10_001,
      ),
    ).toEqual([5000, 1, 0, 5000])
  })

  test('serves the first partitions when there are too many for one batch', () => {
    expect(
      planBatch(
        [9000, 9000, 9000].map((size) => backlog(size)),
        1200,
      ),
    ).toEqual([600, 600, 0])
    expect(
      planBatch(
        [0, 9, 9].map((size) => backlog(size)),
        1,
      ),
    ).toEqual([0, 1, 0])
  })

  test('never passes a limit, and always serves the first partition that has work', () => {
    const anyBacklog = fc.tuple(
      fc.integer({ min: -5, max: 5000 }),
      fc.oneof(fc.nat(3000), fc.constant(undefined)),
    )
    const property = fc.property(fc.array(anyBacklog), fc.integer({ min: 1, max: 9000 }), (sizes, limit) => {
      const demands = sizes.map(([size, allowance = size]) => Math.max(0, Math.min(size, allowance)))
      const shares = planBatch(
        sizes.map((each) => backlog(...each)),
        limit,
      )
      expect(sum(shares)).toBeLessThanOrEqual(limit)
      expect(shares.every((share, index) => share >= 0 && share <= demands[index])).toBe(true)
      expect(shares.findIndex(Boolean)).toBe(demands.findIndex(Boolean))
      if (sum(demands) <= limit) expect(shares).toEqual(demands)
    })
    fc.assert(property, { seed: 1, numRuns: 2000 })
  })
})

describe('backpressure', () => {
  const settle = (durationOf) => {
    const sizer = new BatchSizer({ minRecords: 100, maxRecords: 1e6, targetMs: 1000 })
    for (let batch = 0; batch < 30; batch++) sizer.observe(sizer.records, durationOf(sizer.records))
    return sizer
  }

  test('finds the size that takes the target time, between the floor and the ceiling', () => {
    expect(settle((records) => 200 + records / 50).records).toBeCloseTo(40_000, -1)
    expect(settle((records) => records * 4).records).toBe(250)
    expect(settle(() => 5000).records).toBe(100)
    expect(settle(() => 1).records).toBe(1e6)
  })

  test('is not misled by a trickle, and backs off after a deadline', () => {
    const sizer = settle((records) => records / 40)
    sizer.observe(1, 30)
    expect(sizer.records).toBe(40_000)
    sizer.backOff()
    expect(sizer.records).toBe(10_000)
  })
})

test.for([
  [1, 100],
  [3, 500],
  [7, 300],
  [1000, 1000],
])('a rate of %i a second holds with a batch every %i ms, and a pause earns no burst', ([rate, everyMs]) => {
  const limit = new RateLimit(rate, everyMs, 0)
  let read = 0
  for (let now = everyMs; now <= 600_000; now += everyMs) {
    const allowed = limit.allowance(now)
    limit.spend(allowed)
    read += allowed
  }
  expect(Math.abs(read - 600 * rate)).toBeLessThanOrEqual(2)
  expect(limit.allowance(1e9)).toBeLessThanOrEqual(Math.ceil((rate * everyMs) / 1000))
})
