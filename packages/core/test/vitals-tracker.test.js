import { expect, test } from 'vitest'
import { VitalsTracker } from '../dist/engine/health/vitals-tracker.js'

function pulseWith(settings) {
  const clock = { time: 0, now: () => clock.time, elapsed: () => clock.time }
  const pulse = new VitalsTracker({ clock, ...settings })
  const at = (time) => {
    clock.time = time
    return pulse.vitals
  }
  pulse.update({ state: 'running' })
  return { pulse, at }
}

test('the wait for a trigger or a slide is no stall, unless a retry cuts it short', () => {
  const { pulse, at } = pulseWith({ intervalMs: 1000 })
  pulse.committed([])
  expect([at(1000).stalledMs, at(1200).stalledMs]).toEqual([0, 200])
  pulse.idled(5000)
  expect(at(7000).stalledMs).toBe(0)
  pulse.update({ state: 'retrying' })
  expect(at(7100).stalledMs).toBe(100)
})

test.for(['paused', 'standby'])('the time spent as %s is not held against a worker', (state) => {
  const { pulse, at } = pulseWith()
  pulse.outbox.serve(['topic'])
  pulse.update({ state })
  expect(at(9000)).toMatchObject({ stalledMs: 0, outbox: { stalledMs: 0 } })
  pulse.update({ state: 'running' })
  expect(at(9050).stalledMs).toBe(50)
})

test('looks that give no batch are no progress while input waits', () => {
  const { pulse, at } = pulseWith()
  const partition = { source: 's', topic: 't', partition: 0 }
  const own = new Map([[{ source: { name: 's' } }, [partition]]])
  const claim = { lease: { positions: [{ ...partition, offset: 5n }] }, own }
  pulse.claimed(claim)
  pulse.sawEnds([{ key: 's\0t\x000', end: 8n }])
  pulse.claimed(claim)
  at(500)
  pulse.idled(0)
  expect(at(600)).toMatchObject({ stalledMs: 600, partitions: [{ offset: 5n, end: 8n }] })
})

test("one output's deliveries, or a new attempt, do not excuse another output", () => {
  const { pulse, at } = pulseWith()
  pulse.outbox.serve(['files', 'topic'])
  pulse.outbox.measured(100)
  at(700)
  pulse.outbox.serve(['files', 'topic'])
  pulse.outbox.found('topic', 1)
  pulse.outbox.delivered('files', 30)
  pulse.outbox.found('files', 0)
  expect(at(900).outbox).toEqual({ bytes: 70, stalledMs: 900 })
})
