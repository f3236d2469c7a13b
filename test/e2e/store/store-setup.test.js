import { postgresStore } from '@onceward/state-store'
import pg from 'pg'
import { expect } from 'vitest'
import { test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { claimRequest, sessionOf } from '../../support/store-port.js'
import { until } from '../../support/until.js'

function withSetup(db, schema, setup, options) {
  const app = testPipeline(db, { storeOptions: { schema, setup }, ...options })
  app.from(items([1])).foreachBatch('nowhere', () => {}, { idempotent: false })
  return app
}

const waiting = (db) =>
  db.number(
    `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
  )

/** A report that keeps a table from being altered, until the test's database is dropped. */
async function holdTable(db) {
  await db.rows('CREATE TABLE held (id int)')
  const report = new pg.Client(db.url).on('error', () => {})
  await report.connect()
  await report.query('BEGIN; SELECT FROM held')
}

const alter = (trx) => trx.raw('ALTER TABLE held ADD COLUMN IF NOT EXISTS note text')

test('a setup that waits for a lock holds up no other schema, and its backend goes with its worker', async ({
  db,
}) => {
  await holdTable(db)
  const stopping = new AbortController()
  const blocked = withSetup(db, 'a', alter, { timeout: '1h' }).start({ signal: stopping.signal })
  await until(() => waiting(db))
  await withSetup(db, 'b', (trx) => trx.raw('SELECT 1'), {
    timeout: '20s',
    retry: { giveUpAfter: '0s' },
  }).drain()
  stopping.abort()
  await blocked.then((run) => run.done)
  await until(async () => (await waiting(db)) === 0, { limitMs: 20_000 })
})

test('a setup gives up on a lock by itself, and says so', async ({ db }) => {
  await holdTable(db)
  const session = sessionOf(postgresStore(db.url, { setup: alter }), { timeoutMs: 100 })
  await session.inspect()
  await expect(session.claim(claimRequest())).rejects.toMatchObject({
    transient: true,
    reason: expect.stringContaining('setup could not get a lock'),
  })
})

test('setups in two schemas may race to create the same table', async ({ db }) => {
  let arrivals = 0
  const create = async (trx) => {
    await trx.raw('CREATE TABLE IF NOT EXISTS shared (id int)')
    if (arrivals++ === 0) await until(() => waiting(db))
  }
  await Promise.all(['a', 'b'].map((schema) => withSetup(db, schema, create).drain()))
  expect(arrivals).toBe(2)
})
