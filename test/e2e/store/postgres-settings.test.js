// Settings of a server, database or role that differ from PostgreSQL's defaults.
import { inspect } from 'node:util'
import { sql, table } from '@onceward/sink-postgres'
import { expect } from 'vitest'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { totals } from '../../support/totals.js'

/** The test's own connections keep the defaults. */
const urlWith = (db, settings) => {
  const options = Object.entries(settings).map(([name, value]) => `-c ${name}=${value}`)
  return `${db.url}${db.url.includes('?') ? '&' : '?'}options=${encodeURIComponent(options.join(' '))}`
}

const UNUSUAL = {
  extra_float_digits: 0,
  DateStyle: 'SQL,DMY',
  IntervalStyle: 'iso_8601',
  bytea_output: 'escape',
  TimeZone: 'Asia/Kolkata',
  default_transaction_isolation: 'serializable',
  standard_conforming_strings: 'off',
  search_path: 'app',
}

test('state is read back exactly, however values are printed', async ({ db }) => {
  const source = items([['z', 0.1 + 0.2]])
  const rankings = []
  const job = testPipeline(db, { url: urlWith(db, UNUSUAL) })
  job
    .from(source)
    .runningTop('top', { count: 2, by: (score) => score })
    .to(sql('note', (_trx, found) => rankings.push(...found)))
  await job.drain()
  source.push([['a', 0.3]])
  await job.drain()
  expect(rankings.at(-1).map(([key]) => key)).toEqual(['z', 'a'])
})

test('tables are written and looked up exactly, however values are printed', async ({ db }) => {
  await db.rows(`CREATE SCHEMA app;
    CREATE TABLE app.t (k int PRIMARY KEY, at timestamptz, ratio float8, bytes bytea, span interval)`)
  const row = { k: 1, at: new Date('2030-02-01T12:00:00Z'), ratio: 0.1 + 0.2, bytes: Buffer.from([0, 92]) }
  const url = urlWith(db, UNUSUAL)
  const writer = testPipeline(db, { url, name: 'writer' })
  writer.from(items([{ ...row, span: '3 days' }])).to(table('t').upsert({ key: ['k'] }))
  await writer.drain()

  const found = []
  const reader = testPipeline(db, { url })
  reader
    .from(items([[1, null]]))
    .lookup(table('t').lookup({ key: ['k'] }))
    .to(sql('note', (_trx, pairs) => found.push(...pairs)))
  await reader.drain()
  expect(found).toMatchObject([[1, [null, { ...row, span: { days: 3 } }]]])
})

test('with synchronous_commit off, a batch and the removal of its outbox entry still wait for the disk', async ({
  db,
}) => {
  const job = testPipeline(db, { url: urlWith(db, { synchronous_commit: 'off' }) })
  const buffer = () => ({ add() {}, truncate() {}, stage: async () => [Buffer.from('entry')] })
  const open = async () => ({ buffer, relay: { async deliver() {} } })
  job.from(items([1])).to({ name: 'relayed', delivery: 'relayed', open })
  await db.rows(`${job.manage.migrationSql()}
    CREATE TABLE seen (id serial, setting text);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      INSERT INTO seen (setting) VALUES (TG_OP || ' ' || current_setting('synchronous_commit'));
      RETURN NULL;
    END $$;
    CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT OR DELETE ON onceward.outbox
      INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note()`)
  await job.drain()
  expect(await db.column('SELECT setting FROM seen ORDER BY id')).toEqual(['INSERT on', 'DELETE on'])
})

test('a statement_timeout below takeoverTimeout does not keep a frozen worker in its place', async ({
  db,
}) => {
  const job = totals(db, {
    url: urlWith(db, { statement_timeout: 500 }),
    retry: { giveUpAfter: '5s' },
    storeOptions: { takeoverTimeout: '600ms' },
  })
  await job.drain()
  const frozen = await db.pool.connect()
  await frozen.query('BEGIN; SELECT FROM onceward.offsets FOR UPDATE')
  job.send(1)
  await job.drain().finally(() => frozen.release(true))
  await job.expectExact()
})

test('a batch that runs into statement_timeout is tried again, smaller', async ({ db }) => {
  const job = totals(db, { retry: { giveUpAfter: '3s' } })
  const slowIfLarge = (trx, { length }) =>
    length > 1000 && trx.raw('SET LOCAL statement_timeout = 1').then(() => trx.raw('SELECT pg_sleep(10)'))
  job.numbers.to(sql('slow', slowIfLarge))
  job.send(1200)
  await job.drain()
  await job.expectExact()
  expect(job.retries[0]).toMatchObject({ code: 'DEADLINE_EXCEEDED', cause: { code: '57014' } })
})

test('a URL that cannot be parsed is refused at once, and its password is not shown', async ({ db }) => {
  const job = totals(db, { url: 'postgres://app:hun/ter2@127.0.0.1/shop', retry: { giveUpAfter: '1s' } })
  const error = await failureOf(job.start())
  expect(error.code).toBe('INVALID_OPTION')
  expect(inspect(error, { depth: 5 })).not.toContain('ter2')
})
