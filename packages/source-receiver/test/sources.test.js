import { json, pipeline } from '@onceward/core'
import { constant, iterable, kafkaReceiver, queue, receiver, socket } from '@onceward/source-receiver'
import { testPipeline } from '@onceward/testkit'
import { MemoryStore } from '@onceward/testkit/internal'
import { describe, expect, test } from 'vitest'

const address = { host: '127.0.0.1', port: 9 }
const custom = (guarantee) => receiver({ name: 'custom', guarantee, receive() {} })
const quiet = { debug() {}, info() {}, warn() {}, error() {} }

/** Copies the union of the sources to an output named `out`. `batches` has what it got outside the test kit. */
function copying(sources, options = {}) {
  const app = pipeline('test', { store: new MemoryStore(), ...options })
  const batches = []
  sources
    .map((source) => app.from(source))
    .reduce((a, b) => a.union(b))
    .foreachBatch('out', (items) => void batches.push([...items]))
  const drain = async () => (await app.start({ drain: true, logger: quiet })).done.then(() => batches)
  return { app, drain }
}

const batchesOf = (run) => run.outputBatches('out').map(({ items }) => items)

test.for([
  ['socket', socket(address), 'at-most-once'],
  ['iterable', iterable([]), 'at-most-once'],
  ['replayable iterable', iterable(() => [], { replayable: true }), 'exactly-once'],
  ['acknowledging receiver', custom('at-least-once'), 'at-least-once'],
  ['checkpointing receiver', custom('exactly-once'), 'exactly-once'],
  ['queue', queue([]), 'exactly-once'],
])('describe() gives the guarantee of the %s', ([, source, guarantee]) => {
  expect(copying([source]).app.describe().paths).toMatchObject([{ guarantee }])
})

test.for([
  [() => socket({ ...address, port: '9999' }), /port must be a whole number from 1 to 65535/],
  [() => socket({ port: 1 }), /host must be/],
  [() => socket({ ...address, value: JSON.parse }), /value must be a decoder/],
  [() => socket({ ...address, retry: { maxDelay: 5 } }), /retry.maxDelay must be a duration/],
  [() => iterable('text'), /must be an iterable, or a function/],
  [() => iterable([], { replayable: true }), /a function that makes it anew/],
  [() => iterable([], { maxLogBytes: 0 }), /maxLogBytes must be/],
  [() => custom(undefined), /guarantee must be 'exactly-once' or/],
  [() => kafkaReceiver({ brokers: 'a:1' }), /must be a kafka\(\) source/],
  [() => queue([1]), /Each batch of queue\(\) must be a list/],
  [() => constant([() => 1]), /must hold plain values: a function cannot be stored/],
])('wrong use is refused with $1', ([build, message]) => {
  expect(build).toThrow(message)
})

test.for([
  ['socket()', 'onUnfinishedLine', socket],
  ['iterable()', 'replayable', (options) => iterable([], options)],
  ['receiver()', 'guarantee', receiver],
  ['retry', 'maxDelay', (retry) => socket({ ...address, retry })],
  ['kafkaReceiver()', 'maxLogBytes', (options) => kafkaReceiver(queue([]), options)],
  ['constant()', 'name', (options) => constant([], options)],
  ['queue()', 'name', (options) => queue([], options)],
])('%s refuses an unknown option, and names the nearest: %s', ([, option, build]) => {
  expect(() => build({ [option.slice(0, -1)]: undefined })).toThrow(`Did you mean '${option}'?`)
})

test('a receiver refuses a store that cannot hold its log', async () => {
  await expect(copying([iterable([1])]).drain()).rejects.toThrow(/cannot keep its log in a memory store/)
})

test('the test kit sends to receivers by name, through their decoders, and starts none', async () => {
  const unstarted = () => expect.unreachable()
  const { app } = copying([
    socket({ ...address, value: json() }),
    iterable(unstarted),
    receiver({ name: 'custom', guarantee: 'at-least-once', receive: unstarted }),
  ])
  const run = testPipeline(app)
  await run.send([{ topic: 'socket', value: '{"a":1}' }])
  await run.send([{ topic: 'iterable', value: { b: 2 } }])
  await run.send([{ topic: 'iterable', value: 'word' }])
  await run.send([{ topic: 'custom', value: 'line' }])
  expect(run.output('out')).toEqual([{ a: 1 }, { b: 2 }, 'word', 'line'])
})

describe('constant()', () => {
  test('gives its items in every interval', async () => {
    const run = testPipeline(copying([constant([1n, new Date(0)])], { trigger: { every: '10s' } }).app)
    await run.advance('25s')
    expect(batchesOf(run)).toEqual(Array(3).fill([1n, new Date(0)]))
  })

  test('gives them once a second under the continuous trigger, however busy another source is', async () => {
    const run = testPipeline(copying([constant(['c']), socket(address)]).app)
    for (let count = 0; count < 5; count++) {
      await run.send(['s'])
      await run.advance('500ms')
    }
    expect(run.output('out').join('')).toBe('csscsscs')
  })

  test('gives them once in each drain', async () => {
    const { drain } = copying([constant(['a', 'b'])])
    await drain()
    expect(await drain()).toEqual(Array(2).fill(['a', 'b']))
  })
})

describe('queue()', () => {
  test('gives one list in each interval, where an empty list takes its turn, and takes more', async () => {
    const batches = [[1, 2], [], [3]]
    const run = testPipeline(copying([queue(batches)], { trigger: { every: '1s' } }).app, { startTime: 1000 })
    await run.advance('5s')
    batches.push([4], [5])
    await run.advance('5s')
    expect(run.outputBatches('out').map(({ time, items }) => [time, items])).toEqual([
      [1000, [1, 2]],
      [3000, [3]],
      [7000, [4]],
      [8000, [5]],
    ])
  })

  test('gives each list a batch of its own at once under the continuous trigger', async () => {
    const run = testPipeline(copying([queue([[1, 2], [3], [4]])]).app)
    await run.advance('0s')
    expect(batchesOf(run)).toEqual([[1, 2], [3], [4]])
  })

  test('stops if lists are taken off it, since those pushed next would be passed over', async () => {
    const batches = [[1], [2]]
    const source = queue(batches)
    batches.shift()
    batches.push([3])
    await expect(copying([source]).drain()).rejects.toMatchObject({ code: 'INPUT_REWRITTEN' })
  })

  test('gives each item once through crashes, when a list is larger than a batch', async () => {
    const run = testPipeline(copying([queue([[1, 2, 3, 4, 5], [6]])]).app, { maxRecords: 2 })
    for (const phase of ['commit', 'committed', 'committed', 'commit']) run.crash(phase)
    await run.advance('1s')
    expect([run.crashes, run.output('out')]).toEqual([4, [1, 2, 3, 4, 5, 6]])
  })

  test('is emptied by a drain, and a later run goes on after the lists that were read', async () => {
    const options = { store: new MemoryStore(), trigger: { every: '1h' } }
    const drain = (batches) => copying([queue(batches)], options).drain()
    expect(await drain([[1], [2, 3]])).toEqual([[1], [2, 3]])
    expect(await drain([[1], [2, 3], [4]])).toEqual([[4]])
    await expect(drain([[9], [2, 3], [4], [5]])).rejects.toMatchObject({ code: 'INPUT_REWRITTEN' })
    await expect(drain([[1]])).rejects.toMatchObject({ code: 'INPUT_REWRITTEN' })
  })
})
