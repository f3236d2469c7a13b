import { randomBytes } from 'node:crypto'
import { sql, table } from '@onceward/sink-postgres'
import { postgresStore } from '@onceward/state-store'
import { overviewOf } from '@onceward/state-store/internal'
import createKnex from 'knex'
import pg from 'pg'
import { describe, expect, onTestFinished } from 'vitest'
import { MIGRATIONS } from '../../../packages/state-store/dist/migrations/migrations.js'
import { uniqueName } from '../../support/database.js'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { claimRequest, sessionOf } from '../../support/store-port.js'
import { totals } from '../../support/totals.js'

/** Appends each pair's value to its key's list. Each drain starts with an empty cache. */
function lists(db, source, options) {
  const job = testPipeline(db, options)
  const results = []
  job
    .from(source)
    .aggregate('list', { initial: () => [], add: (list, value) => [...list, value] })
    .to(sql('note', (_trx, pairs) => results.splice(0, Number.POSITIVE_INFINITY, ...pairs)))
  return () => job.drain().then(() => results)
}

const NEWER = ['999-from-the-future', (schema) => `ALTER TABLE "${schema}".offsets ADD note text;`]

/** The migrations of a version that has one more. */
function newerScript() {
  MIGRATIONS.set(...NEWER)
  const script = postgresStore(undefined).capabilities.administration.migrationSql()
  MIGRATIONS.delete(NEWER[0])
  return script
}

describe('the schema', () => {
  test('is installed once by many pipelines that start together', async ({ db }) => {
    const drains = range(6, (index) => lists(db, items([['k', index]]), { name: `pipeline-${index}` }))
    expect(await Promise.all(drains.map((drain) => drain()))).toEqual(range(6, (index) => [['k', [index]]]))
    expect(await db.column('SELECT name FROM onceward.migrations')).toEqual([
      '001-initial',
      '002-leases',
      '003-segments',
    ])
  })

  test('is refused by workers, commands and the console if it is newer than the code', async ({ db }) => {
    const job = totals(db)
    await job.drain()
    const previewed = await job.manage.reset()
    await db.rows(`INSERT INTO onceward.migrations (name) VALUES ('999-from-the-future')`)
    const overview = overviewOf(postgresStore(db.url))
    onTestFinished(() => overview.close())
    for (const use of [
      () => job.drain(),
      () => job.manage.status(),
      () => job.manage.pause(),
      () => job.manage.migrate(),
      () => previewed.apply(),
      () => overview.pipelines(),
    ]) {
      expect(await failureOf(use()), String(use)).toMatchObject({
        code: 'SCHEMA_TOO_NEW',
        message: expect.stringContaining('999'),
      })
    }
  })

  test('stops the workers that are running when a newer version migrates it, busy or paused', async ({
    db,
  }) => {
    const [busy, paused] = [totals(db), totals(db, { name: 'paused' })]
    await paused.drain()
    await paused.manage.pause()
    const runs = [await busy.start(), await paused.start()]
    await db.rows(newerScript())
    busy.send(1)
    for (const { done } of runs) expect((await failureOf(done)).code).toBe('SCHEMA_TOO_NEW')
    expect(await db.number('SELECT count(*) FROM numbers')).toBe(0)
  })

  test('is refused by a claim if it was migrated after the worker had looked at it', async ({ db }) => {
    const session = sessionOf(postgresStore(db.url))
    await session.inspect()
    await db.rows(newerScript())
    expect((await failureOf(session.claim(claimRequest()))).code).toBe('SCHEMA_TOO_NEW')
  })

  test('is upgraded by a newer worker, which goes on from what the older one stored', async ({ db }) => {
    const job = totals(db)
    job.send(5)
    await job.drain()
    MIGRATIONS.set(...NEWER)
    onTestFinished(() => MIGRATIONS.delete(NEWER[0]))
    expect((await failureOf(job.manage.status())).message).toContain('onceward migrate')
    job.send(5)
    await job.drain()
    await job.expectExact()
    expect(await db.column('SELECT note FROM onceward.offsets')).toEqual([null])
  })

  test('needs no right to DDL once it is there', async ({ db }) => {
    await lists(db, items())()
    const role = uniqueName('app')
    await db.rows(`CREATE ROLE ${role} LOGIN PASSWORD 'pw'; GRANT USAGE ON SCHEMA onceward TO ${role};
      GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA onceward TO ${role}`)
    const url = Object.assign(new URL(db.url), { username: role, password: 'pw' }).href
    expect(await lists(db, items([['k', 1]]), { url })()).toEqual([['k', [1]]])
    await db.rows(`DROP OWNED BY ${role}; DROP ROLE ${role}`)
  })

  test("can have another name, on the user's own knex, which is left as it was", async ({ db }) => {
    const wrapIdentifier = (name, wrap) => wrap(name.toLowerCase())
    const knex = createKnex({
      client: 'pg',
      connection: db.url,
      wrapIdentifier,
      postProcessResponse: () => 'mangled',
    })
    onTestFinished(() => knex.destroy())
    const setup = (trx) =>
      trx.raw(
        'CREATE TABLE IF NOT EXISTS numbers (n int); CREATE TABLE IF NOT EXISTS totals (key int PRIMARY KEY, total bigint)',
      )
    const job = totals(db, {
      store: postgresStore(knex, { schema: 'Order', setup }),
      storeOptions: { schema: 'Order' },
    })
    job.numbers.to(sql('mine', (trx) => trx('NUMBERS').count()))
    job.send(10)
    await job.drain()
    await job.expectExact()
    expect(await knex('NUMBERS').count()).toBe('mangled')
  })
})

