import { expect, test } from 'vitest'
import { parseIsoTime } from '../src/shared/iso-time.ts'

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
