import { expect, test } from 'vitest'
import { csv, directory, file } from '../src/index.ts'

const fields = { id: 'text' }

test.for([
  ['path must be a path', () => file({ path: '' })],
  ["file() has no option 'pattern'", () => file({ path: 'a', pattern: '*' })],
  ['value must be a decoder', () => file({ path: 'a', value: 'csv' })],
  ["but is 'utf-16'", () => file({ path: 'a', encoding: 'utf-16' })],
  ["but is 'base64'", () => file({ path: 'a', encoding: 'base64' })],
  ['finishedAfter must be a duration', () => file({ path: 'a', finishedAfter: 5 })],
  ['pattern must be a glob', () => directory({ path: 'a', pattern: /csv/ })],
  ['unless recursive is set', () => directory({ path: 'a', pattern: '**/*.csv' })],
  ['unless follow is set', () => directory({ path: 'a', rotated: '*.old' })],
  ['separator must be one ASCII sign', () => csv({ fields, separator: '"' })],
  ["The type of field 'id'", () => csv({ fields: { id: 'date' } })],
])('a wrong option is refused with: %s', ([message, build]) => {
  expect(build).toThrow(message)
})

test.for([
  ['file()', 'finishedAfter', file],
  ['directory()', 'recursive', directory],
  ['csv()', 'separator', csv],
])('%s refuses an unknown option, and names the nearest: %s', ([, option, build]) => {
  expect(() => build({ [option.slice(0, -1)]: undefined })).toThrow(`Did you mean '${option}'?`)
})
