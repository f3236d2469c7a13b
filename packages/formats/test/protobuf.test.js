import { parseTagged, stringifyTagged } from '@onceward/core/internal'
import { describe, expect, test } from 'vitest'
import { protobuf, toProtobuf } from '../dist/index.js'
import { codecOf, stubRegistry } from './support.js'

const codec = (schema, options) => codecOf(['PROTOBUF', protobuf, toProtobuf], schema, options)
const proto3 = (body) => `syntax = "proto3"; ${body}`
const only = (fields) =>
  proto3(
    `import "google/protobuf/timestamp.proto"; import "confluent/type/decimal.proto"; message M { ${fields} }`,
  )

const BANK = proto3(`package bank;
  import "google/protobuf/timestamp.proto";
  import "google/protobuf/wrappers.proto";
  enum Kind { UNKNOWN = 0; CARD = 1; }
  message First { string note = 1; }
  message Ledger {
    enum Side { DEBIT = 0; }
    message Skipped {}
    message Payment {
      int64 cents = 1;
      uint64 serial_no = 2;
      sint64 delta = 3;
      Kind kind = 4;
      bytes proof = 5;
      google.protobuf.Timestamp paid_at = 6;
      google.protobuf.Int64Value fee = 7;
      map<int64, string> notes = 8;
      repeated sfixed64 parts = 9;
      optional int32 tries = 10;
      oneof payer { string iban = 11; First other = 12; }
    }
  }`)

/** BANK, as protoc compiles it and Confluent's Python serializer registers it. */
const COMPILED =
  'CglwYXkucHJvdG8SBGJhbmsaH2dvb2dsZS9wcm90b2J1Zi90aW1lc3RhbXAucHJvdG8aHmdvb2dsZS9wcm90b2J1Zi93cmFwcGVycy5wcm90byIVCgVGaXJzdBIMCgRub3RlGAEgASgJIqUDCgZMZWRnZXIaCQoHU2tpcHBlZBr8AgoHUGF5bWVudBINCgVjZW50cxgBIAEoAxIRCglzZXJpYWxfbm8YAiABKAQSDQoFZGVsdGEYAyABKBISGAoEa2luZBgEIAEoDjIKLmJhbmsuS2luZBINCgVwcm9vZhgFIAEoDBIrCgdwYWlkX2F0GAYgASgLMhouZ29vZ2xlLnByb3RvYnVmLlRpbWVzdGFtcBIoCgNmZWUYByABKAsyGy5nb29nbGUucHJvdG9idWYuSW50NjRWYWx1ZRIuCgVub3RlcxgIIAMoCzIfLmJhbmsuTGVkZ2VyLlBheW1lbnQuTm90ZXNFbnRyeRINCgVwYXJ0cxgJIAMoEBISCgV0cmllcxgKIAEoBUgBiAEBEg4KBGliYW4YCyABKAlIABIcCgVvdGhlchgMIAEoCzILLmJhbmsuRmlyc3RIABosCgpOb3Rlc0VudHJ5EgsKA2tleRgBIAEoAxINCgV2YWx1ZRgCIAEoCToCOAFCBwoFcGF5ZXJCCAoGX3RyaWVzIhEKBFNpZGUSCQoFREVCSVQQACodCgRLaW5kEgsKB1VOS05PV04QABIICgRDQVJEEAFiBnByb3RvMw=='

test.for([
  ['source text', BANK],
  ['a compiled file', COMPILED],
])("from %s, reads and writes the bytes of Confluent's Python serializer", async ([, schema]) => {
  const { read, write } = await codec(schema, { message: 'bank.Ledger.Payment' })
  const bytes =
    '040202088080808080808080800110ffffffffffffffffff0118828080808080802020012a0200ff321008ffffffffffffffffff0110959aef3a3a00420908cec2f1051202c3a94a10ffffffffffffffffffffffffffffff7f50005a03444531'
  const value = {
    cents: -(2n ** 63n),
    serial_no: 2n ** 64n - 1n,
    delta: 2n ** 53n + 1n,
    kind: 'CARD',
    proof: Buffer.from([0, 255]),
    paid_at: '1969-12-31T23:59:59.123456789Z',
    fee: 0n,
    notes: { 12345678: 'é' },
    parts: [-1n, 2n ** 63n - 1n],
    tries: 0,
    iban: 'DE1',
    other: null,
  }
  expect(read(bytes)).toStrictEqual(value)
  expect(write(value)).toBe(bytes)
  expect(parseTagged(stringifyTagged(read(bytes)))).toStrictEqual(value)
})

