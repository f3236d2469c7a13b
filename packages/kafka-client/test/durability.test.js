import { expect, test } from 'vitest'
import { durabilityOf } from '../dist/checks/check-topic.js'

test.for([
  [3, 3, 2, ['ok']],
  [3, 3, 1, ['warning']],
  [3, 2, 2, ['warning']],
  [3, 1, 2, ['error']],
  [1, 1, 2, ['warning']],
])('%i replicas with %i in sync, where a write needs %i', ([replicas, inSync, needed, levels]) => {
  const configs = new Map([['min.insync.replicas', String(needed)]])
  const found = durabilityOf({ copies: [{ replicas, inSync }] }, configs, true)
  expect(found.map(({ level }) => level)).toEqual(levels)
})
