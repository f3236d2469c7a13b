import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  addDecimals,
  decimalOf,
  decimalsAreEqual,
  fitsScale,
  formatDecimal,
  splitDecimal,
  unitsAtScale,
} from '../src/shared/decimal.ts'

const read = (text) => decimalOf(splitDecimal(text))
const decimals = fc.record({ units: fc.bigInt(), scale: fc.integer({ min: -30, max: 30 }) })
const holds = (...property) => fc.assert(fc.property(...property), { seed: 1 })

test.each([
  ['1.50', '1.50'],
  ['+.5', '0.5'],
  ['5.', '5'],
  ['-0.0', '0.0'],
  ['-12E-4', '-0.0012'],
  ['1.5e+3', '1500'],
  ['9007199254740993.01', '9007199254740993.01'],
])('%s is written as %s', (text, written) => {
  expect(formatDecimal(read(text))).toBe(written)
})

test.each(['', '.', '-', 'e5', '1e', '1,5', ' 1', '0x10', 'NaN', 'Infinity'])(
  "'%s' is no decimal",
  (text) => {
    expect(splitDecimal(text)).toBeUndefined()
  },
)

test('a decimal keeps its value through text', () => {
  holds(decimals, (decimal) => decimalsAreEqual(read(formatDecimal(decimal)), decimal))
})

test('a change of scale is exact or refused', () => {
  expect([1, 0].map((scale) => unitsAtScale(read('1.50'), scale))).toEqual([15n, undefined])
  holds(decimals, fc.integer({ min: -30, max: 30 }), (decimal, scale) => {
    const units = unitsAtScale(decimal, scale)
    return fitsScale(decimal, scale) ? decimalsAreEqual({ units, scale }, decimal) : units === undefined
  })
})

test('sums are exact', () => {
  expect(formatDecimal(addDecimals(read('0.1'), read('0.20')))).toBe('0.30')
  holds(decimals, decimals, (a, b) =>
    decimalsAreEqual(addDecimals(addDecimals(a, b), { ...b, units: -b.units }), a),
  )
})