test('a claim uses up no ids for the operators that are known', async ({ db }) => {
  const job = totals(db)
  await job.drain()
  await job.drain()
  expect(await db.number('SELECT last_value FROM onceward.operators_id_seq')).toBe(1)
})

test('a knex that borrows from a pg.Pool survives the loss of a connection', async ({ db }) => {
  const connectionPool = new pg.Pool({ connectionString: db.url }).on('error', () => {})
  onTestFinished(() => connectionPool.end())
  const job = totals(db, { url: createKnex({ client: 'pg', connectionPool }) })
  let endings = 1
  const end = (trx) => endings-- > 0 && trx.raw('SELECT pg_terminate_backend(pg_backend_pid())')
  job.numbers.to(sql('end', end))
  job.send(3)
  await job.drain()
  await job.expectExact()
  expect(job.retries.map(({ code }) => code)).toEqual(['STORE_UNAVAILABLE'])
})

test('the statements of every batch are prepared, where there is no pooler', async ({ db }) => {
  const job = totals(db)
  let prepared
  const look = async (trx) => {
    prepared = await trx('pg_prepared_statements').pluck('statement')
  }
  job.numbers.to(sql('look', look))
  job.send(1)
  await job.drain()
  expect(prepared.join()).toContain('FOR UPDATE')
})

test('a command ends every lease, and a claim deletes those that ended over a week ago', async ({ db }) => {
  const job = totals(db)
  await job.drain()
  await job.drain()
  await job.manage.pause()
  expect(await db.column('SELECT ended_at IS NOT NULL FROM onceward.leases')).toEqual([true, true])
  await db.rows(
    `UPDATE onceward.leases SET ended_at = now() - interval '1 day' * CASE epoch WHEN 1 THEN 8 ELSE 6 END`,
  )
  await job.manage.resume()
  await job.drain()
  expect(await db.column('SELECT epoch::int FROM onceward.leases ORDER BY epoch')).toEqual([2, 3])
})

test('the batch log is pruned', async ({ db }) => {
  const job = totals(db, { limits: { maxRecords: 1 }, storeOptions: { keepBatches: 10 } })
  job.send(151)
  await job.drain()
  const ranges = await db.column('SELECT ranges FROM onceward.batches ORDER BY id')
  expect(ranges).toHaveLength(10)
  expect(ranges.at(-1)).toEqual([{ source: 'items', topic: 'items', partition: 0, from: 150, until: 151 }])
})

test("pg's global type parsers are neither changed nor relied on", async ({ db }) => {
  const INT8 = 20
  const original = pg.types.getTypeParser(INT8)
  const mangle = () => 'mangled'
  pg.types.setTypeParser(INT8, mangle)
  onTestFinished(() => pg.types.setTypeParser(INT8, original))
  const source = items([['k', 1]])
  await lists(db, source)()
  source.push([['k', 2]])
  expect(await lists(db, source)()).toEqual([['k', [1, 2]]])
  expect(pg.types.getTypeParser(INT8)).toBe(mangle)
})

describe('state', () => {
  test('takes 70,000 keys in one batch, and loads them back', async ({ db }) => {
    const source = items(range(70_000, (key) => [key, 'a']))
    const drain = lists(db, source, { backpressure: false })
    await drain()
    source.push(range(70_000, (key) => [key, 'b']))
    expect(await drain()).toEqual(range(70_000, (key) => [key, ['a', 'b']]))
  })

  test('keeps every key and value exactly across a restart', async ({ db }) => {
    const long = randomBytes(5000).toString('hex')
    const keys = [
      long,
      `${long}!`,
      'nul\0',
      '\0',
      '\ud800',
      '\ufffd',
      `'); DROP TABLE x; --`,
      '1',
      1,
      1n,
      ['a', 1],
      ['a', '1'],
      null,
      new Date(5),
      Buffer.from([255, 0]),
    ]
    const value = {
      text: 'nul\0 and half \udc00',
      big: 2n ** 70n,
      when: new Date(0),
      map: new Map([[1, new Set(['a'])]]),
      bytes: Buffer.from([0, 255]),
      nan: Number.NaN,
    }
    const source = items(keys.map((key) => [key, value]))
    await lists(db, source)()
    source.push(keys.map((key) => [key, 'again']))
    expect(await lists(db, source)()).toEqual(keys.map((key) => [key, [value, 'again']]))
  })
})

test('a dead letter spells out what its error text cannot hold', async ({ db }) => {
  await db.rows('CREATE TABLE t (n int)')
  const job = testPipeline(db, { onBadRecord: 'dead-letter' })
  job
    .from(items([1]))
    .map(() => {
      throw new Error('nul\0, half \ud83d, whole 😀')
    })
    .to(table('t').insert())
  await job.drain()
  expect(await db.rows('SELECT stage, operator, error FROM onceward.dead_letters')).toEqual([
    { stage: 'process', operator: 'map#1', error: 'nul\\u0000, half \\ud83d, whole 😀' },
  ])
})
