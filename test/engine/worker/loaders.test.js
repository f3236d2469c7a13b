// A user's functions that load data when a worker starts.
import { OncewardError } from '@onceward/core'
import { testPipeline } from '@onceward/testkit'
import { describe, expect, test } from 'vitest'
import { define, send } from '../../support/memory-pipelines.js'

/** Each adds what `load` gives for the key to the item's number. */
const USES = {
  'a broadcast value': (load) => (input, built) => {
    const offsets = built.broadcast(load)
    return input.map(([key, n]) => n + new Map(offsets.value).get(key))
  },
  initialState: (load) => (input) =>
    input.mapWithState('s', (_key, n, state) => n + state.get(), { initialState: load }),
}
const failing = (error) => () => Promise.reject(error)

describe.for(Object.entries(USES))('the first load of %s', ([, using]) => {
  test.for([
    ['a refused connection', new Error('connect ECONNREFUSED')],
    ['a failed fetch', new TypeError('fetch failed', { cause: new Error('connect ECONNREFUSED') })],
  ])('is tried again after %s, for minutes if need be', async ([, error]) => {
    let isDown = true
    const run = testPipeline(define(using(async () => (isDown ? Promise.reject(error) : [['a', 100]]))))
    await send(run, [['a', 1]])
    await run.advance('3m')
    expect(run.warnings[0]).toContain(`could not be loaded: ${error.message}`)
    isDown = false
    await run.advance('1m')
    expect([run.output('out'), run.deadLetters, run.crashes]).toEqual([[101], [], 0])
  })

  test('is given up when the pipeline says so', async () => {
    const run = testPipeline(define(using(failing(new Error('down'))), { retry: { giveUpAfter: '5s' } }))
    await send(run, [['a', 1]])
    await expect(run.advance('1m')).rejects.toMatchObject({ code: 'GAVE_UP' })
  })

  test.for([
    ['UNEXPECTED', () => ({}).rates.all()],
    ['UNEXPECTED', failing(new ReferenceError('rates is not defined'))],
    ['ACCESS_DENIED', failing(new OncewardError('ACCESS_DENIED', 'Wrong password'))],
  ])('stops at once with %s if waiting cannot help', async ([code, load]) => {
    await expect(send(testPipeline(define(using(load))), [['a', 1]])).rejects.toMatchObject({ code })
  })
})

test.for([
  ['an object', () => ({ a: 100 })],
  [
    'an async generator',
    async function* pairs() {
      yield ['a', 100]
    },
  ],
  ['keys alone', () => ['ab']],
])('initialState that gives %s is refused, and not taken for no state', async ([, load]) => {
  await expect(send(testPipeline(define(USES.initialState(load))), [['a', 1]])).rejects.toMatchObject({
    code: 'INVALID_PIPELINE',
    where: { operator: 's' },
  })
})
