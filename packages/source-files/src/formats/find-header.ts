import { abbreviate, splitQuoted } from '@onceward/core/internal'
import { decodeText } from './encoding.ts'
import type { Dialect, SampleState } from './format.ts'
import { Framer } from './framer.ts'

const MAX_ROWS_ABOVE = 100

interface Row {
  readonly separator: string
  readonly columns: readonly string[]
  readonly end: number
}

const loosely = (name: string): string => name.trim().normalize().toLowerCase()

/**
 * The indexes of the columns with this name. If none matches exactly, case and surrounding spaces are
 * ignored.
 */
export function columnsNamed(name: string, columns: readonly string[]): number[] {
  const where = (fits: (column: string) => boolean) =>
    columns.flatMap((each, index) => (fits(each) ? index : []))
  const exact = where((column) => column === name)
  return exact.length > 0 ? exact : where((column) => loosely(column) === loosely(name))
}

/**
 * Finds the header, which is the first row that names every field. Each separator is tried, and the one that
 * gives such a row wins.
 */
export function findHeader(
  sample: Buffer,
  dialect: Dialect,
  { finished, mustDecide }: SampleState,
  wanted: { readonly names: readonly string[]; readonly separators: readonly string[] },
): Dialect | undefined {
  const readings = wanted.separators.map((separator) => firstRows(sample, dialect, separator, finished))
  const missingIn = ({ columns }: Row) =>
    wanted.names.filter((name) => columnsNamed(name, columns).length === 0)
  const [best] = readings
    .flat()
    .map((row) => ({ ...row, missing: missingIn(row) }))
    .sort(
      (a, b) => a.missing.length - b.missing.length || a.end - b.end || b.columns.length - a.columns.length,
    )
  if (!best) return undefined
  const { separator, columns, end, missing } = best
  if (missing.length > 0) {
    if (!mustDecide && readings.every((rows) => rows.length <= MAX_ROWS_ABOVE)) return undefined
    throw new Error(
      `it has no header with ${missing.map((name) => `'${name}'`).join(', ')}. The nearest row is '${abbreviate(columns.join(separator))}'. Check the options fields, separator, header and encoding`,
    )
  }
  const twice = wanted.names.find((name) => columnsNamed(name, columns).length > 1)
  if (twice !== undefined) throw new Error(`its header has '${twice}' more than once`)
  return { ...dialect, dataStart: end, separator, columns }
}

function firstRows(sample: Buffer, dialect: Dialect, separator: string, finished: boolean): Row[] {
  const bytes = sample.subarray(dialect.dataStart)
  const framer = new Framer(bytes, { ...dialect, separator }, finished)
  const rows: Row[] = []
  while (rows.length <= MAX_ROWS_ABOVE && framer.next()) {
    if (framer.blank) continue
    let text = bytes.toString('utf8', framer.start, framer.end)
    let columns: string[]
    try {
      text = decodeText(bytes, framer.start, framer.end, dialect.encoding)
      // If a title ends with a carriage return and the rows end with line feeds, all rows arrive here as one.
      // That must not be taken for a header, so it is not split.
      columns = text
        .replace(/"[^"]*"/g, '')
        .trim()
        .includes('\n')
        ? [text]
        : splitQuoted(text, separator)
    } catch {
      // A title need not be a valid row.
      columns = [text]
    }
    rows.push({ separator, columns, end: dialect.dataStart + framer.consumed })
  }
  return rows
}
