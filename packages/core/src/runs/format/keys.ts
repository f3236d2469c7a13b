// Inside the trees, a key is a *byte string*: text with one character for each byte. Such strings compare as their
// bytes do, so JavaScript's `<` and the order within a block agree.

/** It follows a key's JSON in an entry with a sub-key. No JSON holds it, so all entries of a key are neighbours. */
export const SUB_KEY_MARK = '\0'

const NOT_ASCII = /[\u0080-\uffff]/

export const toByteString = (text: string): string =>
  NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text

export const fromByteString = (bytes: string): string =>
  NOT_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes

/** The first byte string after `key`. */
export const keyAfter = (key: string): string => `${key}\0`

/** The first byte string after all entries of the key that have a sub-key. */
export const endOfSubKeys = (key: string): string => `${key}\x01`

export const ORDERED_NUMBER_LENGTH = 10

const bits = new DataView(new ArrayBuffer(8))

/**
 * A number as ten ASCII characters that sort as the numbers do. Each half of its 64 bits takes five characters, of
 * 4, 7, 7, 7 and 7 bits. ASCII keeps `orderOfTexts` on its quick path.
 */
export function orderedNumber(number: number): string {
  // Adding 0 turns -0 into 0.
  bits.setFloat64(0, number + 0)
  const flip = bits.getInt32(0) >> 31
  const high = bits.getInt32(0) ^ (flip | (1 << 31))
  const low = bits.getInt32(4) ^ flip
  return String.fromCharCode(
    high >>> 28,
    (high >>> 21) & 127,
    (high >>> 14) & 127,
    (high >>> 7) & 127,
    high & 127,
    low >>> 28,
    (low >>> 21) & 127,
    (low >>> 14) & 127,
    (low >>> 7) & 127,
    low & 127,
  )
}

/** The number that `orderedNumber` has written at the start of `text`. */
export function numberOfOrdered(text: string): number {
  const half = (start: number): number => {
    let value = 0
    for (let at = start; at < start + 5; at++) value = (value << 7) | text.charCodeAt(at)
    return value
  }
  const flip = ~(half(0) >> 31)
  bits.setInt32(0, half(0) ^ (flip | (1 << 31)))
  bits.setInt32(4, half(5) ^ flip)
  return bits.getFloat64(0)
}

/** The index of the first of these sorted keys, from `from` on, that is not before `key`. */
export function firstNotBefore(keys: readonly string[], key: string, from = 0): number {
  let [low, high] = [from, keys.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((keys[middle] as string) < key) low = middle + 1
    else high = middle
  }
  return low
}
