// The fence: the checks that keep a worker from committing unless the store is exactly as its lease left it.
// Every store makes them with these functions, so that all stores fail with the same errors.

import type { StoredLease } from '../ports/lease.ts'
import { counted } from '../shared/counted.ts'
import { OncewardError } from '../shared/errors.ts'
import { partitionKey, type SourcePartition, type SourcePosition } from '../shared/offsets.ts'

export function fenced(epoch: bigint): OncewardError {
  return new OncewardError('FENCED', `Another worker has taken over, at epoch ${epoch}`, {
    remedy: 'Nothing was counted twice. If two copies were started by mistake, leave this one stopped.',
  })
}

/** The epoch of a partition that nobody holds, because a command has ended every lease. */
export const NO_EPOCH = 0n

const interrupted = (): OncewardError =>
  new OncewardError('INTERRUPTED', 'A command has changed the pipeline')

/** Throws if a command has changed the pipeline since a worker saw it. */
export function checkRevision(stored: number | undefined, seen: number): void {
  if (seen !== stored) throw interrupted()
}

const GOES_ON =
  'After a restore or a failover this is expected: the pipeline goes on from what the store holds.'

export interface OwnedPosition extends Omit<SourcePosition, 'fingerprint'> {
  readonly epoch: bigint
  readonly owner: string
}

/** The fence's first half. Throws unless the stored rows are exactly as the holder of a lease left them. */
export function checkPositions(
  stored: readonly OwnedPosition[],
  mine: {
    readonly epoch: bigint
    readonly owner: string
    readonly offsets: ReadonlyMap<string, bigint>
    readonly only?: readonly SourcePartition[]
  },
): void {
  const taken = stored.find(({ epoch, owner }) => owner !== mine.owner && epoch >= mine.epoch)
  if (taken && mine.only) {
    const { topic, partition } = taken
    throw new OncewardError('REBALANCED', 'Another worker of the group has claimed a partition', {
      topic,
      partition,
    })
  }
  if (taken) throw fenced(taken.epoch)
  if (stored.some(({ epoch }) => epoch === NO_EPOCH)) throw interrupted()
  const changed = stored.find(
    (row) => row.epoch !== mine.epoch || row.offset !== mine.offsets.get(partitionKey(row)),
  )
  if (changed || stored.length !== mine.offsets.size) {
    throw new OncewardError('STORE_CHANGED', 'The stored offsets are not as this worker left them', {
      topic: changed?.topic,
      partition: changed?.partition,
      remedy: GOES_ON,
    })
  }
}

/** How long a store keeps a lease that has ended. */
export const LEASE_RETENTION_MS = 7 * 86_400_000

/** How many of the commits that the store once confirmed to a lease it no longer has. */
export const lostCommits = (stored: StoredLease | undefined, confirmed: number): number =>
  Math.max(0, confirmed - (stored?.commits ?? 0))

/**
 * The fence's other half, which sees the commits that moved no offset. A commit goes on from exactly the number that
 * its worker remembers. A read may also find a later one, since it runs beside the next commit.
 */
export function checkLease(stored: StoredLease | undefined, confirmed: number, use: 'commit' | 'read'): void {
  const changed = (reason: string): OncewardError =>
    new OncewardError('STORE_CHANGED', reason, { remedy: GOES_ON })
  const lost = lostCommits(stored, confirmed)
  if (lost > 0) throw changed(`The store lacks the last ${counted(lost, 'commit')} of this worker`)
  if (!stored) throw changed('The store lacks the claim of this worker')
  if (stored.ended) throw changed('A later claim has ended the lease of this worker')
  if (use === 'commit' && stored.commits !== confirmed)
    throw changed('The store holds a commit of this worker that it never confirmed')
}
