import { count, offset, plural } from '../format.ts'
import { Card, Name, type Shown, Table } from './card.tsx'
import { nameOf } from './workers.tsx'

export function Partitions({ page: { partitions, partitionCount, workers } }: Shown) {
  const owners = new Map(workers.map((worker) => [worker.id, nameOf(worker)]))
  const most = partitions[0]?.lag || 1
  const note =
    partitions.length < partitionCount
      ? `the ${count(partitions.length)} with the most lag, of ${count(partitionCount)}`
      : `${plural(partitionCount, 'partition')}, as of their last batch`
  return (
    <Card title="Partitions" note={note}>
      <Table
        rows={partitions}
        empty="No partition has been claimed yet."
        columns={[
          { title: 'Topic', cell: ({ topic }) => <Name text={topic} /> },
          { title: 'Partition', class: 'number', cell: ({ partition }) => partition },
          { title: 'Owner', cell: ({ owner }) => <Name text={owners.get(owner) ?? '–'} /> },
          { title: 'Next offset', class: 'number', cell: (row) => offset(row.offset) },
          {
            title: 'Lag',
            class: 'number',
            cell: ({ lag, end }) => (
              <span class="lag">
                {end === null ? '–' : count(lag)}
                <span class="track">
                  <span style={{ width: `${(100 * lag) / most}%` }} />
                </span>
              </span>
            ),
          },
        ]}
      />
    </Card>
  )
}
