import fc from 'fast-check'
import kafkajsMurmur2 from 'kafkajs/src/producer/partitioners/default/murmur2.js'
import { describe, expect, test } from 'vitest'
import { encodeKey, hashKey, keyIdentity } from '../src/state/encoding/state-key.ts'
import { parse, stringify } from '../src/state/encoding/tagged-json.ts'

describe('the default codec', () => {
  test('gives back any plain value exactly, through UTF-8', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '$', '"', '{', '\0', '\ud800', '😀') })
    const key = fc.oneof(text, fc.constantFrom('$bigint', '$object', '__proto__', '1', 'toJSON'))
    const values = [
      text,
      fc.double(),
      fc.bigInt(),
      fc.date(),
      fc.uint8Array(),
      fc.uint8Array().map(Buffer.from),
      fc.constantFrom(null, undefined, true),
    ]
    const property = fc.property(
      fc.anything({ key, values, withMap: true, withSet: true, withNullPrototype: true, maxDepth: 3 }),
      (value) => {
        expect(parse(Buffer.from(stringify(value)).toString())).toStrictEqual(value)
      },
    )
    fc.assert(property, { seed: 1, numRuns: 2000 })
  })

  test('writes each tag as it is stored for good', () => {
    const value = [
      [1n, Number.NaN, -0, undefined, new Date(0), new Map([[1, 2]]), new Set([1])],
      [Buffer.from('a'), new Uint8Array([97]), { $a: 1 }, Object.assign(Object.create(null), { a: 1 })],
    ]
    expect(value.map((part) => stringify(part))).toEqual([
      '[{"$bigint":"1"},{"$number":"NaN"},-0,{"$undefined":0},{"$date":"1970-01-01T00:00:00.000Z"},{"$map":[[1,2]]},{"$set":[1]}]',
      '[{"$buffer":"YQ=="},{"$uint8array":"YQ=="},{"$object":[["$a",1]]},{"$dictionary":{"a":1}}]',
    ])
  })

  test('refuses what would not come back', () => {
    const circular = []
    circular.push(circular)
    for (const value of [new (class Money {})(), () => {}, Symbol(), /x/, new Float64Array(1), circular]) {
      expect(() => stringify({ value })).toThrow(/cannot be stored|circular/)
    }
  })
})

describe('keys', () => {
  test('compare by value', () => {
    const pairs = [
      [0, -0],
      [
        ['a', [1n]],
        ['a', [1n]],
      ],
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
      [{ a: 1 }, Object.assign(Object.create(null), { a: 1 })],
      [new Date(1), new Date(1)],
      [Buffer.from([1]), new Uint8Array([1])],
    ]
    for (const [a, b] of pairs)
      expect([encodeKey(a), new Set([keyIdentity(a), keyIdentity(b)]).size]).toEqual([encodeKey(b), 1])
  })

  test('of different types or shapes never meet', () => {
    const keys = [
      '1',
      1,
      1n,
      [1],
      '[1]',
      '\0[1]',
      ['a,b'],
      ['a', 'b'],
      null,
      'null',
      true,
      { $bigint: '1' },
      '',
      [],
    ]
    expect(new Set(keys.map(encodeKey)).size).toBe(keys.length)
    expect(new Set(keys.map(keyIdentity)).size).toBe(keys.length)
  })

  test('that can only be mistakes are refused', () => {
    for (const key of [undefined, Number.NaN, ['a', undefined], new Date(Number.NaN), new Set()])
      expect(() => keyIdentity(key)).toThrow('cannot be a key')
  })

  test("hash as kafkajs's Java-compatible partitioner does", () => {
    const property = fc.property(
      fc.oneof(fc.string({ unit: 'grapheme' }), fc.uint8Array().map(Buffer.from)),
      (key) => {
        expect(hashKey(key, encodeKey(key))).toBe(kafkajsMurmur2(key) & 0x7fffffff)
      },
    )
    fc.assert(property, { seed: 1, numRuns: 500 })
  })
})
