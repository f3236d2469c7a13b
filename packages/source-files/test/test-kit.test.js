import { pipeline } from '@onceward/core'
import { testPipeline } from '@onceward/testkit'
import { MemoryStore } from '@onceward/testkit/internal'
import { expect, test } from 'vitest'
import { csv, directory } from '../src/index.ts'

function inbox() {
  const app = pipeline('p', { store: new MemoryStore() })
  const value = csv({ fields: { id: 'text', cents: 'bigint' } })
  app.from(directory({ path: import.meta.dirname, value })).foreachBatch('rows', () => {})
  return app
}

test('the test kit feeds rows that come from no file', async () => {
  const run = testPipeline(inbox(), { partitions: 1 })
  await run.send(['"a,b",5'])
  expect(run.output('rows')).toEqual([
    { path: import.meta.dirname, line: 1, value: { id: 'a,b', cents: 5n } },
  ])
})

test('a store that cannot keep the log of files is refused', async () => {
  const logger = { debug() {}, info() {}, warn() {}, error() {} }
  await expect(inbox().start({ logger })).rejects.toThrow('Give the pipeline a postgresStore()')
})