test('the first message is the default, and its indexes are one zero byte', async () => {
  const { read, write } = await codec(BANK)
  expect(write({ note: 'x' })).toBe('000a0178')
  expect([read('000a0178'), read('02000a0178')]).toEqual([{ note: 'x' }, { note: 'x' }])
})

test('a field that is absent is its zero, or null if it has presence', async () => {
  expect((await codec(BANK)).read('040202')).toStrictEqual({
    cents: 0n,
    serial_no: 0n,
    delta: 0n,
    kind: 'UNKNOWN',
    proof: Buffer.alloc(0),
    paid_at: null,
    fee: null,
    notes: {},
    parts: [],
    tries: null,
    iban: null,
    other: null,
  })
})

test('the fields of a Struct have the names that Google gives them', async () => {
  const { read, write } = await codec(
    proto3('import "google/protobuf/struct.proto"; message M { google.protobuf.Struct a = 1; }'),
  )
  const bytes = '000a0a0a080a016b12031a0178'
  expect(read(bytes)).toMatchObject({ a: { fields: { k: { string_value: 'x', null_value: null } } } })
  expect(write({ a: { fields: { k: { string_value: 'x' } } } })).toBe(bytes)
})

test('messages from references are usable, and do not count in the indexes', async () => {
  const stub = await stubRegistry()
  const options =
    'import "google/protobuf/descriptor.proto"; extend google.protobuf.FieldOptions { bool pii = 5000; }'
  stub.add('PROTOBUF', proto3(`package bank; ${options} message Sum { int64 cents = 1 [(pii) = true]; }`), {
    subject: 'sum',
  })
  const { read, write } = await codec(
    proto3(
      'package bank; import "sum.proto"; import "confluent/meta.proto"; message Payment { Sum sum = 1; }',
    ),
    { stub, references: [{ name: 'sum.proto', subject: 'sum', version: 1 }] },
  )
  expect(write({ sum: { cents: 1 } })).toBe('000a020801')
  expect(read('000a020801')).toEqual({ sum: { cents: 1n } })
  expect(() => read('0202')).toThrow(/no message at the indexes 1/)
})

test.for([
  ['confluent.type.Decimal a = 1;', '-12345678901234567890.120', '-12345678901234567890.120'],
  ['google.protobuf.Timestamp a = 1;', new Date(1), '1970-01-01T00:00:00.001Z'],
  ['enum E { A = 0; } E a = 1;', 7, 7],
  ['map<bool, M> a = 1;', { false: {} }, { false: { a: {} } }],
  ['map<string, int64> a = 1;', new Map([['__proto__', 0]]), Object.fromEntries([['__proto__', 0n]])],
  [
    'repeated E a = 1; message E { option map_entry = true; string key = 1; int32 value = 2; }',
    { b: 1 },
    { b: 1 },
  ],
])('{ %s } takes %o, and gives %o', async ([fields, given, decoded]) => {
  expect((await codec(only(fields))).roundTrip({ a: given })).toEqual({ a: decoded })
})

test.for([
  ['int64 a = 1;', { a: 2 ** 53 }, /^a: needs a safe integer/],
  ['uint64 a = 1;', { a: -1n }, /out of range/],
  ['int32 a = 1;', { a: 1.5 }, /safe integer/],
  ['int32 a = 1;', { a: null }, /cannot be null/],
  ['repeated M a = 1;', { a: null }, /cannot be null/],
  ['int32 a = 1;', { b: 1 }, /^b: is not in the schema/],
  ['bytes a = 1;', { a: 'AAAA' }, /needs bytes/],
  ['enum E { A = 0; } E a = 1;', { a: 'toString' }, /one of A/],
  ['oneof o { int32 a = 1; int32 b = 2; }', { a: 0, b: 0 }, /together with a/],
  ['google.protobuf.Timestamp a = 1;', { a: '2030-01-01T00:00:00.0000000001Z' }, /rounded/],
])('{ %s } refuses to write %o', async ([fields, value, reason]) => {
  const { write } = await codec(only(fields))
  expect(() => write(value)).toThrow(reason)
})

