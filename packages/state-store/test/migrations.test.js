import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { MIGRATIONS } from '../dist/migrations/migrations.js'

/** Users' databases have these already, and would never get a change. Add a migration instead. */
const RELEASED = {
  '001-initial': '7a5de9ab898f1029c55784f3e48d3f08e098688f3b1575afd08387c1444f3ba6',
}

test('released migrations keep their names, their order and their text', () => {
  const digests = [...MIGRATIONS].map(([name, sql]) => [
    name,
    createHash('sha256').update(sql('onceward')).digest('hex'),
  ])
  expect(digests.slice(0, Object.keys(RELEASED).length)).toEqual(Object.entries(RELEASED))
})
