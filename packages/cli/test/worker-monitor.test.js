import { expect, test } from 'vitest'
import { WorkerMonitor } from '../dist/run/worker-monitor.js'

test('a worker that keeps crashing is stalled until one of its lives makes progress', () => {
  let now = 0
  const monitor = new WorkerMonitor(1, () => now)
  const claimed = { state: 'running', stalledMs: 10, stuckAfterMs: 5000 }
  for (; now < 9000; now += 1000) {
    monitor.recordVitals(1, claimed)
    monitor.recordExit(1)
  }
  expect(monitor.vitals()).toMatchObject([{ state: 'starting', stalledMs: 9000, stuckAfterMs: 5000 }])
  monitor.recordVitals(1, claimed)
  expect(monitor.vitals()).toMatchObject([{ state: 'running', stalledMs: 9000 }])
  monitor.recordVitals(1, { ...claimed, progressedAt: 1 })
  expect(monitor.vitals()).toMatchObject([{ stalledMs: 10 }])
})

test('silence counts as a stall, except from a worker that has drained', () => {
  let now = 0
  const monitor = new WorkerMonitor(2, () => now)
  monitor.recordVitals(1, { state: 'standby', stalledMs: 0 })
  monitor.recordVitals(2, { state: 'stopped', stalledMs: 0 })
  now = 10_500
  expect(monitor.vitals().map(({ stalledMs }) => stalledMs)).toEqual([10_000, 0])
})
