import { codeUnits } from './encoding.ts'
import type { Dialect, Format, SampleState } from './format.ts'

const ENOUGH_TO_TELL = 64 * 1024

const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const

const NOT_READABLE = [
  [/^(fffe0000|0000feff)/, 'UTF-32'],
  [/^504b0304/, 'a ZIP archive or an Excel workbook'],
  [/^d0cf11e0/, 'an Excel workbook'],
  [/^5041523115/, 'Parquet'],
  [/^28b52ffd/, 'compressed with zstd'],
  [/^fd377a58/, 'compressed with xz'],
  [/^425a683.31415926/, 'compressed with bzip2'],
] as const

/** Works out how a file is written from its first bytes. Gives `undefined` until there are enough. */
export function detectDialect(
  sample: Buffer,
  { format, encoding: declared }: { readonly format: Format<unknown>; readonly encoding: string },
  state: SampleState,
): Dialect | undefined {
  const magic = sample.toString('hex', 0, 8)
  const [, kind] = NOT_READABLE.find(([signature]) => signature.test(magic)) ?? []
  if (kind)
    throw new Error(`it is ${kind}, and only UTF-8, UTF-16 or a code page can be read, plain or gzipped`)
  const [mark = '', encoding = declared] = MARKS.find(([bytes]) => magic.startsWith(bytes)) ?? []
  const unmarked = encoding.startsWith('utf-16') ? undefined : unmarkedUtf16(magic)
  if (unmarked)
    throw new Error(`it looks like UTF-16 with no byte-order mark, which needs encoding: '${unmarked}'`)

  // After a truncation, a writer that is not in append mode goes on at its old position. The file then starts
  // with zero bytes, which are skipped.
  const dataStart = magic.startsWith('00000000') ? sample.findIndex((byte) => byte !== 0) : mark.length / 2
  const newline = newlineOf(codeUnits(sample, encoding), format.table !== undefined, state.finished)
  if (dataStart < 0 || (!newline && !state.finished)) return undefined
  const dialect = { encoding, newline: newline ?? '\n', dataStart }
  return format.table ? format.table.completeDialect(sample, dialect, state) : dialect
}

function unmarkedUtf16(magic: string): string | undefined {
  if (/^((?!00)..00){3}/.test(magic)) return 'utf-16le'
  return /^(00(?!00)..){3}/.test(magic) ? 'utf-16be' : undefined
}

/**
 * Decides what ends a line, or gives `undefined` if the sample does not show it yet. A lone carriage return
 * is the line ending if the file has no line feed. In a table, it is enough that it comes before the first
 * line feed.
 */
function newlineOf(
  units: Buffer | Uint16Array,
  isTable: boolean,
  finished: boolean,
): Dialect['newline'] | undefined {
  const feed = units.indexOf(0x0a)
  let after = units.indexOf(0x0d)
  while (units[after] === 0x0d) after++
  const alone = after > 0 && after < units.length && after !== feed
  const decides = feed < 0 ? isTable || finished || units.length > ENOUGH_TO_TELL : isTable && after < feed
  if (alone && decides) return '\r'
  return feed < 0 ? undefined : '\n'
}
