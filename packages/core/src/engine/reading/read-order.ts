import type { Graph } from '../../graph/graph.ts'
import type { SourceNode } from '../../pass/input-batch.ts'

/** Where a source stands when records are merged. A lower tier is read to its end first, and rank breaks a tie in time. */
export interface Precedence {
  readonly tier: number
  readonly rank: number
  /** It feeds the table of a join, and not its items. */
  readonly isTable: boolean
  /** The sources that feed only the tables which its items are joined with. */
  readonly tables: readonly SourceNode[]
}

/** The sources whose records are processed in the order of their timestamps. */
export function readOrderOf(
  running: Graph,
  order: 'timestamp' | 'any' | undefined,
): Map<SourceNode, Precedence> {
  if (order === 'any') return new Map()
  const graph = running.original ?? running
  const ordered = new Set(
    order
      ? graph.sources
      : graph.operators.flatMap((node) => (node.operator.needsOrder ? graph.sourcesOf(node) : [])),
  )
  const joins = graph.operators.flatMap(({ operator: { tableRows }, inputs }) => {
    const [items = [], changes = []] = tableRows ? inputs.map(({ node }) => graph.sourcesOf(node)) : []
    // Workers that each waited for the others' timestamps would take turns record by record.
    const isFirst = tableRows === 'latest' || running !== graph
    return changes.filter((table) => !items.includes(table)).map((table) => ({ table, items, isFirst }))
  })
  /** How many tables, one feeding the other, come before a source. Two that join each other come out equal. */
  const depthOf = (node: SourceNode, edges: typeof joins, left = graph.sources.length): number => {
    const tables = left > 0 ? edges.filter(({ items }) => items.includes(node)) : []
    return Math.max(0, ...tables.map(({ table }) => 1 + depthOf(table, edges, left - 1)))
  }
  const firsts = joins.filter(({ isFirst }) => isFirst)
  return new Map(
    [...ordered].map((node) => {
      const depth = depthOf(node, joins)
      const tables = joins.filter(({ table, items }) => items.includes(node) && depthOf(table, joins) < depth)
      const rank = depth * graph.sources.length + graph.sources.indexOf(node)
      return [
        node,
        {
          tier: depthOf(node, firsts),
          rank,
          isTable: joins.some(({ table }) => table === node),
          tables: [...new Set(tables.map(({ table }) => table))],
        },
      ]
    }),
  )
}
