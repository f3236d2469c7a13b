import {
  fromBigZigzag,
  fromZigzag,
  MAX_VARINT64_BYTES,
  readBigVarint,
  readVarint,
  toBigZigzag,
  toZigzag,
  varintEnd,
  varintSize,
  writeBigVarint,
  writeVarint,
} from '@onceward/core/internal'
import fc from 'fast-check'
import { expect, test } from 'vitest'

const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: 2000 }

/** Signed values of every length up to `bits`, and often one beside a power of two, where the length changes. */
const anySigned = (bits) =>
  fc.integer({ min: 1, max: bits }).chain((width) => {
    const [min, max] = [-(2n ** BigInt(width - 1)), 2n ** BigInt(width - 1) - 1n]
    return fc.oneof(fc.bigInt({ min, max }), fc.constantFrom(min, max))
  })

/** The definition, on the binary digits of the value, with none of the arithmetic under test. */
function expectedBytes(signed) {
  const digits = (signed < 0n ? -2n * signed - 1n : 2n * signed).toString(2)
  const groups = digits.padStart(7 * Math.ceil(digits.length / 7), '0').match(/.{7}/g)
  return groups.map((group, index) => Number.parseInt(`${index === 0 ? 0 : 1}${group}`, 2)).reverse()
}

test.for([
  [0, [0x00]],
  [-1, [0x01]],
  [1, [0x02]],
  [-64, [0x7f]],
  [64, [0x80, 0x01]],
  [-(2 ** 31), [0xff, 0xff, 0xff, 0xff, 0x0f]],
])('%d has its well-known bytes', ([value, expected]) => {
  const bytes = Buffer.alloc(MAX_VARINT64_BYTES)
  expect([...bytes.subarray(0, writeVarint(bytes, 0, toZigzag(value)))]).toEqual(expected)
})

test('a number of up to 53 bits is written as defined, and read back', () => {
  const property = fc.property(anySigned(53), fc.nat(3), (signed, start) => {
    const bytes = Buffer.alloc(16, 0xff)
    const end = writeVarint(bytes, start, toZigzag(Number(signed)))
    expect([...bytes.subarray(start, end)]).toEqual(expectedBytes(signed))
    expect(varintSize(toZigzag(Number(signed)))).toBe(end - start)
    expect(varintEnd(bytes, start, bytes.length)).toBe(end)
    expect(fromZigzag(readVarint(bytes, start, end))).toBe(Number(signed))
  })
  fc.assert(property, RUNS)
})

test('a bigint of up to 64 bits is written as defined, and read back', () => {
  const property = fc.property(anySigned(64), fc.nat(3), (signed, start) => {
    const bytes = Buffer.alloc(16, 0xff)
    const end = writeBigVarint(bytes, start, toBigZigzag(signed))
    expect([...bytes.subarray(start, end)]).toEqual(expectedBytes(signed))
    expect(varintEnd(bytes, start, start + MAX_VARINT64_BYTES)).toBe(end)
    expect(fromBigZigzag(readBigVarint(bytes, start, end))).toBe(signed)
  })
  fc.assert(property, RUNS)
})

test('a varint that the limit or the end of the bytes cuts short has no end', () => {
  const property = fc.property(anySigned(64), fc.nat(), (signed, cut) => {
    const bytes = Buffer.from(expectedBytes(signed))
    const length = cut % bytes.length
    expect(varintEnd(bytes, 0, length)).toBe(-1)
    expect(varintEnd(bytes.subarray(0, length), 0, MAX_VARINT64_BYTES)).toBe(-1)
  })
  fc.assert(property, RUNS)
})
