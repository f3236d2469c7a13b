// Finds where records start and end in the bytes of a file.
//
// This is not left to a CSV library, because of what the log of segments needs. A record's offset is its byte
// position, so boundaries are needed in bytes of the file's own encoding, UTF-16 included. Framing must be
// able to start at any record, and to stop before a last record that is still being written. And a record
// with bad text or a wrong number of fields must keep its raw bytes and not end the file, so that it can
// become a dead letter. So framing decodes nothing, and `csv.ts` splits each record into fields later.
import { codeUnits } from './encoding.ts'
import type { Dialect } from './format.ts'

const TAB = 0x09
const CARRIAGE_RETURN = 0x0d
const END_OF_DOS_FILE = 0x1a
const SPACE = 0x20
const QUOTE = 0x22

/** Cuts bytes that start at a record into records. Positions are in bytes. */
export class Framer {
  /** The current record, without its line ending. */
  start = 0
  end = 0
  /** Where the next record starts. */
  consumed = 0
  /** The number of line breaks before `consumed`. */
  breaks = 0
  /** Whether the current record has a line ending. */
  terminated = true
  readonly #units: Buffer | Uint16Array
  readonly #width: number
  readonly #newline: number
  readonly #separator: number | undefined
  readonly #finished: boolean
  #nextQuote: number

  /** If `finished` is set, the end of the bytes ends a record too. */
  constructor(bytes: Buffer, { encoding, newline, separator }: Dialect, finished: boolean) {
    this.#units = codeUnits(bytes, encoding)
    this.#width = this.#units.BYTES_PER_ELEMENT
    this.#newline = newline.charCodeAt(0)
    this.#separator = separator?.charCodeAt(0)
    this.#finished = finished && bytes.length % this.#width === 0
    this.#nextQuote = separator ? this.#find(QUOTE, 0) : Number.POSITIVE_INFINITY
  }

  next(): boolean {
    const units = this.#units
    const from = this.consumed / this.#width
    let stop = this.#find(this.#newline, from)
    let breaks = 0
    while (this.#nextQuote < stop) {
      const quote = this.#nextQuote
      const close = this.#opensField(quote, from) ? this.#closingQuote(quote) : quote
      for (; stop < close; breaks++) stop = this.#find(this.#newline, stop + 1)
      this.#nextQuote = this.#find(QUOTE, close + 1)
    }
    const terminated = stop < units.length
    if (!terminated && (!this.#finished || from === units.length)) return false
    let end = stop
    while (end > from && units[end - 1] === CARRIAGE_RETURN) end--
    this.terminated = terminated
    this.start = this.consumed
    this.end = end * this.#width
    this.consumed = (terminated ? stop + 1 : stop) * this.#width
    this.breaks += terminated ? breaks + 1 : breaks
    return true
  }

  /** Whether the current record has only spaces or, in a table, only empty fields. */
  get blank(): boolean {
    const units = this.#units
    const separator = this.#separator
    for (let index = this.start / this.#width; index < this.end / this.#width; index++) {
      const unit = units[index]
      if (separator && unit === QUOTE && units[index + 1] === QUOTE && units[index + 2] !== QUOTE) index++
      else if (unit !== SPACE && unit !== TAB && unit !== separator && unit !== END_OF_DOS_FILE) return false
    }
    return true
  }

  /** The index of the next such code unit, or the length of the input if there is none. */
  #find(unit: number, from: number): number {
    const found = this.#units.indexOf(unit, from)
    return found < 0 ? this.#units.length : found
  }

  /** A quote in the middle of a field, as in `5" disk`, is text. */
  #opensField(quote: number, recordStart: number): boolean {
    for (let index = quote - 1; index >= recordStart; index--) {
      const unit = this.#units[index]
      if (unit === this.#separator) return true
      if (unit !== SPACE && unit !== TAB) return false
    }
    return true
  }

  #closingQuote(opening: number): number {
    let quote = this.#find(QUOTE, opening + 1)
    while (this.#units[quote + 1] === QUOTE) quote = this.#find(QUOTE, quote + 2)
    return quote
  }
}

export function countBreaks(bytes: Buffer, { encoding, newline }: Dialect): number {
  let breaks = 0
  for (const unit of codeUnits(bytes, encoding)) if (unit === newline.charCodeAt(0)) breaks++
  return breaks
}
