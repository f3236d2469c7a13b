import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { json } from '../src/decoders/json.ts'
import { templateOf } from '../src/decoders/json-template.ts'
import { FieldStrings } from '../src/decoders/short-strings.ts'

const numRuns = Number(process.env.FUZZ_RUNS ?? 10_000)

const anyName = fc.oneof(
  fc.constantFrom('', 'a', 'id', 'cents', '0', '1', '__proto__', 'toString', 'é', 'a"b'),
  fc.string(),
)
const anyLiteral = fc.oneof(
  fc.string({ maxLength: 50 }).map(JSON.stringify),
  fc.stringMatching(/^-?(0|[1-9]\d{0,16})(\.\d{1,16})?$/),
  fc.constantFrom('true', 'false', 'null', '-0', '-0.0', '1e3', '"\\n"', '"ü"', '[]', '{}', '{"a":1}'),
  fc.constantFrom('{"a":"x"}', '{"a":{ "b" : null},"c":2}', '{"a":1,"a":2}', '{"a":{},"b":1}'),
)
const anyBytes = fc.oneof(
  fc.constantFrom(...'{}[]",:.-+eE019\\ \n\ttfn'),
  fc.nat(255).map(String.fromCharCode),
)

const anyCase = fc.record({
  fields: fc.array(fc.tuple(anyName, anyLiteral, anyLiteral), { minLength: 1, maxLength: 4 }),
  space: fc.constantFrom('', '', ' ', '\n\t'),
  edits: fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.option(anyBytes, { nil: '', freq: 3 })), { maxLength: 2 }),
  after: fc.constantFrom('', '"}', '1}', 'rue}'),
})

const textOf = ({ fields, space }, side) =>
  `{${space}${fields.map((field) => `${JSON.stringify(field[0])}:${space}${field[side]}`).join(`,${space}`)}}${space}`

const outcomeOf = (decode) => {
  try {
    const value = decode()
    return { value, names: Object.keys(value ?? {}) }
  } catch (error) {
    return error.message
  }
}

test('a decoder that has learnt a template gives what a fresh one does, for sound and for damaged records', () => {
  let readByTemplate = 0
  const property = fc.property(anyCase, (given) => {
    const model = Buffer.from(textOf(given, 1))
    let damaged = Buffer.from(textOf(given, 2)).toString('latin1')
    for (const [place, removed, added] of given.edits) {
      const at = place % (damaged.length + 1)
      damaged = damaged.slice(0, at) + added + damaged.slice(at + removed)
    }
    // The record stands among other bytes, as it does in a fetch.
    const place = [Buffer.from(`{"${damaged}${given.after}`, 'latin1'), 2, 2 + damaged.length]

    const taught = json()
    taught.decode(model, 0, model.length)
    expect(outcomeOf(() => taught.decode(...place))).toStrictEqual(outcomeOf(() => json().decode(...place)))
    if (templateOf(model.toString('latin1'))?.(...place)) readByTemplate++
  })
  fc.assert(property, { seed: 7, numRuns })
  expect(readByTemplate).toBeGreaterThan(numRuns / 50)
})

test('a number that is read by a template is the one that JSON.parse gives, or it is left to that', () => {
  const template = templateOf('{"n":1}')
  const anyNumber = fc.oneof(
    fc.stringMatching(/^-?(0|[1-9]\d{0,9})\.\d{1,9}$/),
    fc.stringMatching(/^[-.0-9]{1,18}$/),
  )
  const property = fc.property(anyNumber, (literal) => {
    const bytes = Buffer.from(`{"n":${literal}}`)
    const read = template(bytes, 0, bytes.length)
    const isSimple = /^-?(0|[1-9]\d*)(\.\d+)?$/.test(literal) && literal.replace(/\D/g, '').length <= 15
    expect(read).toStrictEqual(isSimple ? JSON.parse(String(bytes)) : undefined)
  })
  fc.assert(property, { seed: 7, numRuns })
})

test.for(['{"a":"xxxxx"}', '{"a":11111}'])(
  'every byte in every place of %s is taken as JSON.parse does',
  (text) => {
    const read = templateOf(text)
    const wrong = []
    for (let change = 0; change < 256 * text.length; change++) {
      const bytes = Buffer.from(text).fill(change & 0xff, change >> 8, (change >> 8) + 1)
      const value = read(bytes, 0, bytes.length)
      const expected =
        value && outcomeOf(() => JSON.parse(new TextDecoder('utf8', { fatal: true }).decode(bytes)))
      if (value && value.a !== expected.value?.a) wrong.push(bytes.toString('latin1'))
    }
    expect(wrong).toEqual([])
  },
)

