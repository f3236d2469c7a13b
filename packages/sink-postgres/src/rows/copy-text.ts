const BACKSLASH = 0x5c
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }
/** Up to this length, a loop in JavaScript is quicker than a call into Buffer.write. */
const SHORT_TEXT = 48

/** COPY's text format, written straight into bytes so that a batch leaves no strings for the collector. */
export class CopyText {
  bytes = Buffer.allocUnsafe(1024)
  length = 0

  /** Appends a field and a tab. */
  field(text: string | null): void {
    if (text === null) this.#append('\\N')
    else if (text.length > SHORT_TEXT || !this.#appendPlain(text)) {
      this.#append(text.replace(/[\\\t\n\r]/g, (char) => ESCAPES[char] as string))
    }
    this.bytes[this.length++] = 0x09
  }

  /** Turns the last tab into a line feed. */
  endRow(): void {
    this.bytes[this.length - 1] = 0x0a
  }

  /** Gives up at the first character that is not printable ASCII, or needs an escape. */
  #appendPlain(text: string): boolean {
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

  /** With one byte more, for the tab. */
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
