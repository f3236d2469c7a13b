import type { Column } from '../catalog/table-info.ts'

const BACKSLASH = 0x5c
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }
/** Up to this length, a loop in JavaScript is quicker than a call into Buffer.write. */
const SHORT_TEXT = 48

/** COPY's text format, written straight into bytes so that a batch leaves no strings for the collector. */
export class CopyText {
  bytes: Buffer
  length = 0

  constructor(bytes: Buffer = Buffer.allocUnsafe(1024)) {
    this.bytes = bytes
  }

  /**
   * Appends a field and a tab. Small integers and short ASCII text skip the column's encoder, which would not
   * change them.
   */
  field({ takes, encode }: Column, value: unknown): void {
    if (takes === 'int32' && typeof value === 'number' && (value | 0) === value) this.#appendInteger(value)
    else if (takes !== 'ascii' || typeof value !== 'string' || !this.#appendPlain(value))
      this.#appendEscaped(encode(value))
    this.bytes[this.length++] = 0x09
  }

  /** Turns the last tab into a line feed. */
  endRow(): void {
    this.bytes[this.length - 1] = 0x0a
  }

  #appendEscaped(text: string | null): void {
    if (text === null) this.#append('\\N')
    else if (!this.#appendPlain(text))
      this.#append(text.replace(/[\\\t\n\r]/g, (char) => ESCAPES[char] as string))
  }

  #appendInteger(value: number): void {
    const bytes = this.#room(11)
    if (value < 0) bytes[this.length++] = 0x2d
    let rest = Math.abs(value) >>> 0
    let end = this.length + 1
    for (let power = 10; power <= rest; power *= 10) end++
    for (let at = end - 1; at >= this.length; at--, rest = (rest / 10) >>> 0) bytes[at] = 0x30 + (rest % 10)
    this.length = end
  }

  /**
   * Appends short, printable ASCII text that needs no escape. For any other text it appends nothing and
   * returns false.
   */
  #appendPlain(text: string): boolean {
    if (text.length > SHORT_TEXT) return false
    const bytes = this.#room(text.length)
    const start = this.length
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index)
      if (code < 0x20 || code > 0x7e || code === BACKSLASH) return false
      bytes[start + index] = code
    }
    this.length += text.length
    return true
  }

  #append(text: string): void {
    this.length += this.#room(3 * text.length).write(text, this.length)
  }

  /** Makes room for `size` bytes, and one more for the tab. */
  #room(size: number): Buffer {
    const needed = this.length + size + 1
    if (needed > this.bytes.length) {
      const grown = Buffer.allocUnsafe(Math.max(needed, 2 * this.bytes.length))
      this.bytes.copy(grown, 0, 0, this.length)
      this.bytes = grown
    }
    return this.bytes
  }
}
