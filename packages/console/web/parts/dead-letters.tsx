import type { DeadLetterView, Excerpt } from '@onceward/state-store/internal'
import { Badge, Card, Empty, Name, type Shown, Table } from './card.tsx'
import { ago, bytes, estimate, offset, visible } from './format.ts'

function Content({ label, excerpt }: { label: string; excerpt: Excerpt | null }) {
  const notes = excerpt && [
    bytes(excerpt.bytes),
    excerpt.encoding === 'hex' && 'in hex',
    excerpt.cut && 'only its start',
  ]
  return (
    <>
      <dt>
        {label} <span class="note">{notes ? notes.filter(Boolean).join(', ') : 'null'}</span>
      </dt>
      <dd>{excerpt && <pre>{visible(excerpt.text)}</pre>}</dd>
    </>
  )
}

const Letter = ({ letter, now }: { letter: DeadLetterView; now: number }) => (
  <details class="letter">
    <summary>
      <Badge level="warning">{letter.stage}</Badge>
      <Name text={letter.error} />
      <span class="note place">
        <Name text={letter.topic} /> {letter.partition} @ {offset(letter.offset)}
      </span>
      <span class="note">{ago(letter.createdAt, now)}</span>
    </summary>
    <dl>
      <dt>
        Error{' '}
        <span class="note">
          of letter {letter.id}, in {visible(letter.operator)}
        </span>
      </dt>
      <dd>
        <pre>{visible(letter.error)}</pre>
      </dd>
      <Content label="Key" excerpt={letter.key} />
      <Content label="Value" excerpt={letter.value} />
    </dl>
  </details>
)

export function DeadLetters({ page: { deadLetters, now } }: Shown) {
  const { count, newest } = deadLetters
  const note = count > newest.length ? `the newest ${newest.length} of ${estimate(deadLetters)}` : undefined
  return (
    <div id="dead-letters">
      <Card title="Dead letters" note={note}>
        {count === 0 && <Empty>No record has been set aside.</Empty>}
        {newest.map((letter) => (
          <Letter key={letter.id} letter={letter} now={now} />
        ))}
      </Card>
    </div>
  )
}

export const Gaps = ({ page: { gaps, now } }: Shown) =>
  gaps.length > 0 ? (
    <Card title="Lost input" note="gone before it was read, and skipped">
      <Table
        rows={gaps}
        empty=""
        columns={[
          { title: 'Topic', cell: ({ topic }) => <Name text={topic} /> },
          { title: 'Partition', class: 'number', cell: ({ partition }) => partition },
          { title: 'From', class: 'number', cell: ({ from }) => offset(from) },
          { title: 'Until', class: 'number', cell: ({ until }) => offset(until) },
          { title: 'Skipped', class: 'wide', cell: ({ createdAt }) => ago(createdAt, now) },
        ]}
      />
    </Card>
  ) : null
