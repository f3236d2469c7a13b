import { SHUFFLE } from '../../graph/share.ts'
import type { ManagedPosition } from '../../ports/management.ts'
import type { Extent, Seeker } from '../../ports/seeker.ts'
import { locate, OncewardError } from '../../shared/errors.ts'
import { partitionKey, type SourcePartition } from '../../shared/offsets.ts'
import type { Managed } from './managed.ts'

/** A source that can seek, and the offsets at which each of its partitions begins and ends. */
export interface SourceExtents {
  readonly source: string
  readonly seeker: Seeker
  readonly extents: readonly Extent[]
}

/** A partition as the source has it now, beside what the store has of it. */
export interface ComparedPartition extends SourcePartition {
  readonly extent: Extent
  readonly stored: ManagedPosition | undefined
  /** `lost`: unread records were deleted. `replaced`: the topic was recreated. `truncated`: it ends before the offset. */
  readonly fault: 'lost' | 'replaced' | 'truncated' | undefined
}

/** Asks every source that can seek for its partitions, and runs `work` on them. Rejects if all that takes over `ms`. */
export async function withSourceExtents<Result>(
  managed: Managed,
  positions: readonly ManagedPosition[],
  work: (sources: readonly SourceExtents[]) => Promise<Result>,
  ms = managed.settings.timeoutMs,
): Promise<Result> {
  const seekers: Seeker[] = []
  const askSources = async (): Promise<Result> => {
    const found = managed.graph.sources.map(async ({ source }) => {
      const seeker = source.seeker?.({ logger: managed.logger })
      if (!seeker) return []
      seekers.push(seeker)
      const stored = positions.filter((position) => position.source === source.name)
      return [{ source: source.name, seeker, extents: await seeker.extents(stored) }]
    })
    return work((await Promise.all(found)).flat())
  }
  const late = () => new OncewardError('SOURCE_UNAVAILABLE', `The source did not answer within ${ms} ms`)
  try {
    return await managed.within(ms, askSources(), late)
  } catch (thrown) {
    throw locate(thrown, { pipeline: managed.settings.name })
  } finally {
    for (const seeker of seekers) seeker.close()
  }
}

export function comparePartitions(
  { source, seeker, extents }: SourceExtents,
  positions: readonly ManagedPosition[],
): ComparedPartition[] {
  const byKey = new Map(positions.map((position) => [partitionKey(position), position]))
  const faultOf = (stored: ManagedPosition, { earliest, end }: Extent): ComparedPartition['fault'] => {
    if (seeker.isReplaced(stored)) return 'replaced'
    if (stored.offset > end) return 'truncated'
    // Records that the source has deleted are not lost if a receiver has copied them to its log.
    return stored.offset < earliest && (stored.loggedUntil ?? 0n) < earliest ? 'lost' : undefined
  }
  return extents.map((extent) => {
    const { topic, partition } = extent
    const stored = byKey.get(partitionKey({ source, topic, partition }))
    return { source, topic, partition, extent, stored, fault: stored && faultOf(stored, extent) }
  })
}

export const isShuffle = ({ source }: SourcePartition): boolean => source === SHUFFLE
