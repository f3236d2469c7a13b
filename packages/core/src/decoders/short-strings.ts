// Makes short strings from bytes faster than Buffer does, and reuses those that repeat. A string from Buffer costs
// about 70 ns, and a Map then takes as long again to hash and find it.

/** Up to this length, a string is made without a call into Buffer. */
const SHORT = 40
const SLOT_BITS = 16
const WORDS_PER_SLOT = SHORT / 4 + 1
/** A field's strings are cached for a sample of this many. If under half repeat, the cache is bypassed for a while. */
const SAMPLE = 1 << 16
const BYPASS = 1 << 22

type Maker = (bytes: Buffer, start: number) => string

const makersByLength = new Array<Maker | undefined>(SHORT + 1).fill(undefined)

/** Generates a function for one length. A call with its arguments written out takes 22 ns, and `apply` takes 48. */
function makerOf(length: number): Maker {
  const codes = Array.from({ length }, (_, index) => `bytes[start + ${index}]`)
  makersByLength[length] = new Function('bytes', 'start', `return String.fromCharCode(${codes})`) as Maker
  return makersByLength[length]
}

const stringOf = (bytes: Buffer, start: number, length: number): string =>
  (makersByLength[length] ?? makerOf(length))(bytes, start)

/**
 * The cache, which the whole process shares, and which takes 6 MB when full. Each string is also kept as 32-bit words,
 * which are faster to compare than characters.
 */
let remembered: { readonly strings: string[]; readonly words: Int32Array } | undefined

/** Makes the ASCII strings of one field. Where they repeat, as keys do, it gives the same string again. */
export class FieldStrings {
  #repeats = 0
  #sampleLeft = SAMPLE
  #bypassLeft = 0

  /** `lastWord` has the bytes after the last whole word, and the closing quote. `hash` is of the words before. */
  read(bytes: Buffer, view: DataView, start: number, length: number, hash: number, lastWord: number): string {
    if (length > SHORT) return bytes.toString('latin1', start, start + length)
    if (this.#bypassLeft > 0) {
      this.#bypassLeft--
      return stringOf(bytes, start, length)
    }
    if (--this.#sampleLeft === 0) this.#endSample()
    remembered ??= {
      strings: new Array<string>(1 << SLOT_BITS).fill(''),
      words: new Int32Array(WORDS_PER_SLOT << SLOT_BITS),
    }
    const { strings, words } = remembered
    const slot = Math.imul(hash ^ lastWord, 0x9e3779b1) >>> (32 - SLOT_BITS)
    const first = WORDS_PER_SLOT * slot
    const count = length >> 2
    // Only the last word of a string holds a quote, so if all words are equal, the lengths are too.
    let word = 0
    while (word < count && words[first + word] === view.getInt32(start + 4 * word, true)) word++
    if (word === count && words[first + count] === lastWord) {
      this.#repeats++
      return strings[slot] as string
    }
    for (; word < count; word++) words[first + word] = view.getInt32(start + 4 * word, true)
    words[first + count] = lastWord
    const made = stringOf(bytes, start, length)
    strings[slot] = made
    return made
  }

  #endSample(): void {
    if (this.#repeats < SAMPLE / 2) this.#bypassLeft = BYPASS
    this.#sampleLeft = SAMPLE
    this.#repeats = 0
  }
}
