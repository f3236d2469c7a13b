import type { ManagedPosition } from '../../ports/management.ts'
import type { ErrorCode, OncewardError } from '../../shared/errors.ts'
import { partitionKey } from '../../shared/offsets.ts'
import type { Managed } from '../common/managed.ts'
import {
  comparePartitions,
  isShuffle,
  type SourceExtents,
  withSourceExtents,
} from '../common/source-extents.ts'
import { total } from './moves.ts'

/** Where the pipeline stands in one partition. What is not known is null. */
export interface PartitionOffsets {
  /** The source's name. */
  readonly source: string
  /** For a file, its path. */
  readonly topic: string
  /** The partition's number. */
  readonly partition: number
  /** The next offset to read. */
  readonly offset: bigint | null
  /** The first offset that the source still has. */
  readonly earliest: bigint | null
  /** The offset up to which it can be read. */
  readonly end: bigint | null
  /** Offsets left to read. They may have holes, so the records may be fewer. */
  readonly lag: bigint | null
  /** `lost`: unread records were deleted. `replaced`: the topic was recreated. `truncated`: it ends before the offset. */
  readonly fault: 'lost' | 'replaced' | 'truncated' | null
}

/** The stored offsets, beside what the sources hold now. */
export interface OffsetsReport {
  /** Those that the sources have now, and then any others that are stored. */
  readonly partitions: readonly PartitionOffsets[]
  /** The sum of the partitions' lags. Null if a source could not be asked, or has records and no valid offset. */
  readonly lag: bigint | null
  /** Why a source could not be asked. */
  readonly sourceError: { readonly code: ErrorCode; readonly message: string } | null
}

/** Showing the offsets must not wait long for a broker that is down. */
const SOURCE_TIMEOUT_MS = 5000

/** The store is read before the sources, so an offset past the end is a fault and not a race. */
export async function showOffsets(managed: Managed): Promise<OffsetsReport> {
  const positions = await managed.read(async (view) => (await view?.positions()) ?? [])
  try {
    const compare = async (sources: readonly SourceExtents[]) => partitionsOf(sources, positions)
    const partitions = await withSourceExtents(managed, positions, compare, SOURCE_TIMEOUT_MS)
    return { partitions, lag: totalLag(partitions), sourceError: null }
  } catch (thrown) {
    const { code, message } = thrown as OncewardError
    return { partitions: partitionsOf([], positions), lag: null, sourceError: { code, message } }
  }
}

function partitionsOf(
  sources: readonly SourceExtents[],
  positions: readonly ManagedPosition[],
): PartitionOffsets[] {
  const compared = sources.flatMap((source) => comparePartitions(source, positions))
  const live = compared.map(
    ({ source, topic, partition, stored, extent, fault = null }): PartitionOffsets => {
      const { earliest, end } = extent
      const offset = stored?.offset ?? null
      const lag = fault === 'replaced' ? null : lagOf(offset, end)
      return { source, topic, partition, offset, earliest, end, lag, fault }
    },
  )
  const seen = new Set(compared.map(partitionKey))
  const others = positions
    .filter((position) => !seen.has(partitionKey(position)) && !isShuffle(position))
    .map(({ source, topic, partition, offset, loggedUntil: end = null }): PartitionOffsets => {
      return { source, topic, partition, offset, earliest: null, end, lag: lagOf(offset, end), fault: null }
    })
  return [...live, ...others]
}

const lagOf = (offset: bigint | null, end: bigint | null): bigint | null =>
  offset === null || end === null ? null : end > offset ? end - offset : 0n

/** Null if any backlog cannot be measured, so that it is not mistaken for no backlog. */
function totalLag(partitions: readonly PartitionOffsets[]): bigint | null {
  const isUnknown = partitions.some(({ lag, earliest, end }) => lag === null && earliest !== end)
  return isUnknown ? null : total(partitions.map(({ lag }) => lag ?? 0n))
}
