import type { Diagnosis, WorkerView } from '@onceward/state-store/internal'
import { Badge, Card, Name, type Shown, Table } from './card.tsx'
import { ago, count, visible } from './format.ts'

const LEVELS: Readonly<Record<string, Diagnosis['level']>> = {
  running: 'good',
  retrying: 'bad',
  failed: 'bad',
  dead: 'warning',
}

export const nameOf = ({ host, pid }: WorkerView): string => `${host}:${pid}`

export const Workers = ({ page: { workers, liveWorkers, now } }: Shown) => (
  <Card title="Workers" note={`${count(liveWorkers)} alive`}>
    <Table
      rows={workers}
      empty="No worker has reported yet."
      columns={[
        { title: 'Worker', cell: (worker) => <Name text={nameOf(worker)} /> },
        { title: 'State', cell: ({ state }) => <Badge level={LEVELS[state] ?? 'neutral'}>{state}</Badge> },
        { title: 'Partitions', class: 'number', cell: ({ partitions }) => count(partitions) },
        { title: 'Seen', cell: ({ seenAt }) => ago(seenAt, now) },
        {
          title: 'Last error',
          cell: ({ error }) =>
            error ? (
              <details>
                <summary>{error.code}</summary>
                <p>
                  {ago(error.at, now)}: {visible(error.message)}
                </p>
              </details>
            ) : (
              '–'
            ),
        },
      ]}
    />
  </Card>
)
