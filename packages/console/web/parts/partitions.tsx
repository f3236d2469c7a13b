import type { PartitionView } from '@onceward/state-store/internal'
import { count, offset, plural } from '../format.ts'
import { Card, Name, type Shown, Table } from './card.tsx'
import { nameOf } from './workers.tsx'

/** More than these come with the most lag first. Fewer keep their places, which is calmer to watch. */
const IN_SIGHT = 10

const byName = (a: PartitionView, b: PartitionView): number =>
  a.topic.localeCompare(b.topic) || a.partition - b.partition

export function Partitions({ page }: Shown) {
  const { partitions, partitionCount, workers, diagnosis } = page
  // A worker that gets on stores the end of every partition that has a backlog.
  const getsOn = diagnosis.state === 'running' || diagnosis.state === 'idle'
  const owners = new Map(workers.map((worker) => [worker.id, nameOf(worker)]))
  const most = partitions[0]?.lag || 1
  const note =
    partitions.length < partitionCount
      ? `the ${count(partitions.length)} with the most lag, of ${count(partitionCount)}`
      : `${plural(partitionCount, 'partition')}, as of their last batch`
  return (
    <Card title="Partitions" note={note}>
      <Table
        rows={partitions.length > IN_SIGHT ? partitions : partitions.toSorted(byName)}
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
                {end === null && !getsOn ? '–' : count(lag)}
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
