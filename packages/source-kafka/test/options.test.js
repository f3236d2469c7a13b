import { expect, test } from 'vitest'
import { z } from 'zod'
import { kafka } from '../src/index.ts'

const START = { topic: 't', partition: 0, offset: 5n }

test.for([
  [{ topics: 'payments' }, 'topics must be a list'],
  [{ topics: ['a b'] }, 'A topic name'],
  [{ topics: ['..'] }, 'A topic name'],
  [{ topics: { t: { partitions: [0] } } }, 'topics.t must be a list of partition numbers'],
  [{ topic: 'payments' }, "Did you mean 'topics'?"],
  [{ startAt: 'beginning' }, 'startAt must be'],
  [{ startAt: [{ topic: 't', partition: 0, offset: 5 }] }, 'a bigint'],
  [{ startAt: [{ topic: 't', partition: 0, ofset: 5n }] }, "Did you mean 'offset'?"],
  [{ startAt: [{ ...START, topic: 'u' }] }, 'a partition that is not among topics'],
  [{ startAt: [START, { ...START, offset: 6n }] }, 'a partition twice'],
  [{ value: JSON.parse }, 'value must be a decoder'],
])('%o is refused', ([options, message]) => {
  expect(() => kafka({ brokers: undefined, topics: ['t'], ...options })).toThrow(message)
})

test('a schema in place of a decoder is refused, though it has a decode method', () => {
  expect(() => kafka({ brokers: undefined, topics: ['t'], value: z.object({}) })).toThrow(
    'value is a schema, and not a decoder. Wrap it in json().',
  )
})
