import { expect, test } from 'vitest'
import { delimited, pipeline, text } from '../dist/index.js'
import { parseDuration } from '../dist/shared/duration.js'

const store = { open() {}, capabilities: { transactions: true } }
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

const fn = () => {}
const slides = { length: '2s', slide: '1s' }
const invertible = { reduce: fn, inverse: fn }
const configured = (name) => (options) => pipeline('p', { store, [name]: options })

/** Each options object of core: one of its options, and a call that takes it. */
const OPTIONS = {
  pipeline: ['timeout', (options) => pipeline('p', { store, ...options })],
  trigger: ['every', configured('trigger')],
  breaker: ['share', configured('breaker')],
  limits: ['maxRecords', configured('limits')],
  backpressure: ['target', configured('backpressure')],
  retry: ['maxDelay', configured('retry')],
  group: ['sessionTimeout', configured('group')],
  start: ['drain', (options, _, built) => built.start(options)],
  broadcast: ['refreshEvery', (options, _, built) => built.broadcast(fn, options)],
  text: ['exact', text],
  delimited: ['quoted', (options) => delimited({ separator: ',', fields: { a: 'text' }, ...options })],
  keyBy: ['partitioned', (options, s) => s.keyBy(fn, options)],
  mapAsync: ['concurrency', (options, s) => s.mapAsync(fn, options)],
  aggregateByKey: ['merge', (options, s) => s.aggregateByKey({ ...count, ...options })],
  window: ['slide', (options, s) => s.window('w', options)],
  groupByKeyAndWindow: ['slide', (options, s) => s.groupByKeyAndWindow('w', options)],
  reduceByWindow: ['slide', (options, s) => s.reduceByWindow('w', fn, options)],
  'reduceByWindow with an inverse': ['slide', (options, s) => s.reduceByWindow('w', invertible, options)],
  countByWindow: ['slide', (options, s) => s.countByWindow('w', options)],
  countByValueAndWindow: ['slide', (options, s) => s.countByValueAndWindow('w', options)],
  reduceByKeyAndWindow: ['filter', (options, s) => s.reduceByKeyAndWindow('w', fn, options)],
  windowChanges: ['slide', (options, s) => s.windowChanges('w', invertible, options)],
  'an invertible reducer': ['inverse', (options, s) => s.windowChanges('w', options, slides)],
  aggregate: ['ttl', (options, s) => s.aggregate('a', count, options)],
  'an aggregator': ['merge', (options, s) => s.aggregate('a', { ...count, ...options })],
  updateStateByKey: ['initialState', (options, s) => s.updateStateByKey('u', fn, options)],
  mapWithState: ['timeout', (options, s) => s.mapWithState('m', fn, options)],
  process: ['onTimer', (options, s) => s.process('p', options)],
  dedupe: ['ttl', (options, s) => s.dedupe('d', options)],
  joinTable: ['codec', (options, s) => s.joinTable('j', s, options)],
  runningTop: ['count', (options, s) => s.runningTop('r', options)],
  eventTime: ['maxDelay', (options, s) => s.eventTime('e', options)],
  eventWindow: ['tumbling', (options, s) => s.eventWindow('e', count, options)],
  intervalJoin: ['before', (options, s) => s.intervalJoin('i', s, options)],
  foreachBatch: ['idempotent', (options, s) => s.foreachBatch('f', fn, options)],
  foreachPartition: ['concurrency', (options, s) => s.foreachPartition('f', fn, options)],
}

async function give(owner, options) {
  const built = pipeline('p', { store })
  await OPTIONS[owner][1](options, built.from(source), built)
}

test.for(Object.keys(OPTIONS))('%s refuses an unknown option with the nearest name', async (owner) => {
  const [option] = OPTIONS[owner]
  await expect(give(owner, { [`${option}s`]: 1 })).rejects.toThrow(
    `has no option '${option}s'. Did you mean '${option}'?`,
  )
})

test.for([
  ['start', { drain: 'false' }, 'drain must be true or false'],
  ['start', { standby: 'false' }, 'standby must be true or false'],
  ['start', { signal: new AbortController() }, 'signal must be an AbortSignal'],
  ['start', { logger: { debug: fn, info: fn, error: fn } }, 'logger.warn must be a function'],
  ['text', { exact: 'false' }, 'exact must be true or false'],
  ['delimited', { quoted: 'false' }, 'quoted must be true or false'],
  ['keyBy', { partitioned: 'true' }, 'partitioned must be true or false'],
  ['foreachBatch', { idempotent: 'false' }, 'idempotent must be true or false'],
  ['countByWindow', { ...slides, version: 2 }, "no option 'version'"],
])('%s refuses %j', async ([owner, options, message]) => {
  await expect(give(owner, options)).rejects.toThrow(message)
})

test("no source, operator or output may have the shuffle's name", () => {
  const name = 'onceward.shuffle'
  const built = pipeline('p', { store })
  expect(() => built.from({ ...source, name })).toThrow('reserved')
  expect(() => built.from(source).aggregate(name, count)).toThrow('reserved')
  expect(() => built.from(source).foreachBatch(name, fn)).toThrow('reserved')
})
