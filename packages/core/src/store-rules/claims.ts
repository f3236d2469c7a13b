// What every store decides when a worker claims.

import type { ClaimRequest } from '../ports/store.ts'
import { OncewardError } from '../shared/errors.ts'
import type { SourcePartition } from '../shared/offsets.ts'
import { partitionKey } from '../shared/offsets.ts'
import { checkRevision, fenced } from './fence.ts'

/** The epoch of a new claim. Throws if this worker has been superseded since its last one. */
export function nextEpoch(
  stored: {
    readonly epoch: bigint
    readonly owner: string | null
    readonly layout: string | null
    readonly revision: number
  },
  { worker, lastEpoch, share, revision, replayOnly }: ClaimRequest,
): bigint {
  checkRevision(stored.revision, revision)
  if (replayOnly && stored.epoch !== lastEpoch) throw fenced(stored.epoch)
  if (replayOnly || lastEpoch === undefined) return stored.epoch + 1n
  const isPeer = share?.layout === stored.layout
  if (stored.epoch >= lastEpoch && stored.owner !== worker && !isPeer) throw fenced(stored.epoch)
  // A restored database may be behind this worker.
  return (lastEpoch > stored.epoch ? lastEpoch : stored.epoch) + 1n
}

/**
 * The partitions that a claim takes from their owners, or `undefined` for all. A new layout or a new partition
 * may move keys, so every other worker must claim again before it commits.
 */
export function claimedPartitions(
  { layout }: { readonly layout: string | null },
  stored: readonly SourcePartition[],
  { share, startPositions }: ClaimRequest,
): readonly SourcePartition[] | undefined {
  const known = new Set(stored.map(partitionKey))
  const grows = startPositions.some((position) => !known.has(partitionKey(position)))
  return share?.layout === layout && !grows ? share.partitions : undefined
}

/** Throws if committed output is waiting for a sink that the pipeline no longer has. */
export function checkChannels(
  waiting: readonly string[],
  { channels }: Pick<ClaimRequest, 'channels'>,
): void {
  const orphan = waiting.find((channel) => !channels.includes(channel))
  if (orphan === undefined) return
  throw new OncewardError(
    'INCOMPATIBLE_STATE',
    `The outbox holds committed output for '${orphan}', but the pipeline has no output of that name`,
    {
      operator: orphan,
      remedy:
        'Nothing was written. Give the output its former name, or run the former code until it has delivered. To give it up, see `onceward outbox`.',
    },
  )
}
