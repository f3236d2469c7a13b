// The entries of one batch, or the keys that it looks up, in one buffer.
//
// They are needed in the order of their keys, which is random with respect to memory. As objects, each would then cost
// several misses of the processor's cache, and those were a quarter of a batch's time. So they are copied here in the
// order in which they come, and are sorted as numbers.

import type { Entry } from './format/entry.ts'
import { copyBytes, withRoom, writeText } from './format/entry.ts'

/** An entry is its key's length, its value's length, its version and its due time, and then the key and the value. */
const [KEY_LENGTH, VALUE_LENGTH, VERSION, DUE, HEADER_BYTES] = [0, 4, 8, 12, 20]
const NO_VALUE = -1
/** The halves of a 64-bit number. The sort has four bytes of a key in the high one, and an index in the low one. */
const [LOW, HIGH] = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? [0, 1] : [1, 0]
/** Fewer entries than this are quicker to sort by comparing their keys. */
const FEW = 12
const MOST_FORESEEN = 32 * 1024 * 1024

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

export class EntryList {
  #bytes: Buffer = Buffer.allocUnsafe(256)
  #view = viewOf(this.#bytes)
  readonly #starts: number[] = []
  /** Where the entry that is being added starts, and how far it has got. */
  #start = 0
  #at = HEADER_BYTES
  readonly #expected: number

  /** `expected` is about how many entries there will be. */
  constructor(expected: number) {
    this.#expected = expected
  }

  get length(): number {
    return this.#starts.length
  }

  /** Appends text, as UTF-8, to the key of the next entry. */
  text(text: string): this {
    this.#reserve(3 * text.length)
    this.#at += writeText(this.#bytes, this.#at, text)
    return this
  }

  /** Appends a byte string to the key of the next entry. */
  bytes(text: string): this {
    this.#reserve(text.length)
    const bytes = this.#bytes
    const at = this.#at
    for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index)
    this.#at += text.length
    return this
  }

  /** Completes the entry. Text is stored as UTF-8, and `null` makes a tombstone. */
  add(value: string | Uint8Array | null, due = Number.NaN, version = 1): void {
    const start = this.#start
    const valueStart = this.#at
    if (typeof value === 'string') this.text(value)
    else {
      this.#reserve(value?.length ?? 0)
      if (value) this.#bytes.set(value, valueStart)
      this.#at += value?.length ?? 0
    }
    const view = this.#view
    view.setUint32(start + KEY_LENGTH, valueStart - start - HEADER_BYTES, true)
    view.setInt32(start + VALUE_LENGTH, value === null ? NO_VALUE : this.#at - valueStart, true)
    view.setUint32(start + VERSION, version, true)
    view.setFloat64(start + DUE, due, true)
    this.#starts.push(start)
    this.#start = this.#at
    this.#at += HEADER_BYTES
  }

  read(index: number, entry: Entry): Entry {
    const view = this.#view
    const start = this.#starts[index] as number
    const keyLength = view.getUint32(start + KEY_LENGTH, true)
    const valueLength = view.getInt32(start + VALUE_LENGTH, true)
    entry.key = withRoom(entry.key, keyLength)
    entry.keyLength = keyLength
    entry.bytes = this.#bytes
    entry.valueStart = start + HEADER_BYTES + keyLength
    entry.valueEnd = entry.valueStart + Math.max(0, valueLength)
    entry.isTombstone = valueLength === NO_VALUE
    entry.version = view.getUint32(start + VERSION, true)
    entry.due = view.getFloat64(start + DUE, true)
    copyBytes(this.#bytes, start + HEADER_BYTES, entry.valueStart, entry.key, 0)
    return entry
  }

  /** The indexes of the entries, in the order of their keys. */
  order(): Uint32Array {
    const order = new Uint32Array(this.length)
    for (let index = 0; index < order.length; index++) order[index] = index
    const numbers = new BigUint64Array(order.length)
    const halves = new Uint32Array(numbers.buffer)
    /** Each is a stretch of `order` whose keys agree before `depth`, if short keys are filled up with zeros. */
    const unsorted = [{ from: 0, until: order.length, depth: 0 }]
    for (let next = unsorted.pop(); next; next = unsorted.pop()) {
      const { from, until } = next
      const depth = until - from < FEW ? undefined : this.#firstDifference(order, from, until, next.depth)
      if (depth === undefined) {
        this.#sortByComparing(order, from, until, next.depth)
        continue
      }
      for (let place = from; place < until; place++) {
        halves[2 * place + LOW] = order[place] as number
        halves[2 * place + HIGH] = this.#wordAt(order[place] as number, depth)
      }
      numbers.subarray(from, until).sort()
      for (let start = from, place = from; place < until; place++) {
        order[place] = halves[2 * place + LOW] as number
        if (place + 1 < until && halves[2 * place + HIGH] === halves[2 * place + 2 + HIGH]) continue
        if (place > start) unsorted.push({ from: start, until: place + 1, depth: depth + 4 })
        start = place + 1
      }
    }
    return order
  }

  /** The first depth at which two of the keys differ, unless they differ only in their lengths. */
  #firstDifference(order: Uint32Array, from: number, until: number, depth: number): number | undefined {
    const first = order[from] as number
    for (let at = depth, goesOn = true; goesOn; at += 4) {
      const word = this.#wordAt(first, at)
      let differing = 0
      goesOn = false
      for (let place = from; place < until && differing >>> 24 === 0; place++) {
        differing |= this.#wordAt(order[place] as number, at) ^ word
        goesOn ||= this.#keyLength(order[place] as number) > at + 4
      }
      if (differing !== 0) return at + (Math.clz32(differing) >>> 3)
    }
    return undefined
  }

  #sortByComparing(order: Uint32Array, from: number, until: number, depth: number): void {
    for (let next = from + 1; next < until; next++) {
      const index = order[next] as number
      let place = next
      for (; place > from && this.#isBefore(index, order[place - 1] as number, depth); place--)
        order[place] = order[place - 1] as number
      order[place] = index
    }
  }

  #isBefore(a: number, b: number, depth: number): boolean {
    const lengthOfA = this.#keyLength(a)
    const lengthOfB = this.#keyLength(b)
    for (let at = depth; at < lengthOfA || at < lengthOfB; at += 4) {
      const difference = this.#wordAt(a, at) - this.#wordAt(b, at)
      if (difference !== 0) return difference < 0
    }
    return lengthOfA < lengthOfB
  }

  #keyLength(index: number): number {
    return this.#view.getUint32((this.#starts[index] as number) + KEY_LENGTH, true)
  }

  /** Four bytes of a key as a number, with zeros beyond its end. */
  #wordAt(index: number, depth: number): number {
    const left = this.#keyLength(index) - depth
    if (left <= 0) return 0
    const word = this.#view.getUint32((this.#starts[index] as number) + HEADER_BYTES + depth)
    return left >= 4 ? word : (word & (-1 << (32 - 8 * left))) >>> 0
  }

  /** It keeps four bytes to spare, so that a word can be read at the end of any key. */
  #reserve(length: number): void {
    const needed = this.#at + length + 4
    if (needed <= this.#bytes.length) return
    // Once the first entries have shown their size, one step usually makes room for all.
    const foreseen = this.length < 100 ? 0 : Math.ceil((1.1 * this.#start * this.#expected) / this.length)
    this.#bytes = withRoom(this.#bytes, Math.max(needed, Math.min(foreseen, MOST_FORESEEN)), this.#at)
    this.#view = viewOf(this.#bytes)
  }
}
