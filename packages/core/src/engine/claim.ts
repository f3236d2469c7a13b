import * as E from 'fp-ts/lib/Either.js'
import { OncewardError } from '../errors.ts'
import type { OperatorNode, SinkNode, SourceNode } from '../graph/operator.ts'
import type { Role } from '../group/crew.ts'
import { SHUFFLE, slotOf } from '../group/share.ts'
import { type Partition, partitionKey, type SourcePartition, type SourcePosition } from '../offsets.ts'
import type { Find } from '../ports/lookup.ts'
import type { SinkContext, SinkWriter } from '../ports/sink.ts'
import type { ClaimRequest, Inspection, Lease } from '../ports/store.ts'
import type { Endpoints } from '../processing/wiring.ts'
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
  const unread = named(partitions).filter((each) => !storedKeys.has(partitionKey(each)))
  checkNotRenamed(graph, stored.positions, unread)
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
  const reads = ({ source }: SourceNode): boolean =>
    source.name === SHUFFLE || (!share.settling && (source.cluster !== undefined || share.own.includes(0)))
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
  if (
    new Set(lease.positions.filter(({ source }) => source === SHUFFLE).map(({ topic }) => topic)).size > 1
  ) {
    throw new OncewardError(
      'INCOMPATIBLE_STATE',
      'Two workers have set up shuffles of different sizes at once',
      {
        remedy: 'Give all the same group.shufflePartitions, and run `onceward reset`.',
      },
    )
  }
}

export async function openEndpoints(
  { graph, session, logger, settings, signal }: Attempt,
  { lease: { epoch, generation }, pipelineId }: Claim,
): Promise<Endpoints> {
  const context: SinkContext = {
    pipeline: settings.name,
    pipelineId,
    generation,
    epoch,
    logger,
    signal,
    transaction: (work) => session.transaction(work),
  }
  const writers = new Map<SinkNode, SinkWriter<unknown>>()
  const finders = new Map<OperatorNode, Find<unknown, unknown>>()
  for (const node of graph.sinks) writers.set(node, await settings.standIns.sink(node.sink).open(context))
  for (const node of graph.operators) {
    const { lookup } = node.operator
    if (lookup) finders.set(node, await settings.standIns.lookup(lookup).open(context))
  }
  return { writers, finders }
}
