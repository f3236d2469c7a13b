// The decisions that every store makes in the same way.
import { OncewardError } from '../errors.ts'
import { partitionKey, type SourcePartition, type SourcePosition } from '../offsets.ts'
import type { ClaimRequest, OperatorSignature } from './store.ts'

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
      remedy:
        'After a restore or a failover this is expected: the pipeline goes on from what the store holds.',
    })
  }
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
