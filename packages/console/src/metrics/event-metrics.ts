import { Counter, Gauge, Histogram, type Registry } from 'prom-client'
import type { Watched } from '../workers/watched.ts'

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60]
const PHASES = ['plan', 'read', 'process', 'commit'] as const

/**
 * Registers the metrics that a pipeline's events update. Returns a function that subscribes them to one pipeline, and
 * that in turn returns a function to unsubscribe.
 */
export function eventMetrics(registry: Registry): (pipeline: Watched) => () => void {
  const named = (name: string, help: string, ...labels: string[]) => ({
    name: `onceward_${name}`,
    help,
    labelNames: ['pipeline', ...labels],
    registers: [registry],
  })
  const seconds = (...metric: Parameters<typeof named>) =>
    new Histogram({ ...named(...metric), buckets: SECONDS })

  const totals = [
    ['records', new Counter(named('records_total', 'Input records in committed batches.'))],
    ['shuffled', new Counter(named('shuffled_items_total', 'Items that came through the shuffle.'))],
    ['bytes', new Counter(named('read_bytes_total', 'Uncompressed bytes in committed batches.'))],
    ['deadLetters', new Counter(named('dead_letters_total', 'Records that became dead letters.'))],
    ['lateRecords', new Counter(named('late_records_total', 'Items that came after the watermark.'))],
  ] as const
  const batches = new Counter(named('batches_total', 'Committed batches.'))
  const claims = new Counter(named('claims_total', 'Claims of partitions, as after each retry or rebalance.'))
  const retries = new Counter(named('retries_total', 'Failed attempts, by error code.', 'code'))
  const phaseTime = seconds('phase_duration_seconds', 'Time of each phase of a committed batch.', 'phase')
  const schedulingDelay = seconds('scheduling_delay_seconds', 'From the trigger to the start of a batch.')
  const totalDelay = seconds('total_delay_seconds', 'The scheduling delay of a batch, plus its phases.')
  const lastCommit = new Gauge(named('last_commit_timestamp_seconds', 'When the last batch was committed.'))
  const watermark = new Gauge(named('watermark_timestamp_seconds', 'The watermark of the last batch.'))

  return (watched) => {
    const labels = { pipeline: watched.name }
    // Start each series at 0. If it first appeared at 1, Prometheus's `increase()` would miss that first step.
    for (const counter of [batches, claims, ...totals.map(([, each]) => each)]) counter.inc(labels, 0)

    const removers = [
      watched.on('claim', () => claims.inc(labels)),
      watched.on('retry', ({ error }) => retries.inc({ ...labels, code: error.code })),
      watched.on('batch', (batch) => {
        batches.inc(labels)
        for (const [field, counter] of totals) counter.inc(labels, batch[field])
        let totalMs = batch.schedulingDelayMs
        for (const phase of PHASES) {
          const ms = batch.phases[`${phase}Ms`]
          phaseTime.observe({ ...labels, phase }, ms / 1000)
          totalMs += ms
        }
        schedulingDelay.observe(labels, batch.schedulingDelayMs / 1000)
        totalDelay.observe(labels, totalMs / 1000)
        lastCommit.set(labels, Date.now() / 1000)
        if (batch.watermark !== undefined) watermark.set(labels, batch.watermark / 1000)
      }),
    ]
    return () => {
      for (const remove of removers) remove()
      for (const gauge of [lastCommit, watermark]) gauge.remove(labels)
    }
  }
}
