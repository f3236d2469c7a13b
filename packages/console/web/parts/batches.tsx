import type { RangeView } from '@onceward/state-store/internal'
import { Card, type Column, Name, type Shown, Table } from './card.tsx'
import { clock, count, duration } from './format.ts'
import { PHASES, totalOf } from './phases.ts'

type Batch = Shown['page']['batches'][number]

/** Lists a batch's ranges by topic, so that each topic is named only once. */
function rangesOf({ ranges: { count: all, first } }: Batch): string {
  const named = ({ topic }: RangeView, index: number): string =>
    first[index - 1]?.topic === topic ? '' : `${topic}  `
  const shown = first.map(
    (range, index) => `${named(range, index)}${range.partition}: [${range.from}, ${range.until})`,
  )
  return (
    [...shown, ...(all > first.length ? [`and ${count(all - first.length)} more`] : [])].join('  ') ||
    'no input'
  )
}

export function Batches({ page: { batches } }: Shown) {
  const longest = Math.max(...batches.map(({ phaseMs }) => totalOf(phaseMs))) || 1
  const times = PHASES.map(
    ({ phase, label }): Column<Batch> => ({
      title: label,
      class: 'number',
      cell: ({ phaseMs }) => duration(phaseMs[phase]),
    }),
  )
  const bar = ({ phaseMs }: Batch) => (
    <span class="stack">
      {PHASES.map(({ phase }) => (
        <span key={phase} class={phase} style={{ width: `${(100 * phaseMs[phase]) / longest}%` }} />
      ))}
    </span>
  )
  return (
    <Card title="Recent batches" note="newest first">
      <Table
        rows={batches}
        empty="No batch has been committed yet."
        columns={[
          { title: 'Committed', cell: ({ committedAt }) => clock(committedAt) },
          { title: 'Records', class: 'number', cell: ({ records }) => count(records) },
          { title: 'Bad', class: 'number', cell: ({ deadLetters }) => count(deadLetters) },
          ...times,
          { title: 'Phases', cell: bar },
          { title: 'Offset ranges', class: 'wide', cell: (batch) => <Name text={rangesOf(batch)} /> },
        ]}
      />
    </Card>
  )
}
