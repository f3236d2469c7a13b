/** Up to this length, a loop in JavaScript is quicker than a call into Buffer's native code. */
const SHORT = 48

export function copyBytes(from: Buffer, start: number, end: number, to: Buffer, at: number): void {
  if (end - start > SHORT) from.copy(to, at, start, end)
  else for (let index = start; index < end; index++) to[at + index - start] = from[index] as number
}

/** The buffer itself if it has room for `size` bytes, or else a larger one that starts with its first `kept` bytes. */
export function withRoom(buffer: Buffer, size: number, kept = 0): Buffer {
  if (size <= buffer.length) return buffer
  const larger = Buffer.allocUnsafeSlow(Math.max(size, 2 * buffer.length))
  buffer.copy(larger, 0, 0, kept)
  return larger
}

/** One key with its value, as bytes. A reader fills the same instance again and again, so reading allocates nothing. */
export class Entry {
  key: Buffer = Buffer.allocUnsafe(64)
  keyLength = 0
  /** Holds the value. */
  bytes: Buffer = this.key
  valueStart = 0
  valueEnd = 0
  /** It hides the key's entries in lower runs, and has no value. */
  isTombstone = false
  /** NaN if it has none. */
  due = Number.NaN
  version = 1

  /** The key as a byte string. */
  keyText(): string {
    return this.key.toString('latin1', 0, this.keyLength)
  }

  /** A copy of the value. */
  value(): Buffer {
    return Buffer.from(this.bytes.subarray(this.valueStart, this.valueEnd))
  }

  setKey(key: string): void {
    this.key = withRoom(this.key, key.length)
    this.keyLength = key.length
    const bytes = this.key
    for (let index = 0; index < key.length; index++) bytes[index] = key.charCodeAt(index)
  }

  /** Negative if this entry's key is before the byte string. */
  compareToText(other: string): number {
    const { key, keyLength } = this
    const length = Math.min(keyLength, other.length)
    for (let index = 0; index < length; index++) {
      const difference = (key[index] as number) - other.charCodeAt(index)
      if (difference !== 0) return difference
    }
    return keyLength - other.length
  }

  compareTo(other: Entry): number {
    const { key, keyLength } = this
    const otherKey = other.key
    const length = Math.min(keyLength, other.keyLength)
    for (let index = 0; index < length; index++) {
      const difference = (key[index] as number) - (otherKey[index] as number)
      if (difference !== 0) return difference
    }
    return keyLength - other.keyLength
  }
}

/** Writes UTF-8, and returns its length. */
export function writeText(to: Buffer, at: number, text: string): number {
  if (text.length > SHORT) return to.write(text, at)
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code > 0x7f) return to.write(text, at)
    to[at + index] = code
  }
  return text.length
}
