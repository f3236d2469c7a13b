// A Bloom filter over the keys of a few neighbouring blocks. It says for certain that a key is not in them, so a new key
// costs no read of a block. It is written here, and not taken from a library, because its bits are a stored format.

/** With these, about one absent key in 300 passes. */
const BITS_PER_KEY = 12
const PROBES = 7

/** The hash FNV-1a of the first `length` bytes, as filters take it. */
export function filterHash(key: Buffer, length: number): number {
  let hash = 0x811c9dc5 | 0
  for (let index = 0; index < length; index++) hash = Math.imul(hash ^ (key[index] as number), 0x01000193)
  return hash
}

/** Spreads the low bits of FNV-1a over the high ones, which choose the bit of a filter. */
function mixed(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return twice ^ (twice >>> 16)
}

const strideOf = (start: number): number => (start >>> 17) | (start << 15) | 1

/** Scales a probe to the number of bits, which is quicker than a remainder. */
const bitOf = (probe: number, bits: number): number => (((probe >>> 1) * bits) / 2 ** 31) | 0

export function buildFilter(hashes: readonly number[]): Buffer {
  const filter = Buffer.alloc(Math.ceil((hashes.length * BITS_PER_KEY) / 8) + 1)
  const bits = 8 * filter.length
  for (const hash of hashes) {
    let probe = mixed(hash)
    const stride = strideOf(probe)
    for (let left = PROBES; left > 0; left--, probe = (probe + stride) | 0) {
      const bit = bitOf(probe, bits)
      filter[bit >>> 3] = (filter[bit >>> 3] as number) | (1 << (bit & 7))
    }
  }
  return filter
}

/** The filter is the first `length` of `bytes`. */
export function mayContain(bytes: Buffer, length: number, hash: number): boolean {
  let probe = mixed(hash)
  const stride = strideOf(probe)
  for (let left = PROBES; left > 0; left--, probe = (probe + stride) | 0) {
    const bit = bitOf(probe, 8 * length)
    if (((bytes[bit >>> 3] as number) & (1 << (bit & 7))) === 0) return false
  }
  return true
}
