import type { Graph } from '../../graph/graph.ts'
import type { WorkerShare } from '../../graph/share.ts'
import { checkOneShuffle, slotOf } from '../../graph/share.ts'
import type { SourceNode } from '../../pass/input-batch.ts'
import type { ClaimRequest, Inspection } from '../../ports/store.ts'
import { OncewardError } from '../../shared/errors.ts'
import { partitionKey, type SourcePartition, type SourcePosition } from '../../shared/offsets.ts'
import type { Claim, Partitions, Readers } from '../claimed.ts'
import type { Assignment } from '../group/group-member.ts'
import type { Attempt } from './attempt.ts'
import { checkNotRenamed } from './check-renamed.ts'

const named = (partitions: Partitions): SourcePartition[] =>
  [...partitions].flatMap(([{ source }, found]) =>
    found.map(({ topic, partition }) => ({ source: source.name, topic, partition })),
  )

const positionsOf = ({ source }: SourceNode, { positions }: Inspection): SourcePosition[] =>
  positions.filter((position) => position.source === source.name)

/** Finds the partitions of the sources that are not `known` yet. */
export async function discover(
  readers: Readers,
  graph: Graph,
  stored: Inspection,
  known: Partitions = new Map(),
): Promise<Partitions> {
  const partitions = new Map(known)
  for (const [node, reader] of readers) {
    if (!known.has(node)) partitions.set(node, await reader.partitions(positionsOf(node, stored)))
  }
  const seen = new Set<string>()
  for (const each of named(partitions)) {
    if (seen.size === seen.add(partitionKey(each)).size) {
      throw graph.invalid(
        `Two sources named '${each.source}' read ${each.topic}`,
        'Use one stream twice, or name the sources.',
      )
    }
  }
  return partitions
}

/** What a worker has found before it claims. */
export interface Situation {
  readonly stored: Inspection
  /** The partitions of the user's sources. */
  readonly inputs: Partitions
}

/** Gives new partitions a start, and claims those of the assignment. */
export async function claim(
  { session, readers }: Pick<Attempt, 'session' | 'readers'>,
  { stored, inputs }: Situation,
  { graph, layout, share }: Assignment,
  identity: Pick<ClaimRequest, 'worker' | 'lastEpoch' | 'profile' | 'replayOnly' | 'time'>,
): Promise<Claim> {
  const partitions = await discover(readers, graph, stored, inputs)
  const storedKeys = new Set(stored.positions.map(partitionKey))
  checkNotRenamed(stored.positions, named(partitions))
  let startPositions: SourcePosition[] = []
  for (const [node, reader] of readers) {
    const source = node.source.name
    const fresh =
      partitions.get(node)?.filter((each) => !storedKeys.has(partitionKey({ ...each, source }))) ?? []
    const history = { firstRun: stored.firstRun, stored: positionsOf(node, stored) }
    const starts = fresh.length > 0 ? await reader.startPositions(fresh, history) : []
    startPositions = startPositions.concat(starts.map((position) => ({ ...position, source })))
  }

  const own = ownPartitions(partitions, share)
  const lease = await session.claim({
    ...identity,
    revision: stored.revision,
    startPositions,
    operators: graph.tables.map(({ claimed }) => claimed),
    channels: graph.channels,
    share:
      layout === undefined
        ? undefined
        : { layout, partitions: named(share?.emptyingShuffle ? partitions : own) },
  })
  return { lease, pipelineId: stored.pipelineId, partitions, own }
}

function ownPartitions(partitions: Partitions, share: WorkerShare | undefined): Partitions {
  if (!share) return partitions
  const reads = ({ source, isShuffle }: SourceNode): boolean =>
    isShuffle || (!share.emptyingShuffle && (source.cluster !== undefined || share.own.includes(0)))
  return new Map(
    [...partitions]
      .filter(([node]) => reads(node))
      .map(([node, found]) => [node, found.filter((each) => share.own.includes(slotOf(node, each)))]),
  )
}

/** The assignment was worked out before the claim, so the claim must have found the store as it was then. */
export function checkUnchanged({ lease, partitions }: Claim, stored: Inspection): void {
  const known = new Set([...named(partitions), ...stored.positions].map(partitionKey))
  const added = lease.positions.find((position) => !known.has(partitionKey(position)))
  if (added || lease.generation !== stored.generation) {
    throw new OncewardError('REBALANCED', 'The partitions or the generation changed during the claim')
  }
  checkOneShuffle(lease.positions)
}
