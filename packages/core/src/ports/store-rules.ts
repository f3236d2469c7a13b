// The decisions that every store makes in the same way.
import { counted } from '../counted.ts'
import { OncewardError } from '../errors.ts'
import { partitionKey, type SourcePartition, type SourcePosition } from '../offsets.ts'
import type { ClaimRequest, OperatorSignature, StoredLease } from './store.ts'

function fenced(epoch: bigint): OncewardError {
  return new OncewardError('FENCED', `Another worker has taken over, at epoch ${epoch}`, {
    remedy: 'Nothing was counted twice. If two copies were started by mistake, leave this one stopped.',
  })
}

/** The epoch of a partition that nobody holds, because a command has ended every lease. */
export const NO_EPOCH = 0n

const interrupted = (): OncewardError =>
  new OncewardError('INTERRUPTED', 'A command has changed the pipeline')

/** Throws if a command has changed the pipeline since a worker saw it. */
export function checkRevision(stored: number | undefined, seen: number | undefined): void {
  if (seen !== undefined && seen !== stored) throw interrupted()
}

/** The epoch of a new claim. Throws if this worker has been superseded since its last one. */
export function nextEpoch(
  stored: {
    readonly epoch: bigint
    readonly owner: string | null
    readonly layout: string | null
    readonly revision?: number
  },
  { worker, lastEpoch, share, revision, guest }: ClaimRequest,
): bigint {
  checkRevision(stored.revision, revision)
  if (guest && stored.epoch !== lastEpoch) throw fenced(stored.epoch)
  if (guest || lastEpoch === undefined) return stored.epoch + 1n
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

const GOES_ON =
  'After a restore or a failover this is expected: the pipeline goes on from what the store holds.'

export interface OwnedPosition extends Omit<SourcePosition, 'fingerprint'> {
  readonly epoch: bigint
  readonly owner: string
}

/** The fence. Throws unless the stored rows are exactly as the holder of a lease left them. */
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

/** Throws if the pipeline's stateful operators cannot take over the stored state. */
export function checkSignatures(
  stored: readonly OperatorSignature[],
  wanted: readonly OperatorSignature[],
): void {
  for (const old of stored) {
    const [operator] = old.name.split('/')
    const conflict = conflictOf(
      old,
      wanted.find(({ name }) => name === old.name) ?? wanted.find(({ name }) => name === operator),
    )
    if (!conflict) continue
    const [found, remedy] = conflict
    throw new OncewardError(
      'INCOMPATIBLE_STATE',
      `The store holds state of the ${old.kind} '${operator}', but ${found}`,
      {
        operator,
        remedy: `Nothing was written. ${remedy}`,
      },
    )
  }
}

const START_AFRESH =
  'Undo the change, delete that state with `onceward state drop`, or rebuild with `onceward reset`.'

function conflictOf(
  old: OperatorSignature,
  now: OperatorSignature | undefined,
): [string, string] | undefined {
  if (!now)
    return [
      'the pipeline has no operator of that name',
      `If it was renamed, run \`onceward state rename\`. ${START_AFRESH}`,
    ]
  if (now.kind !== old.kind) return [`it is now a ${now.kind}`, START_AFRESH]
  if (now.name !== old.name) return [`it no longer has ${old.name}`, START_AFRESH]
  for (const name of Object.keys({ ...old.parameters, ...now.parameters })) {
    const [before = 'not set', after = 'not set'] = [old.parameters[name], now.parameters[name]]
    if (before !== after) return [`its ${name} was ${before} and is now ${after}`, START_AFRESH]
  }
  if (now.version < old.version)
    return [`that has version ${old.version}, and the code only ${now.version}`, 'Run the newer code.']
  if (now.version > old.version && !now.migrates) {
    return [
      `that has version ${old.version}, and the code ${now.version}`,
      'Give the operator a migrate function.',
    ]
  }
  return undefined
}
