import { SHUFFLE } from '../../graph/share.ts'
import type { ManagedPosition } from '../../ports/management.ts'
import type { Extent, Seeker } from '../../ports/seeker.ts'
import { locate, OncewardError } from '../../shared/errors.ts'
import { partitionKey, type SourcePartition } from '../../shared/offsets.ts'
import type { Managed } from './managed.ts'

/** One source that can seek, and its partitions. */
export interface Surveyed {
  readonly source: string
  readonly seeker: Seeker
  readonly extents: readonly Extent[]
}

/** A partition as the source has it now, beside what the store has of it. */
export interface Standing extends SourcePartition {
  readonly extent: Extent
  readonly stored: ManagedPosition | undefined
  /** `lost`: unread records were deleted. `replaced`: the topic was recreated. `truncated`: it ends before the offset. */
  readonly fault: 'lost' | 'replaced' | 'truncated' | undefined
}

/** Asks every source that can seek for its partitions. The seekers last until `work` is done, for `ms` at most. */
export async function withSurvey<Result>(
  managed: Managed,
  positions: readonly ManagedPosition[],
  work: (sources: readonly Surveyed[]) => Promise<Result>,
  ms = managed.settings.timeoutMs,
): Promise<Result> {
  const seekers: Seeker[] = []
  const survey = async (): Promise<Result> => {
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
    return await managed.within(ms, survey(), late)
  } catch (thrown) {
    throw locate(thrown, { pipeline: managed.settings.name })
  } finally {
    for (const seeker of seekers) seeker.close()
  }
}

export function standingsOf(
  { source, seeker, extents }: Surveyed,
  positions: readonly ManagedPosition[],
): Standing[] {
  const byKey = new Map(positions.map((position) => [partitionKey(position), position]))
  const faultOf = (stored: ManagedPosition, { earliest, end }: Extent): Standing['fault'] => {
    if (seeker.isReplaced(stored)) return 'replaced'
    if (stored.offset > end) return 'truncated'
    // A receiver may have copied what the source has deleted since.
    return stored.offset < earliest && (stored.loggedUntil ?? 0n) < earliest ? 'lost' : undefined
  }
  return extents.map((extent) => {
    const { topic, partition } = extent
    const stored = byKey.get(partitionKey({ source, topic, partition }))
    return { source, topic, partition, extent, stored, fault: stored && faultOf(stored, extent) }
  })
}

export const isShuffle = ({ source }: SourcePartition): boolean => source === SHUFFLE
