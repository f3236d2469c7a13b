import type { NodeDescription } from '@onceward/core'
import type { StoredVitals } from './read-vitals.ts'
import type { BatchView, NodeView } from './types.ts'

/** The dataflow, with what has passed through it in the logged batches. */
export function nodesOf({ profile, batches }: StoredVitals): NodeView[] {
  const { nodes = [], paths = [] } = profile ?? {}
  const outputs = nodes.filter(({ role }) => role === 'output')
  const countOf = (node: NodeDescription, { counts }: BatchView): number | undefined => {
    if (node.role === 'source') return counts?.sources[nodes.indexOf(node)]
    if (node.role === 'output') return counts?.outputs[outputs.indexOf(node)]
    return counts && Object.hasOwn(counts.state, node.name) ? counts.state[node.name] : 0
  }
  const sourcesOf = (node: NodeDescription): NodeDescription[] =>
    node.role === 'source'
      ? [node]
      : [...new Set(node.inputs.flatMap((index) => sourcesOf(nodes[index] as NodeDescription)))]
  // Paths are matched to outputs by their order, since two outputs may have the same name.
  const unclaimed = [...paths]
  return nodes.map((node) => ({
    ...node,
    count:
      node.role === 'operator' && !node.stateful
        ? null
        : batches.reduce((sum, batch) => sum + (countOf(node, batch) ?? 0), 0),
    paths: node.role === 'output' ? unclaimed.splice(0, sourcesOf(node).length) : [],
  }))
}
