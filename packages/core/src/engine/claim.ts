import * as E from 'fp-ts/lib/Either.js'
import { OncewardError } from '../errors.ts'
import type { SourceNode } from '../graph/operator.ts'
import type { Role } from '../group/crew.ts'
import { checkOneShuffle, slotOf } from '../group/share.ts'
import { type Partition, partitionKey, type SourcePartition, type SourcePosition } from '../offsets.ts'
import type { ClaimRequest, Inspection, Lease } from '../ports/store.ts'
import type { Attempt } from './attempt.ts'
import { checkNotRenamed } from './check-renamed.ts'

export type Partitions = ReadonlyMap<SourceNode, readonly Partition[]>

export interface Claim {
  readonly lease: Lease
  readonly pipelineId: string
  /** The partitions of each source. The lease has a position for every one. */
  readonly partitions: Partitions
  /** Those that this worker reads. A source that is not in here is left alone. */
  readonly own: Partitions
}

const named = (partitions: Partitions): SourcePartition[] =>
  [...partitions].flatMap(([{ source }, found]) =>
    found.map(({ topic, partition }) => ({ source: source.name, topic, partition })),
  )

const positionsOf = ({ source }: SourceNode, { positions }: Inspection): SourcePosition[] =>
  positions.filter((position) => position.source === source.name)

/** Finds the partitions of the sources that are not `known` yet. */
export async function discover(
  attempt: Attempt,
  stored: Inspection,
  known: Partitions = new Map(),
): Promise<Partitions> {
  const partitions = new Map(known)
  for (const [node, reader] of attempt.readers) {
    if (!known.has(node)) partitions.set(node, await reader.partitions(positionsOf(node, stored)))
  }
  const seen = new Set<string>()
  for (const each of named(partitions)) {
    if (seen.size === seen.add(partitionKey(each)).size) {
      throw attempt.graph.invalid(
        `Two sources named '${each.source}' read ${each.topic}`,
        'Use one stream twice, or name the sources.',
      )
    }
  }
  return partitions
}

/** Gives new partitions a start, and claims those of the role. */
export async function claim(
  attempt: Attempt,
  { stored, inputs, role }: { readonly stored: Inspection; readonly inputs: Partitions; readonly role: Role },
  identity: Pick<ClaimRequest, 'worker' | 'lastEpoch' | 'profile' | 'guest'>,
): Promise<Claim> {
  const { session, graph } = attempt
  const partitions = await discover(attempt, stored, inputs)
  const storedKeys = new Set(stored.positions.map(partitionKey))
  checkNotRenamed(stored.positions, named(partitions))
  let startPositions: SourcePosition[] = []
  for (const [node, reader] of attempt.readers) {
    const source = node.source.name
    const fresh =
      partitions.get(node)?.filter((each) => !storedKeys.has(partitionKey({ ...each, source }))) ?? []
    const history = { firstRun: stored.firstRun, stored: positionsOf(node, stored) }
    const starts = fresh.length > 0 ? await reader.startPositions(fresh, history) : []
    startPositions = startPositions.concat(starts.map((position) => ({ ...position, source })))
  }

  const own = ownPartitions(partitions, role)
  const { layout, share } = role
  const claimed = await session.claim({
    ...identity,
    revision: stored.revision,
    startPositions,
    operators: graph.signatures,
    channels: graph.channels,
    share:
      layout === undefined ? undefined : { layout, partitions: named(share?.settling ? partitions : own) },
  })()
  if (E.isLeft(claimed)) throw claimed.left
  return { lease: claimed.right, pipelineId: stored.pipelineId, partitions, own }
}

function ownPartitions(partitions: Partitions, { share }: Role): Partitions {
  if (!share) return partitions
  const reads = ({ source, isShuffle }: SourceNode): boolean =>
    isShuffle || (!share.settling && (source.cluster !== undefined || share.own.includes(0)))
  return new Map(
    [...partitions]
      .filter(([node]) => reads(node))
      .map(([node, found]) => [node, found.filter((each) => share.own.includes(slotOf(node, each)))]),
  )
}

/** The role was worked out before the claim, so the claim must have found the store as it was then. */
export function checkUnchanged({ lease, partitions }: Claim, stored: Inspection): void {
  const known = new Set([...named(partitions), ...stored.positions].map(partitionKey))
  const added = lease.positions.find((position) => !known.has(partitionKey(position)))
  if (added || lease.generation !== stored.generation) {
    throw new OncewardError('REBALANCED', 'The partitions or the generation changed during the claim')
  }
  checkOneShuffle(lease.positions)
}
