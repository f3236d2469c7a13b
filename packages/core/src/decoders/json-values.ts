// Reads the simple values of JSON straight from bytes, for speed. json-template.ts explains how it is used.
import type { FieldStrings } from './short-strings.ts'

/** Up to this many digits, a number is exact as an integer, and so is its division by a power of ten. */
const MAX_DIGITS = 15
const QUOTE = 0x22
const MINUS = 0x2d
const POINT = 0x2e
const ZERO = 0x30
const NINE = 0x39
const POWERS_OF_TEN = Array.from({ length: MAX_DIGITS + 1 }, (_, power) => Number(`1e${power}`))
const [TRUE, NULL, ALSE] = ['true', 'null', 'alse'].map((word) => Buffer.from(word).readInt32LE())

/** Each method reads the value at `at` and moves past it, or gives `undefined` for one that is not simple. */
export class ValueReader {
  bytes: Buffer = Buffer.alloc(0)
  view: DataView = new DataView(new ArrayBuffer(0))
  at = 0
  /** Values end here at the latest. */
  limit = 0

  start(bytes: Buffer, at: number, limit: number): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
    }
    this.at = at
    this.limit = limit
  }

  value(strings: FieldStrings): unknown {
    const byte = this.bytes[this.at] as number
    return byte === QUOTE ? this.text(strings) : byte <= NINE ? this.number() : this.word()
  }

  /** Reads a string of ASCII with no escapes, four bytes at a time. */
  text(strings: FieldStrings): string | undefined {
    const { bytes, view, limit } = this
    const first = this.at + 1
    const lastWord = bytes.length - 4
    let hash = 0
    for (let at = first; at < limit; at += 4) {
      const word =
        at <= lastWord ? view.getInt32(at, true) : view.getInt32(lastWord, true) >>> (8 * (at - lastWord))
      // The high bit of the first byte that is beyond ASCII, a control character, a quote or a backslash.
      const stops =
        (word |
          (word - 0x20202020) |
          ((word ^ 0x22222222) - 0x01010101) |
          ((word ^ 0x5c5c5c5c) - 0x01010101)) &
        0x80808080
      if (stops === 0) {
        hash = Math.imul(hash ^ word, 0x9e3779b1)
        hash ^= hash >>> 15
        continue
      }
      const stop = stops & -stops
      const end = at + ((31 - Math.clz32(stop)) >> 3)
      if (end >= limit || bytes[end] !== QUOTE) return undefined
      this.at = end + 1
      return strings.read(bytes, view, first, end - first, hash, word & (stop - 1))
    }
    return undefined
  }

  /** Reads a number with no exponent. */
  number(): number | undefined {
    const { bytes, view, limit } = this
    const isNegative = bytes[this.at] === MINUS
    const first = isNegative ? this.at + 1 : this.at
    let at = first
    let point = -1
    let digits = 0
    for (; at + 4 <= limit; at += 4) {
      const four = view.getInt32(at, true) ^ 0x30303030
      if (((four | (four + 0x06060606)) & 0xf0f0f0f0) !== 0) break
      const pairs = Math.imul(four, 10) + (four >> 8)
      digits = 10_000 * digits + (100 * (pairs & 0xff) + ((pairs >> 16) & 0xff))
    }
    for (; at < limit; at++) {
      const byte = bytes[at] as number
      if (byte >= ZERO && byte <= NINE) digits = 10 * digits + (byte - ZERO)
      else if (byte === POINT && point < 0) point = at
      else break
    }
    const whole = (point < 0 ? at : point) - first
    const decimals = point < 0 ? 0 : at - point - 1
    const isWellFormed = (whole === 1 || (whole > 1 && bytes[first] !== ZERO)) && (point < 0 || decimals > 0)
    if (!isWellFormed || whole + decimals > MAX_DIGITS) return undefined
    this.at = at
    const size = point < 0 ? digits : digits / (POWERS_OF_TEN[decimals] as number)
    return isNegative ? -size : size
  }

  word(): boolean | null | undefined {
    const isFalse = this.bytes[this.at] === 0x66
    this.at += isFalse ? 5 : 4
    const word = this.at <= this.limit ? this.view.getInt32(this.at - 4, true) : 0
    if (isFalse) return word === ALSE ? false : undefined
    return word === TRUE ? true : word === NULL ? null : undefined
  }
}
