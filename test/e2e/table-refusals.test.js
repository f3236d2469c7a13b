import { table } from '@onceward/sink-postgres'
import { postgresStore } from '@onceward/state-store'
import pg from 'pg'
import { describe, expect, onTestFinished } from 'vitest'
import { test, testPipeline } from '../support/fixtures.js'
import { items, range } from '../support/items.js'
import { seededRandom } from '../support/random.js'
import { itemOf, MODES, randomTable, TYPES, writeOneByOne } from './random-tables.js'

/** Tables for each mode. Set `TABLE_RUNS` for a long run. */
const RUNS = Number(process.env.TABLE_RUNS ?? 8)
const UNDO = new Error('Undone on purpose')

/** Calls a writer as the engine does. `statements` counts what it has sent. */
function writers(db, url = db.url) {
  const session = postgresStore(url).open({ pipeline: 'test' })
  onTestFinished(() => session.close())
  const calls = {
    statements: 0,
    open: (sink) => sink.open(session),
    async fill(sink, input) {
      const buffer = (await calls.open(sink)).buffer()
      for (const item of input) buffer.add(item)
      return buffer
    },
    write: (buffer) => session.transaction((transaction) => buffer.write(counting(transaction))),
    async screen(buffer, limit) {
      let report
      const work = async (transaction) => {
        report = await buffer.screen(counting(transaction), undefined, { limit })
        // This fails unless the transaction is still usable.
        await transaction.query('SELECT')
        throw UNDO
      }
      await session
        .transaction(work)
        .catch((error) => [error, error.cause].includes(UNDO) || Promise.reject(error))
      return report
    },
  }
  const counting = (transaction) => {
    const counted =
      (method) =>
      (...args) => {
        calls.statements++
        return transaction[method](...args)
      }
    return { kind: 'postgres', query: counted('query'), withClient: counted('withClient') }
  }
  return calls
}

const indexes = (report) => report.map(({ index }) => index)
const contents = (db, name) => db.column(`SELECT ${name}::text FROM ${name} ORDER BY 1`)

async function connectOracle(db) {
  await db.rows(`${TYPES}; ALTER DATABASE ${db.name} SET synchronous_commit = off;
    CREATE TABLE parents (k int PRIMARY KEY); INSERT INTO parents SELECT generate_series(1, 15)`)
  const client = new pg.Client({ connectionString: db.url }).on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  return client
}

async function deadLettersOf(db, name, sink, input, maxRecords) {
  const job = testPipeline(db, {
    name,
    onBadRecord: 'dead-letter',
    breaker: false,
    backpressure: false,
    limits: { maxRecords },
  })
  job.from(items(input)).to(sink)
  await job.drain()
  return db.column('SELECT record_offset::int FROM onceward.dead_letters WHERE pipeline = $1 ORDER BY 1', [
    name,
  ])
}

test.for(['insert'])('%s refuses the rows that one statement per row refuses', async (mode, { db }) => {
  const oracle = await connectOracle(db)
  const calls = writers(db)
  let refusals = 0
  for (let run = 0; run < RUNS; run++) {
    const random = seededRandom(1000 * run + Object.keys(MODES).indexOf(mode))
    const { create, rows: randomRows } = randomTable(random, mode)
    const [actual, expected] = [`actual_${run}`, `expected_${run}`]
    const about = `run ${run}: ${create(actual)}`
    await oracle.query(`${create(actual)}; ${create(expected)}`)
    const stored = randomRows(4)
    for (const name of [actual, expected]) await writeOneByOne(oracle, name, mode, stored)

    // The encoders refuse text that is too long before the server sees it, so only pipelines get such rows.
    const sink = MODES[mode](actual)
    const all = randomRows(24)
    const rows = all.filter(({ a, b }) => a !== 'xyz' && b !== 'xyz')
    const buffer = await calls.fill(
      sink,
      rows.map((row) => itemOf(mode, row)),
    )
    const refusedOfAll = await writeOneByOne(oracle, expected, mode, all)
    const refused = refusedOfAll.map((index) => rows.indexOf(all[index])).filter((index) => index >= 0)
    refusals += refused.length

    for (const limit of [1, 2 + random.below(10)])
      expect(indexes(await calls.screen(buffer, limit)), about).toEqual(refused.slice(0, limit))
    const report = await calls.screen(buffer)
    expect(report.length > 0, about).toBe(refused.length > 0)
    expect(refused, about).toEqual(expect.arrayContaining(indexes(report)))
    if (!report.every(({ standsAlone }) => standsAlone))
      expect(indexes(report), about).toEqual(refused.slice(0, report.length))
    // A row that stands alone is refused by a table in any other state too.
    const alone = report.filter(({ standsAlone }) => standsAlone).map(({ index }) => rows[index])
    expect(await writeOneByOne(oracle, expected, mode, alone), about).toHaveLength(alone.length)

    const input = all.map((row) => itemOf(mode, row))
    expect(await deadLettersOf(db, actual, sink, input, random.pick([5, 12, 24])), about).toEqual(
      refusedOfAll,
    )
    expect(await contents(db, actual), about).toEqual(await contents(db, expected))
  }
  expect(refusals).toBeGreaterThan(RUNS)
})

