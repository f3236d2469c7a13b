import type { Graph } from '../graph/graph.ts'
import type { OperatorNode, Outlet } from '../graph/nodes.ts'

/**
 * Where an operator runs in a group.
 *
 * - `anywhere`: wherever its input is.
 * - `partition`: with the input partition of each key, as the user has declared it.
 * - `shard`: with the shuffle partition of each key.
 * - `leader`: on the worker that has slot 0.
 */
type Place = 'anywhere' | 'partition' | 'shard' | 'leader'

export interface Placement {
  readonly place: Place
  /** For each input, whether it comes through the shuffle. */
  readonly shuffled: readonly boolean[]
}

export function placeOperators(graph: Graph): Map<OperatorNode, Placement> {
  const gathered = new Set<OperatorNode>()
  // The batches of different workers do not line up. So a step that takes a batch of results as a whole, such
  // as the top ten of all state, has those results computed on its own worker.
  const gather = ({ node, side, traits }: Outlet): void => {
    if (node.role === 'source' || (traits.perRecord && !side)) return
    if (node.operator.spread) gathered.add(node)
    node.inputs.forEach(gather)
  }
  for (const node of graph.operators) {
    if (!node.operator.spread?.perBatch || node.inputs.every(({ traits }) => traits.perRecord)) continue
    gathered.add(node)
    node.inputs.forEach(gather)
  }

  const placements = new Map<OperatorNode, Placement>()
  const isOnLeader = ({ node }: Outlet): boolean =>
    node.role === 'source' ? !node.source.cluster : placements.get(node)?.place === 'leader'
  const placeOf = (node: OperatorNode): Place => {
    const { inputs, operator } = node
    // An eventTime step reports the partitions of other workers too, so it runs on all.
    if (operator.eventTime !== 'assigns' && inputs.every(isOnLeader)) return 'leader'
    if (!operator.spread) return 'anywhere'
    if (operator.spread.by !== 'key' || gathered.has(node)) return 'leader'
    const isDeclared = inputs.every(({ traits }) => traits.partitioned) && !operator.spread.keyOf
    return isDeclared && graph.sourcesOf(node).every(({ source }) => source.cluster) ? 'partition' : 'shard'
  }
  for (const node of graph.operators) {
    const place = placeOf(node)
    const shuffled = node.inputs.map(
      (input) => place === 'shard' || (place === 'leader' && !isOnLeader(input)),
    )
    placements.set(node, { place, shuffled })
  }
  return placements
}

/** The most shuffles that an item can pass through. */
export function shuffleDepth(placements: ReadonlyMap<OperatorNode, Placement>): number {
  return Math.max(0, ...depthsOf(placements).values())
}

function depthsOf(placements: ReadonlyMap<OperatorNode, Placement>): Map<Outlet['node'], number> {
  const depths = new Map<Outlet['node'], number>()
  for (const [node, { shuffled }] of placements) {
    depths.set(
      node,
      Math.max(...node.inputs.map((input, index) => (depths.get(input.node) ?? 0) + Number(shuffled[index]))),
    )
  }
  return depths
}

/** Refuses what would give other results on several workers than on one. */
export function checkShareable(graph: Graph): void {
  const depths = depthsOf(placeOperators(graph))
  for (const node of graph.operators) {
    const { label, operator } = node
    // Only items from the leader's own sources, or those that are still with their record, have passed no shuffle.
    if (depths.get(node) === 0) continue
    if (operator.eventTime === 'assigns') {
      throw graph.invalid(
        `${label} cannot run on several workers: behind a shuffle, it cannot tell which partition an item is from`,
        'Call eventTime() before any keyed or per-batch step, or run a single worker.',
      )
    }
    if (operator.spread?.by !== 'nothing') continue
    throw graph.invalid(
      `${label} cannot run on several workers: it joins what is in one batch, and their batches do not line up`,
      'Use intervalJoin() or joinTable(), or run a single worker.',
    )
  }
  // A replay must find the same items in the same partition, on whichever worker has it by then.
  for (const { label, sink, inputs } of graph.sinks) {
    if (sink.delivery !== 'idempotent') continue
    if (sink.byPartition && inputs.every((input) => input.traits.perRecord && graph.isUnmoved(input)))
      continue
    throw graph.invalid(
      `The output '${label}' cannot run on several workers: after a hand-over, none could repeat its batch`,
      'Use foreachPartition() with no keyed or per-batch step before it, set idempotent: false, or run a single worker.',
    )
  }
}
