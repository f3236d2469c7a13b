import * as E from 'fp-ts/lib/Either.js'
import type { OperatorNode, SinkNode, SourceNode } from '../graph/operator.ts'
import { type Partition, partitionKey, type SourcePosition } from '../offsets.ts'
import type { Find } from '../ports/lookup.ts'
import type { SinkContext, SinkWriter } from '../ports/sink.ts'
import type { ClaimRequest, Lease } from '../ports/store.ts'
import type { Endpoints } from '../processing/wiring.ts'
import type { Attempt } from './attempt.ts'

export interface Claim {
  readonly lease: Lease
  readonly pipelineId: string
  /** The partitions of each source. The lease has a position for every one. */
  readonly partitions: ReadonlyMap<SourceNode, readonly Partition[]>
}

/** Finds the sources' partitions, gives new ones a start, and claims them all. */
export async function claim(
  attempt: Attempt,
  identity: Pick<ClaimRequest, 'worker' | 'lastEpoch'>,
): Promise<Claim> {
  const { session, graph } = attempt
  const { pipelineId, firstRun, positions } = await session.inspect()
  const storedKeys = new Set(positions.map(partitionKey))
  const seenKeys = new Set<string>()
  const partitions = new Map<SourceNode, readonly Partition[]>()
  let startPositions: SourcePosition[] = []

  for (const [node, reader] of attempt.readers) {
    const source = node.source.name
    const stored = positions.filter((position) => position.source === source)
    const found = await reader.partitions(stored)
    for (const { topic, partition } of found) {
      const key = partitionKey({ source, topic, partition })
      if (seenKeys.has(key)) {
        throw graph.invalid(
          `Two sources named '${source}' read ${topic}`,
          'Use one stream twice, or name the sources.',
        )
      }
      seenKeys.add(key)
    }
    const fresh = found.filter((partition) => !storedKeys.has(partitionKey({ ...partition, source })))
    const starts = fresh.length > 0 ? await reader.startPositions(fresh, { firstRun, stored }) : []
    startPositions = startPositions.concat(starts.map((position) => ({ ...position, source })))
    partitions.set(node, found)
  }

  const claimed = await session.claim({
    ...identity,
    startPositions,
    operators: graph.signatures,
    channels: graph.channels,
  })()
  if (E.isLeft(claimed)) throw claimed.left
  return { lease: claimed.right, pipelineId, partitions }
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
