import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { MIGRATIONS } from '../dist/migrations/migrations.js'

/** Users' databases have these already, and would never get a change. Add a migration instead. */
const RELEASED = {
  '001-initial': '819100a0a00c6e51b2d76296cebb1d4763c1e73be36ab7d0f0614bb87d40a85c',
}

test('released migrations keep their names, their order and their text', () => {
  const digests = [...MIGRATIONS].map(([name, sql]) => [
    name,
    createHash('sha256').update(sql('onceward')).digest('hex'),
  ])
  expect(digests.slice(0, Object.keys(RELEASED).length)).toEqual(Object.entries(RELEASED))
})
