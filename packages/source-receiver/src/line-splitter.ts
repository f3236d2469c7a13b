import { BadInput } from './push/records.ts'

const LINE_FEED = 10
const CARRIAGE_RETURN = 13
const UTF8_MARK = Buffer.from('\ufeff')
const UTF16_MARKS = [0xfffe, 0xfeff]
/** A line may be within the limit once its byte-order mark and carriage return are gone. */
const SLACK_BYTES = UTF8_MARK.length + 1

export type Line = Buffer | BadInput

/** Cuts the bytes of one connection into lines, however they are split into chunks. */
export class LineSplitter {
  readonly #maxBytes: number
  /**
   * The start of an unfinished line. The line has `#length` bytes so far, of which the first `#held` are kept
   * here.
   */
  #start = Buffer.alloc(0)
  #held = 0
  #length = 0
  #isFirst = true
  #isUtf16 = false

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes
  }

  /** The lines that `chunk` completes. They may be views of it. */
  split(chunk: Buffer): Line[] {
    const lines: Line[] = []
    let from = 0
    for (let feed = chunk.indexOf(LINE_FEED); feed >= 0; feed = chunk.indexOf(LINE_FEED, from)) {
      const line = this.#complete(chunk.subarray(from, feed))
      if (line) lines.push(line)
      from = feed + 1
    }
    this.#hold(chunk.subarray(from))
    return lines
  }

  /** What follows the last line feed. */
  rest(): Line | undefined {
    return this.#complete(Buffer.alloc(0))
  }

  #hold(piece: Buffer): void {
    const held = Math.min(this.#held + piece.length, this.#maxBytes + SLACK_BYTES)
    if (held > this.#start.length) this.#start = Buffer.concat([this.#start], 2 * held)
    piece.copy(this.#start, this.#held, 0, held - this.#held)
    this.#held = held
    this.#length += piece.length
  }

  #complete(end: Buffer): Line | undefined {
    if (this.#length === 0) return this.#clean(end, end.length)
    this.#hold(end)
    const line = this.#clean(this.#start.subarray(0, this.#held), this.#length)
    this.#start = Buffer.alloc(0)
    this.#held = this.#length = 0
    return line
  }

  #clean(raw: Buffer, length: number): Line | undefined {
    let line = raw
    if (this.#isFirst) {
      this.#isFirst = false
      this.#isUtf16 = line.length >= 2 && UTF16_MARKS.includes(line.readUInt16BE())
      if (UTF8_MARK.equals(line.subarray(0, UTF8_MARK.length))) line = line.subarray(UTF8_MARK.length)
    }
    if (line.at(-1) === CARRIAGE_RETURN) line = line.subarray(0, -1)
    if (length > raw.length || line.length > this.#maxBytes) {
      const reason = `a line longer than maxLineBytes, of which the first ${this.#maxBytes} bytes are kept`
      return new BadInput(line.subarray(0, this.#maxBytes), reason)
    }
    if (line.length === 0) return undefined
    return this.#isUtf16 ? new BadInput(line, 'UTF-16 where UTF-8 was expected') : line
  }
}
