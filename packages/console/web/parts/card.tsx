import type { Diagnosis } from '@onceward/state-store/internal'
import type { ComponentChildren } from 'preact'
import type { PipelinePage } from '../../src/view/pipeline-page.ts'
import { visible } from './format.ts'

export interface Shown {
  readonly page: PipelinePage
}

export const Card = ({
  title,
  note,
  children,
}: {
  title: string
  note?: string
  children: ComponentChildren
}) => (
  <section class="card" aria-label={title}>
    <header>
      <h2>{title}</h2>
      {note && <p class="note">{note}</p>}
    </header>
    {children}
  </section>
)

export const Empty = ({ children }: { children: ComponentChildren }) => <p class="empty">{children}</p>

export const Badge = ({ level, children }: { level: Diagnosis['level']; children: ComponentChildren }) => (
  <span class={`badge ${level}`}>{children}</span>
)

export const Scroller = ({ children }: { children: ComponentChildren }) => (
  // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be within reach of the keyboard
  <div class="scroller" tabIndex={0}>
    {children}
  </div>
)

export interface Column<Row> {
  readonly title: string
  readonly class?: 'number' | 'wide'
  cell(row: Row): ComponentChildren
}

interface TableProps<Row> {
  readonly rows: readonly Row[]
  readonly columns: readonly Column<Row>[]
  readonly empty: string
}

export function Table<Row>({ rows, columns, empty }: TableProps<Row>) {
  if (rows.length === 0) return <Empty>{empty}</Empty>
  return (
    <Scroller>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} scope="col" class={column.class}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {columns.map((column) => (
                <td key={column.title} class={column.class}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  )
}

/** Text that comes from the user, shortened to fit. The tooltip shows all of it. */
export const Name = ({ text }: { text: string }) => (
  <span class="name" title={visible(text)}>
    {visible(text)}
  </span>
)

export const Facts = ({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }) => (
  <dl class="facts">
    {Object.entries(facts).map(([name, value]) => (
      <div key={name}>
        <dt>{name}</dt>
        <dd>{value}</dd>
      </div>
    ))}
  </dl>
)
