import { sql } from '@onceward/sink-postgres'
import { describe, expect } from 'vitest'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'

async function drainWith(db, write) {
  await db.rows('CREATE TABLE notes (n int PRIMARY KEY)')
  const job = testPipeline(db, { onBadRecord: 'dead-letter' })
  job.from(items([1, 2])).to(sql('notes', write))
  await job.drain()
}

test('user SQL gets the items and ranges, may use savepoints and subqueries, and its handle dies after', async ({
  db,
}) => {
  let kept
  await drainWith(db, async (trx, numbers, batch) => {
    kept = { trx, batch }
    await Promise.all(numbers.map((n) => trx('notes').insert({ n })))
    await trx.transaction((inner) => trx('notes').insert({ n: 1 }).transacting(inner)).catch(() => {})
    await trx
      .with('added', trx('notes').insert({ n: 3 }).returning('n'))
      .select('n')
      .from('added')
      .whereNotIn('n', trx('notes').select('n'))
  })
  expect(await db.column('SELECT n FROM notes ORDER BY n')).toEqual([1, 2, 3])
  expect(kept.batch).toMatchObject({
    pipeline: 'test',
    generation: 1,
    ranges: [{ topic: 'items', partition: 0, from: 0n, until: 2n }],
  })
  await expect(kept.trx('notes').insert({ n: 9 })).rejects.toThrow(/complete/)
})

describe('the batch fails visibly, and nothing is committed, if user SQL', () => {
  const ignore = () => {}
  const MISUSES = {
    'catches a database error and returns': [
      (trx) => trx('notes').insert({ n: 1 }).catch(ignore),
      'duplicate key',
    ],
    'starts a query and does not await it': [
      (trx) => void trx('notes').insert({ n: 2 }).then(ignore),
      'Await',
    ],
    'builds a write and never sends it': [(trx) => void trx('notes').insert({ n: 2 }), 'Await'],
    'builds a raw write and never sends it': [(trx) => void trx.raw('DELETE FROM notes'), 'Await'],
    'calls commit': [(trx) => trx.commit(), 'ended the transaction'],
    'sends COMMIT': [(trx) => trx.raw('COMMIT').catch(ignore), 'ended the transaction'],
    'rolls back and goes on': [
      (trx) => trx.raw('ROLLBACK').then(() => trx('notes').insert({ n: 2 })),
      'ended the transaction',
    ],
    'swaps in another transaction': [
      (trx) => trx.raw('ROLLBACK; BEGIN; INSERT INTO notes VALUES (2)'),
      'replaced',
    ],
    'breaks a constraint': [(trx) => trx('notes').insert({ n: 1 }), 'duplicate key', 'SQL_FAILED'],
    throws: [() => Promise.reject(new TypeError('my bug')), 'my bug', 'SQL_FAILED'],
  }
  test.for(Object.keys(MISUSES))('%s', async (name, { db }) => {
    const [misuse, text, code = 'TRANSACTION_MISUSED'] = MISUSES[name]
    const write = async (trx) => {
      await trx('notes').insert({ n: 1 })
      await misuse(trx)
    }
    expect(await failureOf(drainWith(db, write))).toMatchObject({
      code,
      message: expect.stringContaining(text),
      where: { operator: 'notes' },
    })
    expect(await db.column('SELECT n FROM notes')).toEqual([])
    expect(await db.number('SELECT next_offset FROM onceward.offsets')).toBe(0)
  })
})

test('a sink that swallows an error cannot pass for committed', async ({ db }) => {
  const buffer = () => ({
    add() {},
    write: (transaction) => transaction.query('SELECT 1 / 0').catch(() => {}),
  })
  const job = testPipeline(db)
  job.from(items([1])).to({ name: 'careless', delivery: 'transactional', open: async () => ({ buffer }) })
  expect((await failureOf(job.drain())).code).toBe('SQL_FAILED')
  expect(job.batches).toEqual([])
})
