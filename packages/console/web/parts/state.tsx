import { Card, Facts, Name, type Shown, Table } from './card.tsx'
import { ago, bytes, count, estimate, instant } from './format.ts'

export const State = ({ page: { state, watermark, logged, outbox, generation, now } }: Shown) => (
  <Card title="State" note={`generation ${generation}`}>
    <Table
      rows={state}
      empty="This pipeline keeps no state."
      columns={[
        { title: 'Operator', cell: ({ name }) => <Name text={name} /> },
        { title: 'Kind', cell: ({ kind }) => kind },
        { title: 'Keys', class: 'number', cell: (row) => estimate(row) },
        {
          title: 'Size',
          class: 'number',
          cell: (row) => `${row.estimated ? 'about ' : ''}${bytes(row.bytes)}`,
        },
      ]}
    />
    <Facts
      facts={{
        Watermark: watermark === null ? 'none' : instant(watermark),
        'Recent late records': count(logged.lateRecords),
        Outbox: outbox.oldestAt ? `${estimate(outbox)} waiting, from ${ago(outbox.oldestAt, now)}` : 'empty',
      }}
    />
  </Card>
)
