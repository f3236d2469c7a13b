import fc from 'fast-check'
import { expect, test } from 'vitest'
import { json } from '../src/decoders/json.ts'
import { layoutOf } from '../src/decoders/json-layout.ts'

const numRuns = Number(process.env.FUZZ_RUNS ?? 10_000)

const anyName = fc.oneof(
  fc.constantFrom('', 'a', 'id', 'cents', '0', '1', '__proto__', 'toString', 'é', 'a"b'),
  fc.string(),
)
const anyLiteral = fc.oneof(
  fc.string({ maxLength: 50 }).map(JSON.stringify),
  fc.stringMatching(/^-?(0|[1-9]\d{0,16})(\.\d{1,16})?$/),
  fc.constantFrom('true', 'false', 'null', '-0', '-0.0', '1e3', '"\\n"', '"ü"', '[]', '{}', '{"a":1}'),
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

test('a decoder that has learnt a layout gives what a fresh one does, for sound and for damaged records', () => {
  let readByLayout = 0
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
    if (layoutOf(model.toString('latin1'))?.(...place)) readByLayout++
  })
  fc.assert(property, { seed: 7, numRuns })
  expect(readByLayout).toBeGreaterThan(numRuns / 50)
})

test('a number that is read by a layout is the one that JSON.parse gives, or it is left to that', () => {
  const layout = layoutOf('{"n":1}')
  const anyNumber = fc.oneof(
    fc.stringMatching(/^-?(0|[1-9]\d{0,9})\.\d{1,9}$/),
    fc.stringMatching(/^[-.0-9]{1,18}$/),
  )
  const property = fc.property(anyNumber, (literal) => {
    const bytes = Buffer.from(`{"n":${literal}}`)
    const read = layout(bytes, 0, bytes.length)
    const isSimple = /^-?(0|[1-9]\d*)(\.\d+)?$/.test(literal) && literal.replace(/\D/g, '').length <= 15
    expect(read).toStrictEqual(isSimple ? JSON.parse(String(bytes)) : undefined)
  })
  fc.assert(property, { seed: 7, numRuns })
})

test.for([1, 10, 11, 32])('an object of %i fields is read by its layout', (count) => {
  const objectOf = (first) =>
    Object.fromEntries(Array.from({ length: count }, (_, at) => [`f${at}`, first + at]))
  const bytes = Buffer.from(JSON.stringify(objectOf(100)))
  expect(layoutOf(JSON.stringify(objectOf(0)))(bytes, 0, bytes.length)).toStrictEqual(objectOf(100))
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
