// Variable-length integers, as Kafka, Avro, Protobuf and snappy write them. Each byte holds seven bits of the
// value, the lowest first, and its top bit says that another byte follows. A varint has no sign: a signed value is
// first turned into its zigzag form, which maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
//
// These functions run for every record. They are written here, and not taken from a library, so that reading
// allocates nothing and never throws: `varintEnd` finds where a varint ends, and `readVarint` decodes it. Each
// format can then set its own limit on the length, and report a bad varint in its own words.
//
// The functions for numbers are exact up to `Number.MAX_SAFE_INTEGER`, and so for signed values from -(2 ** 52)
// to 2 ** 52 - 1. Those for bigints cover 64 bits.

/** The most bytes that a value of 32 bits takes. */
export const MAX_VARINT32_BYTES = 5
/** The most bytes that a value of 64 bits takes. */
export const MAX_VARINT64_BYTES = 10
/** A varint of up to this many bytes holds 49 bits, so `readVarint` always reads it exactly. */
export const MAX_EXACT_VARINT_BYTES = 7

export const toZigzag = (value: number): number => (value < 0 ? -2 * value - 1 : 2 * value)

export const fromZigzag = (zigzag: number): number => ((zigzag & 1) === 0 ? zigzag / 2 : -(zigzag + 1) / 2)

export const toBigZigzag = (value: bigint): bigint => (value << 1n) ^ (value >> 63n)

export const fromBigZigzag = (zigzag: bigint): bigint => (zigzag >> 1n) ^ -(zigzag & 1n)

/** How many bytes `writeVarint` writes for `value`. */
export function varintSize(value: number): number {
  let size = 1
  for (let limit = 128; value >= limit; limit *= 128) size++
  return size
}

/** Writes at `start`, and returns the position after the varint. The caller must have made room for it. */
export function writeVarint(bytes: Uint8Array, start: number, value: number): number {
  let at = start
  let rest = value
  // A shift would cut the value to 32 bits.
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = (rest & 0x7f) | 0x80
  bytes[at] = rest
  return at + 1
}

/** Like `writeVarint`, for a bigint. */
export function writeBigVarint(bytes: Uint8Array, start: number, value: bigint): number {
  let at = start
  let rest = value
  for (; rest >= 128n; rest >>= 7n) bytes[at++] = Number(rest & 0x7fn) | 0x80
  bytes[at] = Number(rest)
  return at + 1
}

/** The position after the varint at `start`, or -1 if it would pass `limit` or the end of `bytes`. */
export function varintEnd(bytes: Uint8Array, start: number, limit: number): number {
  for (let at = start; at < limit && at < bytes.length; at++) if ((bytes[at] as number) < 0x80) return at + 1
  return -1
}

/** The value of the varint from `start` to `end`, where `end` is the result of `varintEnd`. */
export function readVarint(bytes: Uint8Array, start: number, end: number): number {
  let value = 0
  for (let at = end - 1; at >= start; at--) value = value * 128 + ((bytes[at] as number) & 0x7f)
  return value
}

/** Like `readVarint`, for a value that a number may not hold. */
export function readBigVarint(bytes: Uint8Array, start: number, end: number): bigint {
  const split = Math.min(end, start + MAX_EXACT_VARINT_BYTES)
  const low = BigInt(readVarint(bytes, start, split))
  return split === end ? low : low | (BigInt(readVarint(bytes, split, end)) << 49n)
}
