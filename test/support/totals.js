import { table } from '@onceward/sink-postgres'
import { expect } from 'vitest'
import { testPipeline } from './fixtures.js'
import { items, range } from './items.js'
import { until } from './until.js'

const TABLES = `
  CREATE TABLE IF NOT EXISTS numbers (n int);
  CREATE TABLE IF NOT EXISTS totals (key int PRIMARY KEY, total bigint)`

/** Writes 1, 2, 3… to a table, and sums them in state that is changed in place. */
export function totals(db, { source = items(), storeOptions, ...options } = {}) {
  const built = testPipeline(db, {
    ...options,
    storeOptions: { setup: (trx) => trx.raw(TABLES), ...storeOptions },
  })
  const numbers = built.from(source)
  numbers.map((n) => ({ n })).to(table('numbers').insert())
  numbers
    .keyBy((n) => n % 3)
    .aggregate('total', {
      initial: () => ({ total: 0 }),
      add: (state, n) => Object.assign(state, { total: state.total + n }),
    })
    .map(([key, { total }]) => ({ key, total }))
    .to(table('totals').upsert({ key: ['key'] }))

  let count = 0
  return {
    ...built,
    numbers,
    source,
    send: (more) => source.push(range(more, () => ++count)),
    /** Waits until all that was sent is committed, and checks that it counted once. */
    async expectExact() {
      const offset = () =>
        db.number(`SELECT next_offset FROM "${storeOptions?.schema ?? 'onceward'}".offsets`).catch(() => -1)
      await until(async () => (await offset()) === count)
      expect(await db.column('SELECT n FROM numbers ORDER BY n')).toEqual(range(count, (index) => index + 1))
      expect(await db.number('SELECT sum(total) FROM totals')).toBe((count * (count + 1)) / 2)
    },
  }
}
