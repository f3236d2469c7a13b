import { expect, test } from 'vitest'
import { Fleet } from '../dist/run/fleet.js'

test('a worker that keeps crashing is stalled until one of its lives makes progress', () => {
  let now = 0
  const fleet = new Fleet(1, () => now)
  const claimed = { state: 'running', stalledMs: 10, stuckAfterMs: 5000 }
  for (; now < 9000; now += 1000) {
    fleet.heard(1, claimed)
    fleet.lost(1)
  }
  expect(fleet.vitals()).toMatchObject([{ state: 'starting', stalledMs: 9000, stuckAfterMs: 5000 }])
  fleet.heard(1, claimed)
  expect(fleet.vitals()).toMatchObject([{ state: 'running', stalledMs: 9000 }])
  fleet.heard(1, { ...claimed, progressedAt: 1 })
  expect(fleet.vitals()).toMatchObject([{ stalledMs: 10 }])
})

test('silence counts as a stall, except from a worker that has drained', () => {
  let now = 0
  const fleet = new Fleet(2, () => now)
  fleet.heard(1, { state: 'standby', stalledMs: 0 })
  fleet.heard(2, { state: 'stopped', stalledMs: 0 })
  now = 10_500
  expect(fleet.vitals().map(({ stalledMs }) => stalledMs)).toEqual([10_000, 0])
})
