import { OncewardError } from '@onceward/core'
import type { Partition, Position, SourceHistory } from '@onceward/core/connector'
import { formatFingerprint } from '@onceward/kafka-client/internal'
import type { ReaderSettings, StartAt } from '../options/options.ts'
import type { Topology } from './topology.ts'

/**
 * `startAt` applies to topics that the pipeline is told to read for the first time. A partition added to a
 * known topic, or a new topic that matches a pattern, is read from its beginning: all of it is new input.
 */
export async function startPositions(
  topology: Topology,
  { subscription, startAt }: ReaderSettings,
  partitions: readonly Partition[],
  { firstRun, stored }: SourceHistory,
): Promise<Position[]> {
  const knownTopics = new Set(stored.map(({ topic }) => topic))
  const followsStartAt = ({ topic }: Partition): boolean =>
    subscription instanceof RegExp ? firstRun : !knownTopics.has(topic)

  const earliest = await topology.offsets(partitions, 'earliest')
  const starting = partitions.filter(followsStartAt)
  const starts = await resolve(topology, starting, startAt)
  const startOf = new Map(starting.map((partition, index) => [partition, starts[index]]))
  return partitions.map((partition, index) => ({
    ...partition,
    offset: startOf.get(partition) ?? (earliest[index] as bigint),
    fingerprint: formatFingerprint({ topicId: topology.topicId(partition.topic), record: undefined }),
  }))
}

async function resolve(
  topology: Topology,
  partitions: readonly Partition[],
  startAt: StartAt,
): Promise<bigint[]> {
  if (startAt === 'earliest') return []
  // The ends are read before the date is looked up, so that a record that arrives between the two is not
  // skipped.
  const ends = await topology.offsets(partitions, Array.isArray(startAt) ? 'written' : 'stable')
  if (startAt === 'latest') return ends
  if (startAt instanceof Date) {
    const found = await topology.offsets(partitions, startAt)
    return found.map((offset, index) => (offset < 0n ? (ends[index] as bigint) : offset))
  }
  return partitions.map(({ topic, partition }, index) => {
    const offset = startAt.find((given) => given.topic === topic && given.partition === partition)?.offset
    if (offset !== undefined && offset <= (ends[index] as bigint)) return offset
    const reason =
      offset === undefined ? 'has no offset for a partition' : `lies past the end, ${ends[index]}`
    throw new OncewardError('INVALID_OPTION', `startAt ${reason}`, { topic, partition, offset })
  })
}
