import { expect, test } from 'vitest'
import { kafka } from '../src/index.ts'

test.for([
  [{ brokers: [] }, 'brokers must be'],
  [{ brokers: 'sasl://me:secret@host:9092' }, /^Each broker must be 'host:port'\.$/],
  [{ topics: 'payments' }, 'topics must be a list'],
  [{ topics: ['a b'] }, 'A topic name'],
  [{ topic: 'payments' }, "Did you mean 'topics'?"],
  [{ startAt: 'beginning' }, 'startAt must be'],
  [{ startAt: [{ topic: 't', partition: 0, offset: 5 }] }, 'a bigint'],
  [{ value: JSON.parse }, 'value must be a decoder'],
])('%j is refused', ([options, message]) => {
  expect(() => kafka({ brokers: 'localhost:9092, [::1]:9092', topics: ['t'], ...options })).toThrow(message)
})
