import type { DeadLetter } from '../../ports/commit.ts'
import type { RawHeader, RecordCursor } from '../../ports/source.ts'

const NOTHING = Buffer.alloc(0)

/** Shows dead letters as the records that they were. */
export class LetterCursor implements RecordCursor {
  bytes: Buffer = NOTHING
  keyStart = -1
  keyEnd = -1
  valueStart = -1
  valueEnd = -1
  readonly #letters: readonly DeadLetter[]
  #index = -1

  constructor(letters: readonly DeadLetter[]) {
    this.#letters = letters
  }

  next(): boolean {
    if (++this.#index >= this.#letters.length) return false
    const { key, value } = this.#letter
    this.bytes = Buffer.concat([key ?? NOTHING, value ?? NOTHING])
    this.keyStart = key ? 0 : -1
    this.keyEnd = key ? key.length : -1
    this.valueStart = value ? this.bytes.length - value.length : -1
    this.valueEnd = value ? this.bytes.length : -1
    return true
  }

  offset(): bigint {
    return this.#letter.offset
  }

  timestamp(): number {
    return this.#letter.timestamp
  }

  headers(): readonly RawHeader[] {
    return this.#letter.headers
  }

  get #letter(): DeadLetter {
    return this.#letters[this.#index] as DeadLetter
  }
}
