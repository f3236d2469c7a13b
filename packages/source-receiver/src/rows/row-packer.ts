import { type LogRecord, payloadOf, type Row, sizeOf } from './row-format.ts'

/** Rows are kept small, because a batch that ends inside a row makes the next batch read that row again. */
const ROW_BYTES = 256 * 1024

/** Packs records, in offset order, into rows. */
export class RowPacker {
  readonly #rows: Row[] = []
  #from: bigint
  #next: bigint
  #records: LogRecord[] = []
  #distances: number[] = []
  #bytes = 0

  constructor(from: bigint) {
    this.#from = this.#next = from
  }

  add(record: LogRecord, offset = this.#next): void {
    if (this.#bytes >= ROW_BYTES) this.#endRow(this.#next)
    this.#records.push(record)
    this.#distances.push(Number(offset - this.#from))
    this.#bytes += sizeOf(record)
    this.#next = offset + 1n
  }

  /** Gives the rows. The last one ends at the offset `until`. */
  finish(until = this.#next): Row[] {
    if (until > this.#from) this.#endRow(until)
    return this.#rows
  }

  #endRow(until: bigint): void {
    this.#rows.push({ from: this.#from, until, payload: payloadOf(this.#records, this.#distances) })
    this.#from = until
    this.#records = []
    this.#distances = []
    this.#bytes = 0
  }
}
