import { stringifyTagged } from '@onceward/core/internal'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { chooseKey } from '../dist/manage/choose-key.js'
import { parseValue } from '../dist/manage/parse-value.js'
import { showState } from '../dist/manage/show-state.js'

const { value: anyState } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.constantFrom(null, undefined, true, false, `it's "a" \`b\` \${c} \\ \n\0\ud800`),
      fc.double(),
      fc.bigInt(),
      fc.string({ unit: 'binary' }),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
      fc.uint8Array({ maxLength: 80, size: 'max' }).map((bytes) => Buffer.from(bytes)),
    ),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.array(tie('value'), { maxLength: 3 }).map((items) => new Set(items)),
    fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((pairs) => new Map(pairs)),
    fc.dictionary(fc.oneof(fc.string(), fc.constantFrom('$bigint', 'cents', '__proto__')), tie('value'), {
      maxKeys: 3,
    }),
  ),
}))

test('a value is read back from either form in which state get shows it', () => {
  const readsBack = (value) => {
    for (const text of [showState(value, 100), stringifyTagged(value)])
      expect(stringifyTagged(parseValue(text)), text).toBe(stringifyTagged(value))
  }
  fc.assert(fc.property(anyState, readsBack), { seed: 1, numRuns: 300 })
})

test('JSON may have spaces before a tag, and an instance is read as its fields', () => {
  expect(parseValue('[{ "$bigint": "5" }, "{ x"]')).toEqual([5n, '{ x'])
  expect(parseValue('Money { cents: 5n }')).toEqual({ cents: 5n })
})

test.for([
  ['9007199254740993', 'would be rounded'],
  ['{"cents": 1234567890123456.78}', 'would be rounded'],
  ['1e999', 'would be rounded'],
  ['2030-02-30T00:00:00.000Z', 'is no time'],
  ['{"$date": "soon"}', 'is no time'],
  ['{"$bigint": "1.5"}', 'BigInt'],
  ['{"$money": 1}', 'unknown tag'],
  ['alice', 'character 1 starts with alice'],
  ['5n 6n', 'character 4'],
  ['{ cents: 5n', 'ends too early'],
  ['', 'ends too early'],
])('%s is refused', ([text, words]) => {
  expect(() => parseValue(text)).toThrow(words)
})

test('42 is the key that has state, or else of the type of the other keys', async () => {
  const among = (...keys) => {
    const state = {
      get: async (_, key) => keys.includes(key),
      list: async () => ({ entries: keys.map((key) => ({ key })) }),
    }
    return chooseKey({ state }, 'sum', '42')
  }
  expect(await Promise.all([among(7, '42'), among('7'), among(7), among()])).toEqual(['42', '42', 42, 42])
})
