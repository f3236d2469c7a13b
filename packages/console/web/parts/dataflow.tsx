import type { NodeView } from '@onceward/state-store/internal'
import { useMemo } from 'preact/hooks'
import { Badge, Card, Empty, Name, Scroller, type Shown } from './card.tsx'
import { clock, compact, count, plural, visible } from './format.ts'
import { isPlain, layOut } from './layout.ts'

const UNITS = { source: 'records read', operator: 'key updates', output: 'items' }

/**
 * The diagram shrinks to fit down to this scale. Below it the text would be hard to read, so the diagram scrolls
 * instead.
 */
const SMALLEST_SCALE = 0.8

function Guarantee({ paths }: Pick<NodeView, 'paths'>) {
  const kinds = new Set(paths.map(({ guarantee }) => guarantee))
  const weaker = [...kinds].filter((kind) => kind !== 'exactly-once')
  const [kind = 'exactly-once'] = weaker.length > 1 ? ['none'] : weaker
  const reasons = paths.map(({ source, stages: { input, process, output } }) =>
    [`From ${source}`, input.note, process.note, output.note].join('. '),
  )
  return (
    <span title={visible(reasons.join('\n'))}>
      <Badge level={kind === 'exactly-once' ? 'good' : 'warning'}>
        {kind === 'none' ? 'no guarantee' : kind.replaceAll('-', ' ')}
      </Badge>
    </span>
  )
}

function Step({ node }: { node: NodeView }) {
  const { name, role, kind, paths } = node
  if (isPlain(node))
    return (
      <div class="step plain" title={visible(name)}>
        {kind}
      </div>
    )
  const total = node.count ?? 0
  return (
    <div class={`step ${role}`}>
      <div class="kind">
        <span title={kind}>{role === 'output' ? role : kind}</span>
        {role === 'output' && <Guarantee paths={paths} />}
      </div>
      <Name text={name} />
      <div class="amount">
        <strong>{total < 1e6 ? count(total) : compact(total)}</strong> {UNITS[role]}
      </div>
    </div>
  )
}

export function Dataflow({ page: { nodes, logged } }: Shown) {
  const shape = JSON.stringify(nodes.map(({ kind, stateful, inputs }) => [kind, stateful, inputs]))
  const { width, height, boxes, edges } = useMemo(() => layOut(nodes), [shape])
  const note = logged.since
    ? `counts of the last ${plural(logged.batches, 'batch', 'batches')}, since ${clock(logged.since)}`
    : undefined
  return (
    <Card title="Dataflow" note={note}>
      {nodes.length === 0 ? (
        <Empty>The dataflow is stored when a worker first claims the pipeline.</Empty>
      ) : (
        <Scroller>
          <svg
            class="dataflow"
            viewBox={`0 0 ${width} ${height}`}
            aria-label="From the sources to the outputs"
            style={{ maxWidth: `${width}px`, minWidth: `${SMALLEST_SCALE * width}px` }}
          >
            {edges.map((edge) => (
              <path key={edge} d={edge} />
            ))}
            {nodes.map((node, index) => (
              <foreignObject key={index} {...boxes[index]}>
                <Step node={node} />
              </foreignObject>
            ))}
          </svg>
        </Scroller>
      )}
    </Card>
  )
}