test.for([
  ['a nested name that cannot be assigned', '{"a":{"__proto__":null}}'],
  ['a name beyond ASCII', Buffer.from('{"é":1}').toString('latin1')],
  ['over 32 values', JSON.stringify({ ...Array(33).fill(0) })],
])('an object with %s has no template', ([, text]) => {
  expect(templateOf(text)).toBeUndefined()
})

test('a long record is left to JSON.parse, and a short one is not', () => {
  const { decode } = json()
  const parsesOf = (length) => {
    const bytes = Buffer.from(JSON.stringify({ a: 'x'.repeat(length) }))
    const parse = vi.spyOn(JSON, 'parse')
    decode(bytes, 0, bytes.length)
    const { length: calls } = parse.mock.calls
    parse.mockRestore()
    return calls
  }
  parsesOf(1)
  expect([parsesOf(300), parsesOf(400)]).toEqual([0, 1])
})

test.for([1, 10, 11, 32])('an object of %i fields is read by its template', (count) => {
  const objectOf = (first) =>
    Object.fromEntries(Array.from({ length: count }, (_, at) => [`f${at}`, first + at]))
  const bytes = Buffer.from(JSON.stringify(objectOf(100)))
  expect(templateOf(JSON.stringify(objectOf(0)))(bytes, 0, bytes.length)).toStrictEqual(objectOf(100))
})

test('nested objects are read by their template', () => {
  const text = '{ "op": "u", "after": { "id": 7, "place": { "x": -1.5, "y": null } }, "ok": true }'
  const bytes = Buffer.from(text)
  const read = templateOf('{ "op": "", "after": { "id": 0, "place": { "x": 0, "y": 0 } }, "ok": 0 }')
  expect(read(bytes, 0, bytes.length)).toStrictEqual(JSON.parse(text))
})

test('a field name stays text, whatever it would mean as code', () => {
  const object = { "'];throw 1;//": 1, '`+process.exit()+`': 2, '*/v0': 3 }
  const bytes = Buffer.from(JSON.stringify(object))
  expect(templateOf(String(bytes))(bytes, 0, bytes.length)).toStrictEqual(object)
})

test('deep nesting that has no template is given up without a search of every split', () => {
  expect(templateOf(`${'{"":  '.repeat(55)}[]${'}'.repeat(55)}`)).toBeUndefined()
})

test('where Node forbids generated code, JSON.parse reads every record', () => {
  const program = `import { json } from '${new URL('../dist/decoders/json.js', import.meta.url)}'
    const { decode } = json()
    console.log(['{"a":"x"}', '{"a":"y"}'].map((text) => decode(Buffer.from(text), 0, 9).a).join())`
  const flags = ['--disallow-code-generation-from-strings', '--input-type=module']
  expect(String(execFileSync(process.execPath, [...flags, '--eval', program]))).toBe('x,y\n')
})

test('strings of every short length are told from those that they begin', () => {
  const { decode } = json()
  const texts = Array.from({ length: 135 }, (_, index) => 'a'.repeat(index % 45))
  const read = (text) => decode(Buffer.from(`{"k":"${text}"}`), 0, text.length + 8).k
  expect(texts.map(read)).toEqual(texts)
})

test('a string too long for its slot does not spill into the next', () => {
  const bytes = Buffer.from(`${'a'.repeat(44)}b"`)
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const read = (start, hash) => new FieldStrings().read(bytes, view, start, 45 - start, hash, 0x2262)
  read(0, 0)
  const inEverySlot = Array.from({ length: 1 << 17 }, (_, hash) => read(44, hash))
  expect([...new Set(inEverySlot)]).toEqual(['b'])
})

test('strings stay right when more of them repeat than are remembered', () => {
  const { decode } = json()
  const wrong = []
  for (let index = 0; index < 300_000; index++) {
    const key = `k${index % 2 ? index % 100 : index}`
    const bytes = Buffer.from(`{"key":"${key}"}`)
    if (decode(bytes, 0, bytes.length).key !== key) wrong.push(key)
  }
  expect(wrong).toEqual([])
})
