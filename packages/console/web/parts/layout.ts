import { Graph, layout } from '@dagrejs/dagre'
import type { NodeView } from '@onceward/state-store/internal'

interface Box {
  readonly x: number
  readonly y: number
  readonly width: number
  readonly height: number
}

export interface Layout {
  readonly width: number
  readonly height: number
  readonly boxes: readonly Box[]
  /** SVG paths. */
  readonly edges: readonly string[]
}

type Spot = Pick<Box, 'x' | 'y'>

/** A step with no state and no count is drawn as a small box with only its name. */
export const isPlain = ({ count }: NodeView): boolean => count === null

const ARROW = 5

/** Places the steps from left to right, with few crossing edges. */
export function layOut(nodes: readonly NodeView[]): Layout {
  const graph = new Graph().setGraph({ rankdir: 'LR', ranksep: 30, nodesep: 16, marginx: 2, marginy: 2 })
  for (const [index, node] of nodes.entries()) {
    const plain = { width: 26 + 6.6 * node.kind.length, height: 28 }
    graph.setNode(
      String(index),
      isPlain(node) ? plain : { width: node.role === 'output' ? 212 : 172, height: 84 },
    )
  }
  // The edges are added in reverse, because dagre would otherwise put a step's first consumer at the bottom.
  for (const [index, { inputs }] of [...nodes.entries()].reverse()) {
    for (const input of inputs) graph.setEdge(String(input), String(index), {})
  }
  layout(graph)

  const centres: Box[] = nodes.map((_node, index) => graph.node(String(index)))
  const edges = graph.edges().map((edge) => {
    const [from, to] = [centres[Number(edge.v)], centres[Number(edge.w)]] as [Box, Box]
    const between: Spot[] = graph.edge(edge).points.slice(2, -2)
    return pathThrough([
      { x: from.x + from.width / 2, y: from.y },
      ...between,
      { x: to.x - to.width / 2 - ARROW - 1, y: to.y },
    ])
  })
  const { width = 0, height = 0 } = graph.graph()
  const boxes = centres.map(({ x, y, width, height }) => ({
    x: x - width / 2,
    y: y - height / 2,
    width,
    height,
  }))
  return { width, height, boxes, edges }
}

/** An SVG path that is horizontal at each of the spots, and ends in an arrowhead. */
function pathThrough(spots: readonly Spot[]): string {
  const curves = spots.map(({ x, y }, index) => {
    const last = spots[index - 1]
    if (!last) return `M${x} ${y}`
    const middle = (last.x + x) / 2
    return `C${middle} ${last.y} ${middle} ${y} ${x} ${y}`
  })
  return `${curves.join('')}h${ARROW}m-4 -3.5l4 3.5l-4 3.5`
}
