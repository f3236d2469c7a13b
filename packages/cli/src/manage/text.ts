import { escaped } from '../escaped.ts'

export type Cell = string | number | bigint | Date | null | undefined

const isNumeric = (cell: Cell): cell is number | bigint =>
  typeof cell === 'number' || typeof cell === 'bigint'

function show(cell: Cell): string {
  if (cell instanceof Date) return cell.toISOString()
  return escaped(String(cell ?? '-'))
}

/** Lines of aligned columns, with numbers to the right. Without `headings`, it is a list of names and values. */
export function table(headings: readonly string[] | undefined, rows: readonly (readonly Cell[])[]): string[] {
  const lines = [...(headings ? [headings] : []), ...rows].map((row) => row.map(show))
  const columns = (lines[0] ?? []).map((_, index) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
    pad: headings && rows.some((row) => isNumeric(row[index])) ? ('padStart' as const) : ('padEnd' as const),
  }))
  return lines.map((line) =>
    columns
      .map(({ width, pad }, index) => (line[index] ?? '')[pad](width))
      .join('  ')
      .trimEnd(),
  )
}
