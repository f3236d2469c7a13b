// Tuned: most topics hold small, flat objects that differ only in their values. Reading those by the layout of an
// earlier one saves JSON.parse's string and its search for field names. Anything else is left to JSON.parse.
import { FieldStrings } from './short-strings.ts'

/** JSON.parse is the quicker one on long text. */
export const MAX_LAYOUT_BYTES = 400
const MAX_FIELDS = 32
/** Up to this many digits, a number is exact as an integer, and so is its division by a power of ten. */
const MAX_DIGITS = 15

const [QUOTE, BACKSLASH, MINUS, POINT, ZERO, NINE] = [0x22, 0x5c, 0x2d, 0x2e, 0x30, 0x39]
const POWERS_OF_TEN = Array.from({ length: MAX_DIGITS + 1 }, (_, power) => Number(`1e${power}`))
const [TRUE, NULL, ALSE] = ['true', 'null', 'alse'].map((word) => Buffer.from(word).readInt32LE())

const FIELD =
  /([ \t\r\n]*[{,][ \t\r\n]*"([ !#-[\]-~]*)"[ \t\r\n]*:[ \t\r\n]*)(?:"[^"\\]*"|[-\d.]+|true|false|null)/y

interface Field {
  readonly name: string
  /** The length of what stands before the value, and its bytes by fours. The last four may overlap those before. */
  readonly leadBytes: number
  readonly leadWords: Int32Array
  readonly strings: FieldStrings
}

/** The field names of a flat JSON object, with the punctuation and spaces between them. */
export class JsonLayout {
  readonly #fields: readonly Field[]
  readonly #names: readonly string[]
  readonly #values: unknown[]
  readonly #tail: Buffer
  readonly #template: Record<string, unknown>
  #bytes: Buffer | undefined
  #view: DataView = new DataView(new ArrayBuffer(0))

  /** `text` must be valid JSON. Gives `undefined` unless it is a flat object with plain names. */
  static of(text: string): JsonLayout | undefined {
    const fields: Field[] = []
    let at = 0
    for (; fields.length < MAX_FIELDS; at = FIELD.lastIndex) {
      FIELD.lastIndex = at
      const [, lead, name] = FIELD.exec(text) ?? []
      if (lead === undefined || name === undefined) break
      // Assigning such a name, as `__proto__`, would not make a field.
      if (name in Object.prototype) return undefined
      fields.push(fieldOf(name, Buffer.from(lead)))
    }
    const tail = text.slice(at)
    return fields.length > 0 && tail.trim() === '}' ? new JsonLayout(fields, Buffer.from(tail)) : undefined
  }

  private constructor(fields: readonly Field[], tail: Buffer) {
    this.#fields = fields
    this.#names = fields.map(({ name }) => name)
    this.#values = fields.map(() => null)
    this.#tail = tail
    this.#template = JSON.parse(`{${fields.map(({ name }) => `"${name}":null`).join()}}`)
  }

  /** What JSON.parse would give, or `undefined` for bytes that have another layout or a value that is not simple. */
  read(bytes: Buffer, start: number, end: number): object | undefined {
    if (bytes !== this.#bytes) {
      this.#bytes = bytes
      this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
    }
    const view = this.#view
    const tail = this.#tail
    const limit = end - tail.length
    const values = this.#values
    let count = 0
    let at = start
    for (const { leadBytes, leadWords, strings } of this.#fields) {
      if (at + leadBytes >= limit) return undefined
      const last = leadWords.length - 1
      for (let word = 0; word < last; word++)
        if (view.getInt32(at + 4 * word, true) !== leadWords[word]) return undefined
      at += leadBytes
      if (view.getInt32(at - 4, true) !== leadWords[last]) return undefined

      let byte = bytes[at] as number
      if (byte === QUOTE) {
        const first = ++at
        let hash = 0
        for (; at < limit; at++) {
          byte = bytes[at] as number
          if (byte === QUOTE) break
          if (byte < 0x20 || byte > 0x7e || byte === BACKSLASH) return undefined
          hash = (Math.imul(hash, 31) + byte) | 0
        }
        if (at === limit) return undefined
        values[count++] = strings.read(bytes, first, at++, hash)
      } else if (byte <= NINE) {
        const sign = byte === MINUS ? -1 : 1
        if (sign < 0) at++
        const first = at
        let point = -1
        let digits = 0
        for (; at < limit; at++) {
          byte = bytes[at] as number
          if (byte >= ZERO && byte <= NINE) digits = 10 * digits + (byte - ZERO)
          else if (byte === POINT && point < 0) point = at
          else break
        }
        const whole = (point < 0 ? at : point) - first
        const decimals = point < 0 ? 0 : at - point - 1
        const isWellFormed =
          (whole === 1 || (whole > 1 && bytes[first] !== ZERO)) && (point < 0 || decimals > 0)
        if (!isWellFormed || whole + decimals > MAX_DIGITS) return undefined
        values[count++] = sign * (point < 0 ? digits : digits / (POWERS_OF_TEN[decimals] as number))
      } else {
        const isFalse = byte === 0x66
        if (isFalse) at++
        const word = at + 4 <= limit ? view.getInt32(at, true) : 0
        if (isFalse ? word !== ALSE : word !== TRUE && word !== NULL) return undefined
        values[count++] = word === NULL ? null : !isFalse
        at += 4
      }
    }
    if (at !== limit) return undefined
    for (let index = 0; index < tail.length; index++) if (bytes[at + index] !== tail[index]) return undefined
    return this.#build()
  }

  /** Unrolled, since V8 makes an assignment quick only where it always has the same name: 370 ns a record, not 595. */
  #build(): object {
    const object = { ...this.#template }
    const names = this.#names
    const values = this.#values
    const { length } = names
    object[names[0] as string] = values[0]
    if (length > 1) object[names[1] as string] = values[1]
    if (length > 2) object[names[2] as string] = values[2]
    if (length > 3) object[names[3] as string] = values[3]
    if (length > 4) object[names[4] as string] = values[4]
    if (length > 5) object[names[5] as string] = values[5]
    if (length > 6) object[names[6] as string] = values[6]
    if (length > 7) object[names[7] as string] = values[7]
    if (length > 8) object[names[8] as string] = values[8]
    if (length > 9) object[names[9] as string] = values[9]
    for (let index = 10; index < length; index++) object[names[index] as string] = values[index]
    return object
  }
}

/** The shortest lead, `{"":`, has four bytes. */
function fieldOf(name: string, lead: Buffer): Field {
  const leadWords = Int32Array.from({ length: Math.ceil(lead.length / 4) }, (_, word) =>
    lead.readInt32LE(Math.min(4 * word, lead.length - 4)),
  )
  // As a property key it is interned, which assignments are quicker with.
  const [key = name] = Object.keys({ [name]: null })
  return { name: key, leadBytes: lead.length, leadWords, strings: new FieldStrings() }
}
