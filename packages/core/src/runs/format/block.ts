// A block is a few kilobytes of entries in the order of their keys. Each entry leaves out the start of its key where
// that repeats the key before it. Every 16th entry is a *restart*, which has its whole key, so that a lookup can
// bisect the restarts and then read at most 16 entries.

import {
  MAX_EXACT_VARINT_BYTES,
  MAX_VARINT32_BYTES,
  readVarint,
  varintEnd,
  writeVarint,
} from '../../shared/varint.ts'
import { copyBytes, Entry, withRoom } from './entry.ts'
import { DamagedPage } from './page.ts'

const ENTRIES_PER_RESTART = 16
/** Restarts are found by offsets of two bytes, so a block must take no further entry once it has this size. */
export const MAX_BLOCK_BYTES = 0xffff

const TOMBSTONE = 1
const HAS_DUE = 2
const HAS_VERSION = 4
const FLAGS = 8
/** Three lengths, a due time and a version. */
const MOST_OVERHEAD = 3 * MAX_EXACT_VARINT_BYTES + 8 + MAX_VARINT32_BYTES

export class BlockWriter {
  /** The bytes of the entries so far. */
  size = 0
  /** The entry that was added last. Only its key is kept. */
  readonly last = new Entry()
  #bytes: Buffer = Buffer.allocUnsafe(1024)
  #restarts: number[] = []
  #count = 0

  add(entry: Entry): void {
    const { key, keyLength, isTombstone, due, version } = entry
    const valueLength = isTombstone ? 0 : entry.valueEnd - entry.valueStart
    const { last } = this
    let shared = 0
    if (this.#count++ % ENTRIES_PER_RESTART === 0) this.#restarts.push(this.size)
    else {
      const most = Math.min(keyLength, last.keyLength)
      const lastKey = last.key
      while (shared < most && key[shared] === lastKey[shared]) shared++
    }
    const hasDue = !isTombstone && !Number.isNaN(due)
    const hasVersion = !isTombstone && version !== 1
    const flags = (isTombstone ? TOMBSTONE : 0) + (hasDue ? HAS_DUE : 0) + (hasVersion ? HAS_VERSION : 0)

    this.#bytes = withRoom(this.#bytes, this.size + MOST_OVERHEAD + keyLength + valueLength, this.size)
    const bytes = this.#bytes
    let at = writeVarint(bytes, this.size, shared)
    at = writeVarint(bytes, at, keyLength - shared)
    at = writeVarint(bytes, at, valueLength * FLAGS + flags)
    copyBytes(key, shared, keyLength, bytes, at)
    at += keyLength - shared
    if (hasDue) at = bytes.writeDoubleLE(due, at)
    if (hasVersion) at = writeVarint(bytes, at, version)
    copyBytes(entry.bytes, entry.valueStart, entry.valueStart + valueLength, bytes, at)
    this.size = at + valueLength

    last.key = withRoom(last.key, keyLength, shared)
    copyBytes(key, shared, keyLength, last.key, shared)
    last.keyLength = keyLength
  }

  /** Returns the block, which is valid until the next `add`, and starts another. */
  finish(): Buffer {
    const restarts = this.#restarts
    this.#bytes = withRoom(this.#bytes, this.size + 2 * restarts.length + 2, this.size)
    let at = this.size
    for (const offset of restarts) at = this.#bytes.writeUInt16LE(offset, at)
    at = this.#bytes.writeUInt16LE(restarts.length, at)
    this.#restarts = []
    this.size = this.#count = 0
    return this.#bytes.subarray(0, at)
  }
}

/** Reads a block. Whatever the bytes are, it stays within them, comes to an end, and throws only `DamagedPage`. */
export class BlockReader {
  readonly entry = new Entry()
  #bytes: Buffer = Buffer.alloc(0)
  #at = 0
  /** Where the entries end and the offsets of the restarts begin. */
  #end = 0
  #restarts = 0

  /** The block is the first `length` of `bytes`. The reader then stands before its first entry. */
  open(bytes: Buffer, length: number): void {
    if (length < 2) throw new DamagedPage('a block is too short')
    this.#restarts = bytes.readUInt16LE(length - 2)
    this.#end = length - 2 - 2 * this.#restarts
    if (this.#restarts === 0 || this.#end <= 0)
      throw new DamagedPage('a block has a wrong number of restarts')
    this.#bytes = this.entry.bytes = bytes
    this.#at = this.entry.keyLength = 0
  }

  /** Moves to the next entry, or returns false at the end. */
  next(): boolean {
    if (this.#at >= this.#end) return false
    const { entry } = this
    const bytes = this.#bytes
    const shared = this.#varint()
    const rest = this.#varint()
    const tag = this.#varint()
    if (shared > entry.keyLength) throw new DamagedPage('a key repeats more than the key before it has')
    const restStart = this.#take(rest)
    entry.key = withRoom(entry.key, shared + rest, shared)
    copyBytes(bytes, restStart, restStart + rest, entry.key, shared)
    entry.keyLength = shared + rest
    entry.isTombstone = (tag & TOMBSTONE) !== 0
    entry.due = tag & HAS_DUE ? bytes.readDoubleLE(this.#take(8)) : Number.NaN
    entry.version = tag & HAS_VERSION ? this.#varint() : 1
    entry.valueStart = this.#take(Math.floor(tag / FLAGS))
    entry.valueEnd = this.#at
    return true
  }

  /** Moves to the first entry whose key is not before that of `target`, or returns false if there is none. */
  seek(target: Entry): boolean {
    let low = 0
    for (let high = this.#restarts - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1
      if (this.#isRestartAfter(middle, target)) high = middle - 1
      else low = middle
    }
    this.#moveToRestart(low)
    this.entry.keyLength = 0
    while (this.next()) if (this.entry.compareTo(target) >= 0) return true
    return false
  }

  #isRestartAfter(restart: number, { key, keyLength }: Entry): boolean {
    this.#moveToRestart(restart)
    this.#varint()
    const length = this.#varint()
    this.#varint()
    const start = this.#take(length)
    const bytes = this.#bytes
    for (let index = 0; index < length && index < keyLength; index++) {
      const difference = (bytes[start + index] as number) - (key[index] as number)
      if (difference !== 0) return difference > 0
    }
    return length > keyLength
  }

  #moveToRestart(restart: number): void {
    const at = this.#end + 2 * restart
    this.#at = (this.#bytes[at] as number) | ((this.#bytes[at + 1] as number) << 8)
  }

  /** Passes over `length` bytes, and returns where they start. */
  #take(length: number): number {
    const start = this.#at
    if (length > this.#end - start) throw new DamagedPage('an entry reaches past the end of its block')
    this.#at = start + length
    return start
  }

  #varint(): number {
    const start = this.#take(1)
    const first = this.#bytes[start] as number
    if (first < 0x80) return first
    const end = varintEnd(this.#bytes, start, Math.min(this.#end, start + MAX_EXACT_VARINT_BYTES))
    if (end < 0) throw new DamagedPage('a length in a block has no end')
    this.#at = end
    return readVarint(this.#bytes, start, end)
  }
}