describe('screen', () => {
  test('names an early duplicate before a later bad value, which COPY reports first', async ({ db }) => {
    await db.rows('CREATE TABLE t (k int UNIQUE, n int CHECK (n > 0))')
    const calls = writers(db)
    const rows = [1, 1, 2, 3].map((k) => ({ k, n: 2 - k }))
    const buffer = await calls.fill(table('t').insert(), rows)
    expect(await calls.screen(buffer, 2)).toMatchObject([
      { index: 1, standsAlone: false },
      { index: 2, standsAlone: true },
    ])
  })

  test('needs no search for each row of a streak, and stops at the limit', async ({ db }) => {
    await db.rows('CREATE TABLE t (k int PRIMARY KEY, n int CHECK (n > 0))')
    const calls = writers(db)
    const rows = range(4000, (k) => ({ k, n: k < 2000 ? 1 : 0 }))
    for (const mode of ['insert', 'plain']) {
      calls.statements = 0
      const report = await calls.screen(await calls.fill(MODES[mode]('t'), rows), 100)
      expect(indexes(report)).toEqual(range(100, (index) => 2000 + index))
      expect(calls.statements).toBeLessThan(260)
    }
  })
})

const TRIGGER = `CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'`

test('a refused row stands alone only if no other row could save it', async ({ db }) => {
  await db.rows(`${TRIGGER};
    CREATE TABLE plain (k int PRIMARY KEY, n int CHECK (n > 0), cap int, note text, CHECK (n <= cap));
    CREATE TABLE triggered (LIKE plain INCLUDING ALL);
    CREATE TRIGGER pass BEFORE INSERT ON triggered FOR EACH ROW EXECUTE FUNCTION pass();
    CREATE TABLE querying (LIKE plain INCLUDING ALL);
    CREATE FUNCTION total() RETURNS bigint STABLE LANGUAGE sql AS 'SELECT count(*) FROM querying';
    ALTER TABLE querying ADD CHECK (cap < total());
    CREATE TABLE numbered (LIKE plain, id serial) PARTITION BY RANGE (id);
    CREATE TABLE parted (LIKE plain INCLUDING ALL) PARTITION BY RANGE (k)`)
  const calls = writers(db)
  const full = { k: 1, n: 0, cap: 1 }
  for (const [name, mode, row, standsAlone] of [
    ['plain', 'insert', { k: 1, n: 0 }, true],
    ['plain', 'plain', full, true],
    ['plain', 'ignore', full, true],
    ['plain', 'partial', { k: 1, n: 0 }, false],
    ['plain', 'additive', full, false],
    ['triggered', 'insert', full, false],
    ['querying', 'insert', full, false],
    ['numbered', 'insert', full, false],
    ['parted', 'insert', full, true],
  ]) {
    const report = await calls.screen(await calls.fill(MODES[mode](name), [row]), 1)
    expect(report, `${mode} into ${name}`).toMatchObject([{ standsAlone }])
  }
})

test('a writer says whether its table checks values', async ({ db }) => {
  await db.rows(`${TYPES}; ${TRIGGER};
    CREATE TABLE plain (k int PRIMARY KEY, n int NOT NULL REFERENCES plain, m mood);
    CREATE TABLE checked (k int PRIMARY KEY CHECK (k > 0));
    CREATE DOMAIN nested AS natural_number;
    CREATE TABLE domained (k int PRIMARY KEY, list nested[]);
    CREATE TABLE parted (k int PRIMARY KEY) PARTITION BY RANGE (k);
    CREATE TABLE part PARTITION OF parted (CHECK (k > 0)) DEFAULT;
    CREATE TABLE triggered (k int PRIMARY KEY);
    CREATE TRIGGER pass AFTER UPDATE ON triggered FOR EACH ROW EXECUTE FUNCTION pass()`)
  const calls = writers(db)
  const checking = async (sinkOf) => {
    const found = []
    for (const name of ['plain', 'checked', 'domained', 'parted', 'triggered'])
      if ((await calls.open(sinkOf(name))).checksValues) found.push(name)
    return found
  }
  expect(await checking(MODES.plain)).toEqual(['checked', 'domained', 'parted', 'triggered'])
  expect(await checking(MODES.insert)).toEqual(['checked', 'domained', 'parted'])
  expect(await checking((name) => table(name).delete({ key: ['k'] }))).toEqual([])
})
