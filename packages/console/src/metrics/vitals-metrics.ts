import type { PartitionVitals, WorkerVitals } from '@onceward/core'
import { partitionKey } from '@onceward/core/internal'
import { Counter, Gauge, type Registry } from 'prom-client'
import { combinedHealth } from '../workers/health.ts'
import type { Watched } from '../workers/watched.ts'

type Sample = readonly [labels: Record<string, string | number>, value: number]

const NO_WORKERS: Readonly<Record<WorkerVitals['state'], number>> = {
  starting: 0,
  running: 0,
  standby: 0,
  paused: 0,
  retrying: 0,
  stopped: 0,
  failed: 0,
}

/** Registers the metrics that are read at each scrape, from whichever pipelines are then in the set. */
export function vitalsMetrics(registry: Registry, pipelines: ReadonlySet<Watched>): void {
  const gauge = (name: string, help: string, labels: string[], sample: (of: Watched) => Sample[]) =>
    new Gauge({
      name: `onceward_${name}`,
      help,
      labelNames: ['pipeline', ...labels],
      registers: [registry],
      collect() {
        // Drop the old series, so that a partition that has moved to another worker is no longer reported here.
        this.reset()
        for (const each of pipelines)
          for (const [own, value] of sample(each)) this.set({ pipeline: each.name, ...own }, value)
      },
    })
  const single = (name: string, help: string, value: (of: Watched) => number) =>
    gauge(name, help, [], (pipeline) => [[{}, value(pipeline)]])
  const highest = (name: string, help: string, value: (worker: WorkerVitals) => number) =>
    single(name, help, (pipeline) => Math.max(0, ...pipeline.vitals().map(value)))

  gauge('workers', 'Workers in each state.', ['state'], (pipeline) => {
    const counts = { ...NO_WORKERS }
    for (const { state } of pipeline.vitals()) counts[state]++
    return Object.entries(counts).map(([state, count]) => [{ state }, count])
  })
  single('healthy', '1 unless a worker has failed or is stuck.', (pipeline) =>
    Number(combinedHealth([pipeline]).healthy),
  )
  single('lag_offsets', 'Offsets that are known and not committed.', (pipeline) =>
    partitionsOf(pipeline).reduce((sum, partition) => sum + lagOf(partition), 0),
  )
  gauge('partition_lag_offsets', 'The lag of each partition.', ['source', 'topic', 'partition'], (pipeline) =>
    partitionsOf(pipeline).map((each) => [
      { source: each.source, topic: each.topic, partition: each.partition },
      lagOf(each),
    ]),
  )
  highest('stalled_seconds', 'How long progress is overdue.', ({ stalledMs }) => stalledMs / 1000)
  highest('outbox_bytes', 'Committed output that is not delivered.', ({ outbox }) => outbox.bytes)
  highest(
    'outbox_stalled_seconds',
    'How long a delivery is overdue.',
    ({ outbox }) => outbox.stalledMs / 1000,
  )
  countLostCommits(registry, pipelines)
}

/**
 * A restarted worker counts from 0 again, but a counter must never fall. So the counter adds each worker's increase
 * since the last scrape.
 */
function countLostCommits(registry: Registry, pipelines: ReadonlySet<Watched>): void {
  const lastSeen = new WeakMap<Watched, readonly number[]>()
  new Counter({
    name: 'onceward_lost_commits_total',
    help: 'Commits that the store confirmed and then lost, in a failover or a restore.',
    labelNames: ['pipeline'],
    registers: [registry],
    collect() {
      for (const pipeline of pipelines) {
        const before = lastSeen.get(pipeline) ?? []
        const counts = pipeline.vitals().map(({ lostCommits = 0 }) => lostCommits)
        lastSeen.set(pipeline, counts)
        for (const [worker, count] of counts.entries()) {
          const seen = before[worker] ?? 0
          this.inc({ pipeline: pipeline.name }, count >= seen ? count - seen : count)
        }
      }
    },
  })
}

const lagOf = ({ offset, end }: PartitionVitals): number => Math.max(0, Number(end - offset))

/** While a partition moves between workers, both list it. The one with the higher offset is its current owner. */
function partitionsOf(pipeline: Watched): PartitionVitals[] {
  const latest = new Map<string, PartitionVitals>()
  for (const partition of pipeline.vitals().flatMap(({ partitions }) => partitions)) {
    const key = partitionKey(partition)
    if (partition.offset >= (latest.get(key)?.offset ?? 0n)) latest.set(key, partition)
  }
  return [...latest.values()]
}
