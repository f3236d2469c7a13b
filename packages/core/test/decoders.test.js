import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { bytes, custom, delimited, json, nullable, text } from '../dist/index.js'

/** Decodes from the middle of a buffer, between digits that must not be taken for part of the value. */
function decode(decoder, value) {
  const padding = Buffer.from('9'.repeat(20))
  if (value === null) return decoder.decode(padding, -1, -1)
  const whole = Buffer.concat([padding, Buffer.from(value), padding])
  return decoder.decode(whole, 20, whole.length - 20)
}

test('null is refused unless the decoder is nullable, and differs from empty', () => {
  for (const decoder of [
    bytes(),
    text(),
    json(),
    custom(String),
    delimited({ separator: ',', fields: { a: 'text' } }),
  ]) {
    expect(() => decode(decoder, null)).toThrow('nullable()')
    expect(decode(nullable(decoder), null)).toBeNull()
  }
  expect(decode(nullable(text()), '')).toBe('')
})

test('bytes and custom decoders get a copy', () => {
  const shared = Buffer.from('abc')
  bytes().decode(shared, 0, 3).fill(0)
  expect(custom((copy) => copy.fill(1).length).decode(shared, 1, 3)).toBe(2)
  expect(String(shared)).toBe('abc')
})

describe('text', () => {
  test('drops a byte-order mark and one line ending, unless it is exact', () => {
    expect(decode(text(), '\ufeff a\n\r\n')).toBe(' a\n')
    expect(decode(text({ exact: true }), '\ufeffa\r\n')).toBe('\ufeffa\r\n')
  })

  test('refuses invalid UTF-8, and keeps a real replacement character', () => {
    expect(() => decode(text(), Buffer.from('caf\xe9', 'latin1'))).toThrow('not valid UTF-8')
    expect(() => decode(text(), Buffer.from([0xed, 0xa0, 0x80]))).toThrow('not valid UTF-8')
    expect(() => decode(text(), Buffer.from('\ufeffa', 'utf16le'))).toThrow('UTF-16')
    expect(decode(text(), '\ufffd\0')).toBe('\ufffd\0')
  })
})

describe('json', () => {
  test('agrees with JSON.parse, and keeps every integer exact', () => {
    const property = fc.property(
      fc.jsonValue(),
      fc.bigInt({ min: -(10n ** 20n), max: 10n ** 20n }),
      fc.nat(20),
      (value, integer, pad) => {
        const other = JSON.stringify(value, (_name, each) =>
          typeof each === 'number' && Math.abs(each) > 2 ** 52 ? String(each) : each,
        )
        const exact = Number.isSafeInteger(Number(integer)) ? Number(integer) : integer
        expect(decode(json(), `${' '.repeat(pad)}[${other},${integer},"\\"${integer}"]`)).toEqual([
          JSON.parse(other),
          exact,
          `"${integer}`,
        ])
      },
    )
    fc.assert(property, { seed: 1, numRuns: 1000 })
    expect(decode(json(), '[9007199254740991,9007199254740992,0.12345678901234567,1e300]')).toEqual([
      2 ** 53 - 1,
      2n ** 53n,
      0.12345678901234566,
      1e300,
    ])
  })

  test("returns the schema's output, or says which field is wrong", () => {
    const decoder = json(z.object({ pay: z.object({ cents: z.int() }), at: z.coerce.date() }))
    expect(decode(decoder, '\ufeff{"pay":{"cents":1},"at":0,"id":12345678901234567890}\r\n')).toEqual({
      pay: { cents: 1 },
      at: new Date(0),
    })
    expect(() => decode(decoder, '{"pay":{"cents":9007199254740993},"at":0}')).toThrow(/^pay\.cents: /)
  })

  test('refuses an asynchronous schema as a mistake in the pipeline, and not in the record', () => {
    expect(() => decode(json(z.any().refine(async () => true)), '1')).toThrow(
      expect.objectContaining({ code: 'INVALID_PIPELINE' }),
    )
  })

  test('has limits on nesting and digits, which brackets in strings do not count towards', () => {
    const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth)
    expect(decode(json(), nested(256))).toHaveLength(1)
    expect(() => decode(json(), nested(257))).toThrow('nested more than 256')
    expect(decode(json(), `["\\"${'['.repeat(999)}",${'[],'.repeat(999)}1]`)).toHaveLength(1001)
    expect(() => decode(json(), '1'.repeat(1001))).toThrow('over 1000 digits')
  })
})

describe('delimited', () => {
  const visit = delimited({
    separator: '|',
    fields: { page: 'text', n: 'integer', x: 'number', big: 'bigint', ok: 'boolean' },
  })

  test('gives the same row however the line is padded, and takes quotes for text', () => {
    const row = { page: '"a', n: -1, x: 0.5, big: 2n ** 64n, ok: true }
    expect(decode(visit, '"a|-1|0.5|18446744073709551616|true')).toEqual(row)
    expect(decode(visit, '\ufeff "a\t| -1 | .5e0|+18446744073709551616|TRUE \r\n')).toEqual(row)
  })

  test.for([
    ['a|1|1|1', 'expected 5 fields'],
    ['a||1|1|true', "n: ''"],
    ['a|9007199254740993|1|1|true', 'safe integer'],
    ['a|1|9007199254740993|1|true', 'x: '],
    ['a|1|1,5|1|true', "x: '1,5'"],
    ['a|1|0x10|1|true', 'x: '],
    ['a|1|1e999|1|true', 'x: '],
    ['a|1|1|1.0|true', 'big: '],
    ['a|1|1|1|yes', 'ok: '],
  ])('refuses %s', ([line, reason]) => {
    expect(() => decode(visit, line)).toThrow(reason)
  })

  test('reads back any fields that were quoted as in CSV', () => {
    const csv = delimited({ separator: ',', quoted: true, fields: { a: 'text', b: 'text', c: 'text' } })
    const anyField = fc.string({ unit: fc.constantFrom('a', ',', '"', ' ', '\n') })
    const quote = (field) => ` "${field.replaceAll('"', '""')}" `
    const property = fc.property(anyField, anyField, (a, c) => {
      expect(decode(csv, `${quote(a)}, 5" ,${quote(c)}`)).toEqual({ a, b: '5"', c })
    })
    fc.assert(property, { seed: 1, numRuns: 500 })
    expect(() => decode(csv, 'a,"b,c')).toThrow('does not close')
    expect(() => decode(csv, 'a,"b"x,c')).toThrow('goes on after')
  })
})
