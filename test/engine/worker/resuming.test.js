// What a later worker makes of what an earlier one has stored.
import { pipeline } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { testPipeline } from '@onceward/testkit'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { describe, expect, test } from 'vitest'
import { define, jsonSource, send, sink, T0 } from '../../support/memory-pipelines.js'

test('state with no prototype still has none after a restart', async () => {
  const counts = {
    initial: () => Object.create(null),
    add: (seen, word) => Object.assign(seen, { [word]: (seen[word] ?? 0) + 1 }),
  }
  const run = testPipeline(define((input) => input.keyBy(() => 'all').aggregate('words', counts)))
  await send(run, ['a'])
  await run.restart()
  await send(run, ['constructor', '__proto__'])
  expect(JSON.stringify(run.state('words'))).toBe('[["all",{"a":1,"constructor":1,"__proto__":1}]]')
})

describe('a source', () => {
  const reading = (...sources) => {
    const built = pipeline('p', { store: new MemoryStore() })
    for (const [name, topic] of sources) built.from({ ...jsonSource(name), topics: [topic] }).to(sink(name))
    return built
  }
  const afterOneRecord = async () => {
    const run = testPipeline(reading(['kafka', 'payments']))
    await send(run, [1])
    return run
  }

  test('that is renamed stops the pipeline, where it would have read its topic again', async () => {
    const run = await afterOneRecord()
    await expect(run.restart({ pipeline: reading(['paid', 'payments']) })).rejects.toMatchObject({
      code: 'INCOMPATIBLE_STATE',
      message: expect.stringMatching(/'kafka'.*'paid'/),
    })
    expect(run.output('paid')).toEqual([])
    await run.restart({ pipeline: reading(['kafka', 'payments']) })
    expect(run.output('kafka')).toEqual([1])
  })

  test('stops it too if its former name lives on in another source', async () => {
    const run = await afterOneRecord()
    const pipeline = reading(['kafka', 'orders'], ['paid', 'payments'])
    await expect(run.restart({ pipeline })).rejects.toMatchObject({ code: 'INCOMPATIBLE_STATE' })
  })

  test('may be added on the topic of another, or replace one that read another topic', async () => {
    const run = await afterOneRecord()
    await run.restart({ pipeline: reading(['kafka', 'payments'], ['audit', 'payments']) })
    await run.restart({ pipeline: reading(['audit', 'payments'], ['orders', 'orders']) })
    expect(run.output('audit')).toEqual([1])
  })
})

// In a group, the batches of others can push those of the former leader out of the batch log.
describe('a worker whose batch time is behind that of the one before', () => {
  const SUM = { reduce: (a, b) => a + b, inverse: (a, b) => a - b }

  async function slidesOf(windowed, firstRunMs) {
    const [store, log, slides] = [new MemoryStore(), new MemoryLog('in', 1, new ManualClock(T0)), []]
    const buffer = (items = []) => ({
      add: (item) => items.push(item),
      truncate: (count) => items.splice(count),
      write: async (transaction) => transaction.stage(() => slides.push(...items)),
    })
    for (const [value, ms] of [
      ['1', firstRunMs],
      ['10', 10_000],
    ]) {
      const clock = new ManualClock(T0 + 500)
      const built = reconfigure(pipeline('p', { store }), () => ({ clock }))
      windowed(built.from({ ...jsonSource('in'), open: () => log.reader() })).to({
        ...sink('out'),
        open: async () => ({ buffer }),
      })
      log.append({ value })
      const run = await built.start()
      await clock.advance(ms)
      await run.stop()
      store.contents('p').batches.length = 0
    }
    return slides.filter((total) => total !== 0)
  }

  const plain = (input) => input.reduceByWindow('w', SUM.reduce, { length: '2s', slide: '1s' })
  const inverse = (input) => input.reduceByWindow('w', SUM, { length: '2s', slide: '1s' })

  test.for([
    ['keeps the items of a batch with the same time', plain, 100, [11, 11]],
    ['loses no item to slides that are over', plain, 4000, [1, 1, 10, 10]],
    ['adds no pane to a total twice', inverse, 1000, [1, 11, 10]],
  ])('%s', async ([, windowed, firstRunMs, slides]) => {
    expect(await slidesOf(windowed, firstRunMs)).toEqual(slides)
  })
})
