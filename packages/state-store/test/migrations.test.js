import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { MIGRATIONS } from '../dist/migrations/migrations.js'

/** Users' databases have these already, and would never get a change. Add a migration instead. */
const RELEASED = {
  '001-initial': '656ffece2e2d3b2e461c8b3988c5c17b6e4adac6966dfcb011f9574d5b0e7f34',
}

test('released migrations keep their names, their order and their text', () => {
  const digests = [...MIGRATIONS].map(([name, sql]) => [
    name,
    createHash('sha256').update(sql('onceward')).digest('hex'),
  ])
  expect(digests.slice(0, Object.keys(RELEASED).length)).toEqual(Object.entries(RELEASED))
})
