import type { Finding } from '@onceward/core'
import type { Position } from '@onceward/core/connector'
import type { Client, TopicConfigs } from '@onceward/kafka-client/internal'
import { logRewritten } from '@onceward/kafka-client/internal'
import type { ReaderSettings } from '../options/options.ts'
import { RangeReader } from '../reading/range-reader.ts'
import type { Topology } from '../reading/topology.ts'

/** The share of the retention that a backlog may use up without a warning. */
const SAFE_SHARE = 0.5
const SAMPLE_BYTES = 16 * 1024 * 1024
const CATCH_UP = 'Start or speed up the pipeline, or lengthen the retention now.'

type RetentionFinding = Pick<Finding, 'level' | 'message' | 'remedy'>

interface RetentionContext {
  readonly client: Client
  readonly topology: Topology
  readonly settings: ReaderSettings
  readonly configs: TopicConfigs
}

interface PartitionLog {
  readonly position: Position
  readonly first: bigint
  readonly end: bigint
}

/** How close the deletion of old records is to the stored offsets of one topic. */
export async function checkRetention(
  context: RetentionContext,
  positions: readonly Position[],
): Promise<RetentionFinding[]> {
  const { topology, settings, configs } = context
  const [firsts, ends] = await Promise.all([
    topology.offsets(positions, 'earliest'),
    topology.offsets(positions, 'written'),
  ])
  const logs = positions.map((position, index) => ({
    position,
    first: firsts[index] as bigint,
    end: ends[index] as bigint,
  }))
  const shrunk = logs.find(({ position, end }) => position.offset > end)
  if (shrunk) throw logRewritten(`it now ends at ${shrunk.end}`, shrunk.position)

  const lost = logs.filter(({ position, first }) => position.offset < first)
  if (lost.length > 0) {
    return lost.map(({ position: { partition, offset }, first }) => ({
      level: settings.onDataLoss === 'skip' ? 'warning' : 'error',
      message: `Partition ${partition}: Kafka deleted the offsets [${offset}, ${first}) before they were read`,
      remedy:
        'To go on without them, run `onceward offsets set <file> --to earliest --only-faulty`. Then lengthen the retention.',
    }))
  }
  const behind = logs.filter(({ position, end }) => position.offset < end)
  const oldest = await oldestUnread(context, behind)
  if (!oldest) return [{ level: 'ok', message: 'Nothing is waiting to be read' }]

  const ageMs = Math.max(0, Date.now() - oldest.timestamp)
  const age = `The oldest unread record, in partition ${oldest.partition}, is ${formatDuration(ageMs)} old`
  if (configs.size === 0)
    return [{ level: 'skipped', message: age, remedy: "Compare that with the topic's retention.ms." }]
  const limit = (name: string): number =>
    configs.get('cleanup.policy')?.includes('delete') ? Number(configs.get(name)) : -1
  const retentionMs = limit('retention.ms')
  const byTime: RetentionFinding =
    retentionMs < 0
      ? { level: 'ok', message: `${age}, and none is deleted for its age` }
      : {
          message: `${age}: ${Math.round((100 * ageMs) / retentionMs)}% of the retention of ${formatDuration(retentionMs)}`,
          ...(ageMs > SAFE_SHARE * retentionMs ? { level: 'warning', remedy: CATCH_UP } : { level: 'ok' }),
        }
  return [byTime, ...(limit('retention.bytes') < 0 ? [] : bySize(behind))]
}

/**
 * Warns of partitions whose unread records fill much of what `retention.bytes` keeps. A log is known to have
 * reached that limit only once Kafka has deleted from it. Sizes are estimated from offsets.
 */
function bySize(logs: readonly PartitionLog[]): RetentionFinding[] {
  return logs.flatMap(({ position: { partition, offset }, first, end }) => {
    const share = Number(end - offset) / Number(end - first)
    const message = `Partition ${partition}: about ${Math.round(100 * share)}% of what retention.bytes keeps is unread`
    return first > 0n && share > SAFE_SHARE ? { level: 'warning', message, remedy: CATCH_UP } : []
  })
}

/** Finds the oldest unread record. It reads in the same way as a worker, so it also throws for a rewritten log. */
async function oldestUnread(
  { client, topology, settings }: RetentionContext,
  logs: readonly PartitionLog[],
): Promise<{ partition: number; timestamp: number } | undefined> {
  const reader = new RangeReader(client, topology, settings)
  const stable = await topology.offsets(
    logs.map(({ position }) => position),
    'stable',
  )
  const found: { partition: number; timestamp: number }[] = []
  let requests = logs
    .map(({ position }, index) => ({ position, until: stable[index] as bigint, maxRecords: 1 }))
    .filter(({ position, until }) => position.offset < until)
  while (requests.length > 0) {
    const slices = await reader.read(requests, SAMPLE_BYTES)
    requests = requests.flatMap((request, index) => {
      const { next = request.position, cursor } = slices[index] ?? {}
      const record = cursor?.()
      if (!record?.next()) return next.offset < request.until ? { ...request, position: next } : []
      found.push({
        partition: next.partition,
        timestamp: record.timestamp() < 0 ? Date.now() : record.timestamp(),
      })
      return []
    })
  }
  return found.sort((a, b) => a.timestamp - b.timestamp)[0]
}

function formatDuration(ms: number): string {
  const units = { d: 86_400_000, h: 3_600_000, min: 60_000 }
  const [unit, size] = Object.entries(units).find(([, size]) => ms >= size) ?? ['s', 1000]
  return `${Number((ms / size).toFixed(1))} ${unit}`
}
