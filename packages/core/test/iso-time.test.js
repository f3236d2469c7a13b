import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseIsoTime, splitIsoTime } from '../src/shared/iso-time.ts'

test.each([
  ['2030-01-31T09:00:00Z', Date.UTC(2030, 0, 31, 9)],
  ['2030-01-31T09:00Z', Date.UTC(2030, 0, 31, 9)],
  ['2030-01-31T09:00:00.123456789Z', Date.UTC(2030, 0, 31, 9, 0, 0, 123)],
  ['2030-03-01T00:30:00+05:30', Date.UTC(2030, 1, 28, 19)],
  ['2028-02-29T23:00:00-02:00', Date.UTC(2028, 2, 1, 1)],
  ['2030-01-31', Date.UTC(2030, 0, 31)],
])('%s is read', (text, ms) => {
  expect(parseIsoTime(text)).toBe(ms)
})

test.each([
  '2030-01-31T09:00:00',
  '2030-02-29T09:00:00Z',
  '2030-04-31',
  '2030-13-01',
  '2030-01-31T25:00:00Z',
  '1/31/2030',
  '1900000000000',
  '',
])("'%s' is no time", (text) => {
  expect(parseIsoTime(text)).toBeNaN()
})

test.each([
  '2030-01-31 09:00:00Z',
  '2030-01-31t09:00:00Z',
  '2030-01-31T09:00:00z',
  '2030-01-31T09:00:00+01',
  '2030-01-31T09:00:00+0100',
  '2030-01-31T09:00.5Z',
])('%s can be split, but is not standard enough to be read as a moment', (text) => {
  expect(Object.values(splitIsoTime(text)).join('')).toBe(text.replace('.', ''))
  expect(parseIsoTime(text)).toBeNaN()
})

test('splitting keeps every digit', () => {
  expect(splitIsoTime('2030-01-31T09:00:00.123456789+01:00')).toEqual({
    date: '2030-01-31',
    separator: 'T',
    clock: '09:00:00',
    fraction: '123456789',
    zone: '+01:00',
  })
})

test('the text of any Date with a year of four digits is read back', () => {
  const dates = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  fc.assert(
    fc.property(dates, (date) => parseIsoTime(date.toISOString()) === date.getTime()),
    { seed: 1 },
  )
})
