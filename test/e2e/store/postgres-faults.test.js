import { spawn } from 'node:child_process'
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { TransientError } from '@onceward/core'
import { startPostgres } from '@onceward/dev-services'
import { freePorts } from '@onceward/dev-services/internal'
import { sql } from '@onceward/sink-postgres'
import pg from 'pg'
import { describe, expect, onTestFinished } from 'vitest'
import { createDatabase } from '../../support/database.js'
import { failureOf, requireProgram, test } from '../../support/fixtures.js'
import { COMMIT_FAULTS, startPostgresProxy } from '../../support/proxy.js'
import { totals } from '../../support/totals.js'
import { until } from '../../support/until.js'

const END_WORKERS = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE datname = current_database() AND application_name = 'onceward'`

/** Makes every insert into `numbers` fail with a SQLSTATE, until the returned function is called. */
async function failInserts(db, sqlState) {
  await db.rows(`
    CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'injected' USING ERRCODE = '${sqlState}'; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON numbers FOR EACH ROW EXECUTE FUNCTION fail()`)
  return () => db.rows('DROP TRIGGER fail ON numbers')
}

describe('an unknown commit outcome is read from the store', () => {
  test.for(Object.keys(COMMIT_FAULTS))('%s', async (kind, { db }) => {
    const proxy = await startPostgresProxy(db.url)
    onTestFinished(proxy.close)
    const job = totals(db, { url: proxy.url, timeout: '2s', storeOptions: { takeoverTimeout: '200ms' } })
    await job.start()
    const hit = proxy.atNextCommit(COMMIT_FAULTS[kind])
    job.send(10)
    await hit
    await until(() => job.retries.length > 0)
    job.send(10)
    await job.expectExact()
    expect(job.retries.map(({ code }) => code)).toContain(
      kind.includes('dropped') ? 'DEADLINE_EXCEEDED' : 'STORE_UNAVAILABLE',
    )
  })
})

describe('the pipeline goes on from what the store holds after', () => {
  test('its backends are ended, while idle and between two queries', async ({ db }) => {
    const job = totals(db)
    let endings = 0
    job.numbers.to(
      sql('end', async (_trx, numbers) => numbers.includes(15) && endings++ === 0 && db.rows(END_WORKERS)),
    )
    await job.start()
    job.send(10)
    await job.expectExact()
    await db.rows(END_WORKERS)
    job.send(10)
    await job.expectExact()
    expect(endings).toBeGreaterThan(1)
  })

  test('PostgreSQL crashes', async () => {
    const server = await startPostgres()
    onTestFinished(server.stop)
    const db = await createDatabase(server.databaseUrl)
    const job = totals(db, { limits: { maxRecords: 10 } })
    const run = await job.start()
    job.send(3000)
    await until(() => job.batches.length > 3, { everyMs: 1 })
    await server.crash()
    job.send(10)
    await until(() => run.status.state === 'retrying')
    await server.restart()
    await job.expectExact()
  })

  test('the database is read-only for a while', async ({ db }) => {
    const job = totals(db)
    const run = await job.start()
    const admin = await db.pool.connect()
    await admin.query(`ALTER DATABASE ${db.name} SET default_transaction_read_only = on`)
    await admin.query(END_WORKERS)
    job.send(10)
    await until(() => run.status.error?.message.includes('read-only'))
    await admin.query(`ALTER DATABASE ${db.name} RESET default_transaction_read_only`)
    admin.release()
    await job.expectExact()
  })

  test.for(['with new input', 'while idle'])(
    'the database is restored to an earlier state, %s',
    async (when, { db }) => {
      const tables = ['onceward.offsets', 'onceward.state_segments', 'numbers', 'totals']
      const job = totals(db)
      await job.start()
      job.send(10)
      await job.expectExact()
      await db.rows(tables.map((name, index) => `CREATE TABLE backup${index} AS TABLE ${name}`).join(';'))
      job.send(10)
      await job.expectExact()
      await db.rows(
        tables
          .map((name, index) => `DELETE FROM ${name}; INSERT INTO ${name} TABLE backup${index}`)
          .join(';'),
      )
      if (when === 'with new input') job.send(10)
      await job.expectExact()
      expect(job.retries.map(({ code }) => code)).toEqual(['STORE_CHANGED'])
    },
  )
})

describe('the whole batch runs again from clean state, although state was changed in place, after', () => {
  test('a deadlock', async ({ db }) => {
    await db.rows('CREATE TABLE locks (id int PRIMARY KEY); INSERT INTO locks VALUES (1), (2)')
    const rival = await db.pool.connect()
    // The backend that looks for the deadlock first is the one that loses.
    await rival.query(`BEGIN; SET LOCAL deadlock_timeout = '1h'; SELECT FROM locks WHERE id = 2 FOR UPDATE`)
    const job = totals(db, { onBadRecord: 'dead-letter' })
    let rivalDone
    job.numbers.to(
      sql('lock', async (trx) => {
        await trx.raw('SELECT FROM locks WHERE id = 1 FOR UPDATE')
        if (!rivalDone) {
          rivalDone = rival
            .query('SELECT FROM locks WHERE id = 1 FOR UPDATE; COMMIT')
            .then(() => rival.release())
          await until(() => db.number('SELECT cardinality(pg_blocking_pids($1))', [rival.processID]))
        }
        await trx.raw('SELECT FROM locks WHERE id = 2 FOR UPDATE')
      }),
    )
    job.send(10)
    await job.start()
    await job.expectExact()
    await rivalDone
    expect(job.retries[0].message).toContain('deadlock')
  })

  test.for([
    ['a serialization failure', '40001'],
    ['a full disk', '53100'],
  ])('%s, which turns the status red and makes no dead letter', async ([, sqlState], { db }) => {
    const job = totals(db, { onBadRecord: 'dead-letter' })
    const run = await job.start()
    job.send(5)
    await job.expectExact()
    const mend = await failInserts(db, sqlState)
    job.send(5)
    await until(() => job.retries.length >= 3)
    expect(run.status).toMatchObject({
      state: 'retrying',
      error: { code: 'STORE_UNAVAILABLE', cause: { code: sqlState } },
    })
    expect(job.logs.join()).toContain('injected')
    expect(await db.number('SELECT next_offset FROM onceward.offsets')).toBe(5)
    await mend()
    await job.expectExact()
    expect(await db.number('SELECT count(*) FROM onceward.dead_letters')).toBe(0)
  })

  test('an error that user code marks as transient', async ({ db }) => {
    const job = totals(db, { onBadRecord: 'dead-letter' })
    let failures = 2
    job.numbers.filter((n) => {
      if (n === 7 && failures-- > 0) throw new TransientError('the rates service is down')
      return true
    })
    job.send(10)
    await job.drain()
    await job.expectExact()
    expect(job.retries.map(({ code }) => code)).toEqual(['TRANSIENT', 'TRANSIENT'])
  })

  test('a promise that never settles, which runs into the deadline', async ({ db }) => {
    const job = totals(db, { timeout: '2s' })
    let hangs = 1
    job.numbers.to(sql('hang', () => hangs-- > 0 && new Promise(() => {})))
    job.send(10)
    await job.drain()
    await job.expectExact()
    expect(job.logs.join()).toContain('The commit phase did not finish within 2000 ms')
  })
})

describe('the pipeline stops', () => {
  test('when every write has failed for longer than giveUpAfter', async ({ db }) => {
    const job = totals(db, { retry: { giveUpAfter: '300ms' } })
    const run = await job.start()
    await failInserts(db, '58030')
    job.send(1)
    expect(await failureOf(run.done)).toMatchObject({ code: 'GAVE_UP', cause: { code: 'STORE_UNAVAILABLE' } })
    expect(run.status.state).toBe('failed')
  })

  test('when a table is dropped under it, with no dead letter and the offsets in place', async ({ db }) => {
    const job = totals(db, { onBadRecord: 'dead-letter' })
    const run = await job.start()
    await db.rows('DROP TABLE totals')
    job.send(5)
    expect(await failureOf(run.done)).toMatchObject({
      code: 'TABLE_MISMATCH',
      message: expect.stringContaining('totals'),
    })
    const written =
      'SELECT next_offset + (SELECT count(*) FROM numbers) + (SELECT count(*) FROM onceward.dead_letters) FROM onceward.offsets'
    expect(await db.number(written)).toBe(0)
  })

  test('at once on a wrong password, which stays out of the logs', async ({ db }) => {
    const job = totals(db, { url: Object.assign(new URL(db.url), { password: 'hunter2' }).href })
    expect((await failureOf(job.start())).code).toBe('ACCESS_DENIED')
    expect(job.retries).toEqual([])
    expect(job.logs.join()).not.toContain('hunter2')
  })
})

test('works through PgBouncer in transaction mode, from an empty database to a takeover', async ({
  db,
  skip,
}) => {
  const program = requireProgram('pgbouncer', skip)
  const [port] = await freePorts(1)
  const { hostname, port: serverPort, username, password } = new URL(db.url)
  const folder = mkdtempSync('/tmp/onceward-pgbouncer-')
  chmodSync(folder, 0o755)
  const config = join(folder, 'pgbouncer.ini')
  const lines = [
    '[databases]',
    `app = host=${hostname} port=${serverPort} dbname=${db.name} user=${username} password=${password}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    // Each transaction gets another backend, wiped of anything that the last one left.
    'server_round_robin = 1',
    'server_reset_query_always = 1',
  ]
  writeFileSync(config, lines.join('\n'), { mode: 0o644 })
  const bouncer = spawn(program, [...(process.getuid() === 0 ? ['--user=nobody'] : []), config], {
    stdio: 'ignore',
  })
  onTestFinished(() => {
    bouncer.kill('SIGKILL')
    rmSync(folder, { recursive: true })
  })
  const url = `postgres://app@127.0.0.1:${port}/app`
  await until(() => {
    const client = new pg.Client(url)
    return client.connect().then(
      () => client.end().then(() => true),
      () => false,
    )
  })

  const stuck = totals(db, { url, limits: { maxRecords: 5, maxCacheBytes: 0 } })
  let thaw
  const freeze = () =>
    new Promise((resolve) => {
      thaw = resolve
    })
  stuck.numbers.to(sql('freeze', (trx, numbers) => (numbers.includes(18) ? freeze() : trx.raw('SELECT 1'))))
  stuck.send(40)
  const first = await stuck.start()
  await until(() => thaw)
  const second = totals(db, { url, source: stuck.source, storeOptions: { takeoverTimeout: '200ms' } })
  await second.drain()
  thaw()
  expect((await failureOf(first.done)).code).toBe('FENCED')
  expect(second.logs.join()).toContain('Ended PostgreSQL backend')
  await stuck.expectExact()
})
