import { testPipeline } from '@onceward/testkit'
import { expect, test } from 'vitest'
import app from './pipeline.ts'

test('sums what a customer spends, once, even across a crash', async () => {
  const run = testPipeline(app)
  await run.send([{ value: { customer: 'alice', cents: 250 } }])
  run.crash('committed')
  await run.send([{ value: { customer: 'alice', cents: 100 } }])
  await run.advance('1s')
  expect(run.output('spending')).toEqual([{ customer: 'alice', cents: 350n }])
})

test('sets a bad record aside', async () => {
  const run = testPipeline(app)
  await run.send(['not json'])
  expect(run.deadLetters).toMatchObject([{ stage: 'decode' }])
})
