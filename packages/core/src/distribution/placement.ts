// Decides where in a group each operator runs, and which of its inputs must go through the shuffle to get there.
//
// The problem: an operator gives the right result only if it sees all the items that the result depends on, and moving
// items is costly. So each operator gets the cheapest `Place` that meets the need which it declares in `spread`:
//
// 1. If all its input is on the leader already, it stays there.
// 2. If it takes each item by itself, it runs wherever its input is.
// 3. If it needs all items, or leads to a step that takes a batch of results as a whole, it runs on the leader.
// 4. If it needs all items of a key, it runs with the key's input partition where the user has declared the input as
//    partitioned, and otherwise with the key's shard.
//
// The invariant: placement depends only on the graph, so all workers agree on it without talking to each other.
// `checkShareable` refuses the graphs for which no placement gives the results of a single worker.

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
  // The batches of different workers do not line up. So if a step takes a batch of results as a whole, such as the top
  // ten of all state, the operators that compute those results must run on the leader with it.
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
    // An eventTime step also reports the progress of other workers' partitions, so it runs on every worker.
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

/** Refuses a graph that would give other results on several workers than on one. */
export function checkShareable(graph: Graph): void {
  const depths = depthsOf(placeOperators(graph))
  for (const node of graph.operators) {
    const { label, operator } = node
    // No input of this operator has passed a shuffle: its items are from the leader's own sources, or are still on the
    // worker that read their record. It then works as on a single worker.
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
  // An idempotent output must get the same items when a batch is repeated, perhaps by another worker. That holds only
  // for items that are grouped by the input partition which they stem from.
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