const proto2 = (fields) => `syntax = "proto2"; message M { ${fields} }`
const nested = (depth, inner = '') => {
  const size = inner.length / 2
  const length = Buffer.from(size < 128 ? [size] : [(size & 127) | 128, size >> 7]).toString('hex')
  return depth === 0 ? inner : nested(depth - 1, `0a${length}${inner}`)
}

test.for([
  ['a billion indexes', only(''), 'feffffff07', /100 levels/],
  ['no indexes', only(''), '', /ends too early/],
  ['a gigabyte of numbers', only('repeated fixed32 a = 1;'), '000a8080808004', /out of range/],
  ['text past the end of the record', only('string a = 1;'), '000a0578', /out of range/],
  ['endless nesting', only('M a = 1;'), `00${nested(500)}`, /depth/],
  [
    'a decimal with two billion places',
    only('confluent.type.Decimal a = 1;'),
    '000a090a010118ffffffff07',
    /1000 digits/,
  ],
  ['text in a field of numbers', only('int64 a = 1;'), '000a0178', /^a: holds a value that is no int64/],
  ['an unknown value of a closed enum', proto2('enum E { A = 0; } optional E a = 1;'), '000807', /no E/],
  ['invalid UTF-8 in proto2', proto2('optional string a = 1;'), '000a01ff', /utf-?8/i],
  ['a message without a required field', proto2('required int32 a = 1;'), '00', /required/],
])('refuses to read %s', async ([, schema, bytes, reason]) => {
  const { read } = await codec(schema)
  expect(() => read(bytes)).toThrow(reason)
})

test('a closed enum takes only the numbers that it has', async () => {
  const { write } = await codec(proto2('enum E { A = 0; B = 1; } optional E a = 1;'))
  expect(write({ a: 1 })).toBe('000801')
  expect(() => write({ a: 7 })).toThrow('a: needs one of A, B')
})

test('a message that the schema lacks is refused when the output opens', async () => {
  await expect(codec(BANK, { message: 'bank.Frist' })).rejects.toMatchObject({
    code: 'INVALID_OPTION',
    message: expect.stringContaining("Did you mean 'bank.First'?"),
  })
})

describe('with a reader schema', () => {
  const evolved = (writer, reader) => codec(only(writer), { readerSchema: only(reader) })

  test('fields are matched by number: renamed, widened, dropped and added', async () => {
    const { roundTrip } = await evolved(
      'int32 amount = 1; string gone = 2; string tag = 3; int32 zero = 6;',
      'int64 cents = 1; repeated string tags = 3; string note = 4; M next = 5; optional int32 zero = 6;',
    )
    expect(roundTrip({ amount: -5, gone: 'x', tag: 'a', zero: 0 })).toStrictEqual({
      cents: -5n,
      tags: ['a'],
      note: '',
      next: null,
      zero: 0,
    })
  })

  test.for([
    ['int64 a = 1;', 'int32 a = 1;', 2n ** 32n, /out of range/],
    ['string a = 1;', 'int64 a = 1;', '5', /cannot read string as int64/],
    ['repeated int32 a = 1;', 'int32 a = 1;', [1, 2], /cannot read a repeated/],
  ])('{ %s } as { %s } refuses %o', async ([writer, reader, a, reason]) => {
    const { roundTrip } = await evolved(writer, reader)
    expect(() => roundTrip({ a })).toThrow(reason)
  })

  test('another message is refused', async () => {
    const { read } = await codec(BANK, { readerSchema: only('') })
    expect(() => read('00')).toThrow(/no message bank.First/)
  })
})
