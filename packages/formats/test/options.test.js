import { expect, test } from 'vitest'
import {
  avro,
  jsonSchema,
  protobuf,
  schemaRegistry,
  toAvro,
  toJsonSchema,
  toProtobuf,
} from '../dist/index.js'

// Nothing here asks the registry.
const url = 'http://registry.invalid'
const registry = schemaRegistry({ url })
const writing = { registry, writerSchema: '"int"' }

test.for([
  ['timeout', () => schemaRegistry({ url, timeuot: '1s' })],
  ['token', () => schemaRegistry({ url, auth: { tokn: 'a' } })],
  ['password', () => schemaRegistry({ url, auth: { username: 'a', pasword: 'b' } })],
  ['readerSchema', () => avro({ registry, readSchema: '"int"' })],
  ['schema', () => protobuf({ registry, shema: {} })],
  ['registry', () => jsonSchema({ registy: registry })],
  ['version', () => avro({ registry, readerSchema: { subject: 'a', versoin: 1 } })],
  ['subject', () => jsonSchema({ registry, readerSchema: { subjet: 'a', version: 1 } })],
  ['register', () => toAvro({ ...writing, regster: true })],
  ['message', () => toProtobuf({ registry, mesage: 'M' })],
  ['writerSchema', () => toJsonSchema({ registry, writeSchema: {} })],
  ['name', () => toAvro({ ...writing, references: [{ nane: 'a', subject: 'a', version: 1 }] })],
])('a slip for %s is refused with that name', ([name, call]) => {
  expect(call).toThrow(`Did you mean '${name}'?`)
})
