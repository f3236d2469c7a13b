// A bad record has no effect, so it must not make another record bad either.
import { OncewardError, pipeline } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { testPipeline } from '@onceward/testkit'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { expect, test } from 'vitest'
import { define, jsonSource, range, send, T0 } from '../../support/memory-pipelines.js'

/** Changes the balance in place before it refuses an overdraft. */
function withdraw(_account, cents, state) {
  const balance = state.get() ?? { cents: 100 }
  state.update(balance)
  balance.cents -= cents
  if (balance.cents < 0) throw new Error('overdrawn')
  return balance.cents
}

const awaited = (input, calls = []) =>
  input.mapAsync(async (cents) => calls.push(cents) && cents).keyBy(() => 'account')

test('behind an asynchronous step, a record is not judged by the state that a bad one left', async () => {
  const run = testPipeline(define((input) => awaited(input).mapWithState('balance', withdraw)))
  await send(run, [10, 500, 20, 600, 30])
  expect(run.output('out')).toEqual([90, 70, 40])
  expect(run.deadLetters.map(({ value }) => String(value))).toEqual(['500', '600'])
})

test('any number of such bad records repeat no call', async () => {
  const calls = []
  const run = testPipeline(define((input) => awaited(input, calls).mapWithState('balance', withdraw)))
  await send(run, [1, ...range(50, () => 500)])
  expect([run.deadLetters.length, calls.filter((cents) => cents === 1).length]).toEqual([50, 1])
})

test.for([
  ['the same batch', 2],
  ['the next batch', 1],
])('a record of %s is judged again once a table has rejected the one before it', async ([, maxRecords]) => {
  const clock = new ManualClock(T0)
  const [store, log, written] = [new MemoryStore(), new MemoryLog('in', 1, clock), []]
  const options = { store, onBadRecord: 'dead-letter', limits: { maxRecords } }
  const built = reconfigure(pipeline('p', options), () => ({ clock }))
  const buffer = (items = []) => ({
    add: (item) => items.push(item),
    truncate: (count) => items.splice(count),
    async write(transaction) {
      if (items.includes(1)) throw new OncewardError('DATA_REJECTED', 'The balance is too low')
      transaction.stage(() => written.push(...items))
    },
    async screen(transaction) {
      if (items.includes(1)) return [{ index: items.indexOf(1), error: new Error('too low') }]
      await this.write(transaction)
      return []
    },
  })
  awaited(built.from({ ...jsonSource('in'), open: () => log.reader() }))
    .mapWithState('balance', withdraw)
    .to({ name: 'table', delivery: 'transactional', open: async () => ({ buffer }) })
  for (const value of ['99', '20']) log.append({ value })

  await (await built.start({ drain: true })).done
  expect(written).toEqual([80])
  expect(store.contents('p').deadLetters.map(({ value }) => String(value))).toEqual(['99'])
})
