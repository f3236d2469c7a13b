// Tuned: a string made by Buffer costs about 100 ns, and a Map then takes as long again to hash and find it.

/** Up to this length, a string is made without a call into Buffer. */
const SHORT = 40
const SLOT_BITS = 16
/** A field's strings are remembered on trial, and if under half of them repeat, not at all for a while. */
const TRIAL = 1 << 16
const REST = 1 << 22

const codesByLength = Array.from({ length: SHORT + 1 }, (_, length) => new Array<number>(length).fill(0))

/** One table for the whole process, which takes 4 MB when it is full. */
let remembered: string[] | undefined

function stringOf(bytes: Buffer, start: number, end: number): string {
  const codes = codesByLength[end - start] as number[]
  for (let at = start; at < end; at++) codes[at - start] = bytes[at] as number
  return String.fromCharCode.apply(null, codes)
}

/** Makes the ASCII strings of one field. Where they repeat, as keys do, it gives the same string again. */
export class FieldStrings {
  #repeats = 0
  #trialLeft = TRIAL
  #restLeft = 0

  /** `hash` may be any function of the bytes. */
  read(bytes: Buffer, start: number, end: number, hash: number): string {
    if (end - start > SHORT) return bytes.toString('latin1', start, end)
    if (this.#restLeft > 0) {
      this.#restLeft--
      return stringOf(bytes, start, end)
    }
    if (--this.#trialLeft === 0) {
      if (this.#repeats < TRIAL / 2) this.#restLeft = REST
      this.#trialLeft = TRIAL
      this.#repeats = 0
    }
    remembered ??= new Array<string>(1 << SLOT_BITS).fill('')
    const slot = Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS)
    const candidate = remembered[slot] as string
    if (candidate.length === end - start) {
      let at = start
      while (at < end && candidate.charCodeAt(at - start) === bytes[at]) at++
      if (at === end) {
        this.#repeats++
        return candidate
      }
    }
    const made = stringOf(bytes, start, end)
    remembered[slot] = made
    return made
  }
}
