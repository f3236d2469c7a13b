import { testPipeline } from '@onceward/testkit'
import { expect, test } from 'vitest'
import { define, inAnyOrder, range, send } from '../../support/memory-pipelines.js'

const KEYS = 1000
const itemsAt = (at) => range(KEYS, (key) => ({ key, at }))

// A worker that closes this many windows reads the open ones too, if they are few, and then looks none up.
test.for([
  { open: 2, maxCacheBytes: 1e8 },
  { open: 6, maxCacheBytes: 1e8 },
  { open: 2, maxCacheBytes: 1e5 },
])(
  'counts go on after a restart, with $open windows open and $maxCacheBytes bytes of cache',
  async (given) => {
    const { open, maxCacheBytes } = given
    const counts = (input) =>
      input
        .eventTime('t', { time: ({ at }) => at, maxDelay: `${10 * open}ms` })
        .keyBy(({ key }) => key)
        .eventWindow('w', { initial: () => 0, add: (count) => count + 1 }, { tumbling: '10ms' })
        .map(({ key, start, value }) => [key, start.getTime(), value])
    const run = testPipeline(define(counts), { maxCacheBytes, partitions: 1 })
    const step = async (items) => {
      await send(run, items)
      await run.advance('1s')
    }
    const starts = range(open + 1, (index) => 10 * index)
    await step(starts.flatMap(itemsAt))
    run.crash('read')
    await step([{ key: 0, at: 10 * open + 10 }])
    expect(run.output('out')).toHaveLength(KEYS)
    await step(starts.slice(1).flatMap(itemsAt))
    await run.advance('2m')

    const expected = starts.flatMap((start) => range(KEYS, (key) => [key, start, start === 0 ? 1 : 2]))
    expect(inAnyOrder(run.output('out'))).toEqual(inAnyOrder([...expected, [0, 10 * open + 10, 1]]))
  },
)
