import { expect, test } from 'vitest'
import { pipeline } from '../src/index.ts'
import { parseDuration } from '../src/options/duration.ts'

const store = { open() {} }
const source = { name: 's', open() {}, decode() {} }
const count = { initial: () => 0, add: (n) => n + 1 }

test('durations need a unit and whole milliseconds', () => {
  expect(['250ms', '1.1s', '10m', '1h', '7d'].map((text) => parseDuration(text).right)).toEqual([
    250, 1100, 6e5, 36e5, 6048e5,
  ])
  for (const text of [5, '5', '-1s', '1 s', '1sec', '0.5ms', '99999d', null])
    expect(parseDuration(text).left).toBeDefined()
})

test.for([
  [{ triger: 'continuous' }, "no option 'triger'. Did you mean 'trigger'?"],
  [{ trigger: '1s' }, "trigger must be 'continuous' or { every: '1s' }"],
  [{ trigger: { every: '0s' } }, 'longer than zero'],
  [{ limits: { maxRecords: 0 } }, 'limits.maxRecords must be a whole number of at least 1, but is 0'],
  [{ onBadRecord: 'skip' }, "'stop' or 'dead-letter'"],
  [{ breaker: { share: 50 } }, 'below 1'],
  [{ store: 'postgres://me:secret@db' }, /^store must be a store(?!.*secret)/],
])('%j is refused when the pipeline is built', ([options, message]) => {
  expect(() => pipeline('p', { store, ...options })).toThrow(message)
})

test('a pipeline that cannot work is refused before it connects', async () => {
  const built = pipeline('p', { store })
  await expect(built.start()).rejects.toThrow('no source')
  const stream = built.from(source)
  await expect(built.start()).rejects.toThrow('no effect')
  stream.aggregate('n', count)
  expect(() => stream.aggregate('n', count)).toThrow("Two operators are named 'n'")
  expect(() => stream.to({})).toThrow('a sink')
  expect(() => pipeline('a/b', { store })).toThrow('The name of a pipeline')
})
