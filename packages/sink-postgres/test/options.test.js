import { EventEmitter } from 'node:events'
import { postgresStore } from '@onceward/state-store'
import { expect, test } from 'vitest'
import { table } from '../dist/index.js'

const URL_TEXT = 'postgres://app:secret@localhost/shop'
const key = ['id']

test.for([
  ['postgresStore()', 'takeoverTimeout', (slip) => postgresStore(URL_TEXT, slip)],
  ['its connection', 'connectionString', (slip) => postgresStore(slip)],
  ['table()', 'schema', (slip) => table('t', slip)],
  ['insert()', 'columns', (slip) => table('t').insert(slip)],
  ['upsert()', 'onConflict', (slip) => table('t').upsert({ key, ...slip })],
  ['onConflict', 'add', (slip) => table('t').upsert({ key, onConflict: slip })],
  ['delete()', 'key', (slip) => table('t').delete(slip)],
  ['changes()', 'columns', (slip) => table('t').changes({ key, ...slip })],
  ['lookup()', 'columns', (slip) => table('t').lookup({ key, ...slip })],
])('%s refuses an unknown option, and suggests %s', ([, name, build]) => {
  expect(() => build({ [name.slice(0, -1)]: 1 })).toThrow(
    `has no option '${name.slice(0, -1)}'. Did you mean '${name}'?`,
  )
})

test.for([
  ['schema', () => postgresStore(URL_TEXT, { schema: 'a"b' })],
  ['setup', () => postgresStore(URL_TEXT, { setup: 'CREATE TABLE t ()' })],
  ['takeoverTimeout', () => postgresStore(URL_TEXT, { takeoverTimeout: 5000 })],
  ['keepBatches', () => postgresStore(URL_TEXT, { keepBatches: 0 })],
  ['A table', () => table('x'.repeat(64))],
  ['columns', () => table('t').insert({ columns: '' })],
  ['rawJson', () => table('t').insert({ rawJson: true })],
  ['key', () => table('t').upsert({ key: 'id' })],
  ['onConflict', () => table('t').upsert({ key, onConflict: 'update' })],
])('a wrong value is refused: %s', ([name, build]) => {
  expect(build).toThrow(`${name} must be`)
})

test.for([
  ['a URL object', new URL(URL_TEXT)],
  ['a pool or client of pg', Object.assign(new EventEmitter(), { options: { connectionString: URL_TEXT } })],
  [
    'a knex for another driver',
    Object.assign(() => {}, { client: { dialect: 'postgresql', driverName: 'pgnative' } }),
  ],
])("%s is refused, and does not lead to pg's default database", ([, connection]) => {
  expect(() => postgresStore(connection)).toThrow(/needs a postgres:\/\/ URL, .* but got something else\.$/)
})
