import type { OncewardError } from '@onceward/core'
import { pushTo } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import copyStreams from 'pg-copy-streams'
import type { Column, TableInfo } from '../catalog/table-info.ts'
import { noColumns, type Row, type RowReader } from '../rows/row-reader.ts'
import { CopyText } from './copy-text.ts'
import type { CopyCapability, EncodedRows } from './row-buffer.ts'

/** The columns of one COPY statement. */
type Layout = readonly Column[]

/** Consecutive rows with one layout, from the row `from` up to the start of the next range. */
interface LayoutRange {
  readonly layout: Layout
  readonly from: number
}

/** Rows for COPY. Rows that leave different columns to their defaults go in separate statements. */
export class CopyRows implements EncodedRows<Row>, CopyCapability {
  readonly likelyRefused = undefined
  readonly copy: CopyCapability = this
  readonly #table: TableInfo
  readonly #reader: RowReader
  readonly #spareBuffers: Buffer[]
  readonly #text: CopyText
  readonly #layoutsByName = new Map<string, Layout>()
  readonly #ranges: LayoutRange[] = []
  /** For each row, the byte position in `#text` at which it ends. */
  readonly #ends: number[] = []
  #given: readonly Column[] | undefined
  #layout: Layout = []
  #lastWritten: Layout | undefined
  /**
   * For each column of the layout, its index among the columns that the row gives, or -1 if the row leaves it
   * out.
   */
  #places: number[] = []

  /** The batches of one writer share `spares`, since fresh memory costs a page fault for every 4 kB. */
  constructor(table: TableInfo, reader: RowReader, spareBuffers: Buffer[]) {
    this.#spareBuffers = spareBuffers
    this.#text = new CopyText(spareBuffers.pop())
    this.#table = table
    this.#reader = reader
  }

  get length(): number {
    return this.#ends.length
  }

  isJudgedAlone(): boolean {
    return this.#table.rules.judgesRowsAlone
  }

  add(row: Row): void {
    const given = this.#reader.columnsOf(row)
    if (given !== this.#given) this.#chooseLayout(given)
    const text = this.#text
    // This also drops what a refused or truncated row has left behind.
    text.length = this.#startOf(this.length)
    const layout = this.#layout
    const { values } = this.#reader
    for (let index = 0; index < layout.length; index++) {
      const place = this.#places[index] as number
      text.field(layout[index] as Column, place < 0 ? null : values[place])
    }
    text.endRow()
    if (this.#lastWritten !== layout) this.#ranges.push({ layout, from: this.length })
    this.#lastWritten = layout
    this.#ends.push(text.length)
  }

  truncate(count: number): void {
    this.#ends.length = count
    while ((this.#ranges.at(-1)?.from ?? -1) >= count) this.#ranges.pop()
    this.#lastWritten = this.#ranges.at(-1)?.layout
  }

  release(): void {
    const { bytes, length } = this.#text
    // A buffer that was mostly unused is not kept, so the memory is freed once a backlog is over.
    if (length > bytes.length / 8) this.#spareBuffers.push(bytes)
  }

  write(transaction: PostgresTransaction, from: number, until: number): Promise<void> {
    return this.writeAfter('', transaction, from, until)
  }

  async writeAfter(
    first: string,
    transaction: PostgresTransaction,
    from: number,
    until: number,
  ): Promise<void> {
    let ahead = first
    for (const [layout, chunks] of this.#chunksByLayout(from, until)) {
      const statement = `${ahead}COPY ${this.#table.quoted} (${layout.map(({ quoted }) => quoted).join()}) FROM STDIN`
      ahead = ''
      await transaction.withClient(
        (client) =>
          new Promise<void>((resolve, reject) => {
            const copy = client.query(copyStreams.from(statement)).on('error', reject).on('finish', resolve)
            copy.end(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks))
          }),
      )
    }
  }

  /**
   * The server names the row as "COPY name, line 7" in the error's context. If its messages are in another
   * language, no row is blamed.
   */
  blame(error: OncewardError, from: number, until: number): number | undefined {
    const context = (error.cause as { where?: string } | undefined)?.where ?? ''
    const lines = [...context.matchAll(/^COPY [^\n]*?, line (\d+)/gm)]
    const index = from + Number(lines[0]?.[1]) - 1
    // A second match can only come from the row's own text, which the context quotes. Then neither match is
    // trusted.
    return lines.length === 1 && index < until && this.#chunksByLayout(from, until).size === 1
      ? index
      : undefined
  }

  #chooseLayout(given: readonly Column[]): void {
    if (given.length === 0) throw noColumns()
    const columns = this.#table.columns.filter((column) => column.defaultsToNull || given.includes(column))
    const name = columns.map(({ index }) => index).join()
    if (!this.#layoutsByName.has(name)) this.#layoutsByName.set(name, columns)
    this.#layout = this.#layoutsByName.get(name) as Layout
    this.#places = columns.map((column) => given.indexOf(column))
    this.#given = given
  }

  #chunksByLayout(from: number, until: number): Map<Layout, Buffer[]> {
    const chunks = new Map<Layout, Buffer[]>()
    for (let first = from, range = this.#rangeOf(from); first < until; range++) {
      const next = Math.min(until, this.#ranges[range + 1]?.from ?? until)
      const chunk = this.#text.bytes.subarray(this.#startOf(first), this.#startOf(next))
      pushTo(chunks, (this.#ranges[range] as LayoutRange).layout, chunk)
      first = next
    }
    return chunks
  }

  #rangeOf(row: number): number {
    let [low, high] = [0, this.#ranges.length - 1]
    while (low < high) {
      const middle = (low + high + 1) >> 1
      if ((this.#ranges[middle] as LayoutRange).from <= row) low = middle
      else high = middle - 1
    }
    return low
  }

  #startOf(row: number): number {
    return row === 0 ? 0 : (this.#ends[row - 1] as number)
  }
}
