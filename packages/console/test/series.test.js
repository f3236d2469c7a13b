import { expect, test } from 'vitest'
import { seriesOf } from '../dist/view/series.js'

const batch = (committedAt, records, write = 10) => ({
  epoch: '1',
  committedAt,
  records,
  lag: 0,
  schedulingDelayMs: 2,
  phaseMs: { plan: 0, read: 0, process: 0, send: 0, write },
})

const series = (now, batches) => seriesOf({ now, batches, profile: {}, epochs: ['1'], lag: 0 })
const rates = (...given) => series(...given).points.map(({ recordsPerSecond }) => recordsPerSecond)

test('many small batches make one point a second, and a second that is not complete makes none', () => {
  const batches = Array.from({ length: 40 }, (_, index) => batch(500 + 100 * index, 10))
  expect(rates(4450, batches)).toEqual([100, 100, 100])
  expect(series(4450, batches).points[0].timing).toMatchObject({ write: 10, scheduling: 2, total: 12 })
})

test('a slow batch is spread over the time that it took', () => {
  expect(
    rates(
      14_000,
      [4000, 8000, 12_000].map((at) => batch(at, 400, 3998)),
    ),
  ).toEqual([100, 100, 100])
})

test('a quiet time is no input, and has no timing', () => {
  const { points } = series(90_000, [batch(1000, 50), batch(60_000, 70)])
  expect(points.map(({ recordsPerSecond }) => recordsPerSecond)).toEqual([50, 0, 0, 70, 0, 0])
  expect(points.filter(({ timing }) => timing)).toHaveLength(2)
})

test('after a long silence the charts end at the last batch', () => {
  expect(series(86_400_000, [batch(1000, 50)])).toMatchObject({ until: 1000, points: { length: 1 } })
})
