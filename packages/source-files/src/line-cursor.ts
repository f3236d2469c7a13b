import type { RawHeader, RecordCursor } from '@onceward/core/connector'

export const LINE_FEED = 0x0a
const CARRIAGE_RETURN = 0x0d

/** The lines of a run of bytes that starts at a line and at the byte `base` of its file. */
export class LineCursor implements RecordCursor {
  readonly bytes: Buffer
  readonly keyStart = -1
  readonly keyEnd = -1
  valueStart = 0
  valueEnd = 0
  /** The bytes passed, up to and including the last line feed. */
  consumed = 0
  readonly #base: bigint

  constructor(bytes: Buffer, base: bigint) {
    this.bytes = bytes
    this.#base = base
  }

  next(): boolean {
    do {
      const feed = this.bytes.indexOf(LINE_FEED, this.consumed)
      if (feed < 0) return false
      this.valueStart = this.consumed
      this.valueEnd = feed > this.valueStart && this.bytes[feed - 1] === CARRIAGE_RETURN ? feed - 1 : feed
      this.consumed = feed + 1
    } while (this.valueEnd === this.valueStart)
    return true
  }

  offset(): bigint {
    return this.#base + BigInt(this.valueStart)
  }

  timestamp(): number {
    return -1
  }

  headers(): readonly RawHeader[] {
    return []
  }
}
