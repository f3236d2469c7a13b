import type { OncewardError } from '../errors.ts'
import { partitionKey, type SourcePartition } from '../offsets.ts'
import type { ManagedPosition } from '../ports/management.ts'
import type { Managed } from './managed.ts'
import { isShuffle, type Standing, type Surveyed, standingsOf, withSurvey } from './survey.ts'

/** Where the pipeline stands in one partition. What is not known is null. */
export interface PartitionOffsets extends SourcePartition {
  /** The next offset to read. */
  readonly offset: bigint | null
  readonly earliest: bigint | null
  readonly end: bigint | null
  /** Offsets left to read. They may have holes, so the records may be fewer. */
  readonly lag: bigint | null
  /** `lost`: unread records were deleted. `replaced`: the topic was recreated. `truncated`: it ends before the offset. */
  readonly fault: NonNullable<Standing['fault']> | null
}

/** The stored offsets, beside what the sources hold now. */
export interface OffsetsReport {
  readonly partitions: readonly PartitionOffsets[]
  /** Null if a source could not be asked. */
  readonly lag: bigint | null
  /** Why a source could not be asked. */
  readonly sourceError: Pick<OncewardError, 'code' | 'message'> | null
}

/** A look at the store must not wait long for a broker that is down. */
const SOURCE_PATIENCE_MS = 5000

/** The store is read before the sources, so an offset past the end is a fault and not a race. */
export async function showOffsets(managed: Managed): Promise<OffsetsReport> {
  const positions = await managed.read(async (view) => (await view?.positions()) ?? [])
  try {
    const compare = async (sources: readonly Surveyed[]) => partitionsOf(sources, positions)
    const partitions = await withSurvey(managed, positions, compare, SOURCE_PATIENCE_MS)
    return { partitions, lag: partitions.reduce((sum, { lag }) => sum + (lag ?? 0n), 0n), sourceError: null }
  } catch (thrown) {
    const { code, message } = thrown as OncewardError
    return { partitions: partitionsOf([], positions), lag: null, sourceError: { code, message } }
  }
}

function partitionsOf(
  sources: readonly Surveyed[],
  positions: readonly ManagedPosition[],
): PartitionOffsets[] {
  const standings = sources.flatMap((source) => standingsOf(source, positions))
  const live = standings.map(
    ({ source, topic, partition, stored, extent, fault = null }): PartitionOffsets => {
      const { earliest, end } = extent
      const offset = stored?.offset ?? null
      const lag = fault === 'replaced' ? null : lagOf(offset, end)
      return { source, topic, partition, offset, earliest, end, lag, fault }
    },
  )
  const seen = new Set(standings.map(partitionKey))
  const others = positions
    .filter((position) => !seen.has(partitionKey(position)) && !isShuffle(position))
    .map(({ source, topic, partition, offset, loggedUntil: end = null }): PartitionOffsets => {
      return { source, topic, partition, offset, earliest: null, end, lag: lagOf(offset, end), fault: null }
    })
  return [...live, ...others]
}

const lagOf = (offset: bigint | null, end: bigint | null): bigint | null =>
  offset === null || end === null ? null : end > offset ? end - offset : 0n
