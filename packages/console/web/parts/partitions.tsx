import type { PartitionView } from '@onceward/state-store/internal'
import { Card, Name, type Shown, Table } from './card.tsx'
import { count, offset, plural } from './format.ts'
import { nameOf } from './workers.tsx'

/**
 * Up to this many partitions are sorted by name, so that rows do not jump around. A longer list is sorted by lag, the
 * highest first.
 */
const MAX_SORTED_BY_NAME = 10

const byName = (a: PartitionView, b: PartitionView): number =>
  a.topic.localeCompare(b.topic) || a.partition - b.partition

export function Partitions({ page }: Shown) {
  const { partitions, partitionCount, workers, diagnosis } = page
  // While a worker makes progress, it stores the end offset of every partition that has a backlog.
  const makesProgress = diagnosis.state === 'running' || diagnosis.state === 'idle'
  const owners = new Map(workers.map((worker) => [worker.id, nameOf(worker)]))
  const most = partitions[0]?.lag || 1
  const note =
    partitions.length < partitionCount
      ? `the ${count(partitions.length)} with the most lag, of ${count(partitionCount)}`
      : `${plural(partitionCount, 'partition')}, as of their last batch`
  return (
    <Card title="Partitions" note={note}>
      <Table
        rows={partitions.length > MAX_SORTED_BY_NAME ? partitions : partitions.toSorted(byName)}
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
                {end === null && !makesProgress ? '–' : count(lag)}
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
