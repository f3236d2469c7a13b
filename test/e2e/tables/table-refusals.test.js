import { table } from '@onceward/sink-postgres'
import { postgresStore } from '@onceward/state-store'
import pg from 'pg'
import { describe, expect, onTestFinished } from 'vitest'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { seededRandom } from '../../support/random.js'
import { withRestrictedRole } from '../../support/roles.js'
import { sessionOf } from '../../support/store-port.js'
import { until } from '../../support/until.js'
import { itemOf, MODES, randomTable, TYPES, writeOneByOne } from './random-tables.js'

/** Tables for each mode. Set `TABLE_RUNS` for a long run. */
const RUNS = Number(process.env.TABLE_RUNS ?? 3)
const UNDO = new Error('Undone on purpose')

/** Calls a writer as the engine does. `statements` counts what it has sent. */
function writers(db, url = db.url) {
  const session = sessionOf(postgresStore(url))
  const calls = {
    statements: 0,
    warnings: [],
    open: (sink) =>
      sink.open({ ...session, logger: { warn: (_fields, message) => calls.warnings.push(message) } }),
    async fill(sink, input) {
      const buffer = (await calls.open(sink)).buffer()
      for (const item of input) buffer.add(item)
      return buffer
    },
    write: (buffer) => session.transaction((transaction) => buffer.write(counting(transaction))),
    async screen(buffer, limit) {
      let report
      const work = async (transaction) => {
        report = await buffer[limit === undefined ? 'screen' : 'screenFirst'](
          counting(transaction),
          undefined,
          limit,
        )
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

test.for(Object.keys(MODES))(
  '%s refuses the rows that one statement per row refuses',
  async (mode, { db }) => {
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
  },
)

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

describe('rows that a fold leaves out', () => {
  const amounts = (...list) => list.map((n) => ({ k: 1, n }))
  const write = async (calls, mode, name, rows) => calls.write(await calls.fill(MODES[mode](name), rows))

  test('are refused, whatever follows them', async ({ db }) => {
    await db.rows(TYPES)
    const calls = writers(db)
    for (const [at, [column, mode, rows, refused]] of [
      ['int CHECK (n >= 0)', 'additive', amounts(5, -6, 20), 1],
      ['natural_number', 'additive', amounts(5, -6, 20), 1],
      ['smallint', 'additive', amounts(30_000, 30_000, -30_000), 1],
      ['numeric(3,1)', 'additive', amounts(-60, -60, 60), 1],
      ['int CHECK (n >= 0)', 'ignore', amounts(1, -1), 1],
      ['int NOT NULL', 'partial', amounts(undefined, 1), 0],
      ['int NOT NULL', 'plain', amounts(1, null, 1), 1],
      ['mood', 'plain', amounts('glad', 'ok'), 0],
      ['date', 'plain', amounts('2026-02-29', '2026-02-28'), 0],
      ['bit(2)', 'plain', amounts('101', '10'), 0],
      ['int[]', 'plain', amounts([[1], [1, 2]], [1]), 0],
      ['int CHECK (n >= 0)', 'changes', [...amounts(-1), null].map((row) => [1, row]), 0],
    ].entries()) {
      await db.rows(`CREATE TABLE t${at} (k int PRIMARY KEY, n ${column})`)
      const buffer = await calls.fill(MODES[mode](`t${at}`), rows)
      await expect(calls.write(buffer), `${mode} ${column}`).rejects.toMatchObject({ code: 'DATA_REJECTED' })
      expect(indexes(await calls.screen(buffer, 9)), `${mode} ${column}`).toEqual([refused])
    }
  })

  test('are judged with the stored row or the default, and not as a sum of amounts', async ({ db }) => {
    await db.rows(`
      CREATE TABLE t (k int PRIMARY KEY, n smallint DEFAULT 100 CHECK (n >= -30000));
      INSERT INTO t VALUES (1, -30000), (2, 30000)`)
    const pairs = [[1, 30_000], [1, 30_000], [2, -31_000], [2, -1], [3], [3, 5]]
    await write(
      writers(db),
      'additive',
      't',
      pairs.map(([k, n]) => ({ k, n })),
    )
    expect(await contents(db, 't')).toEqual(['(1,30000)', '(2,-1001)', '(3,105)'])
  })

  test('cost a hot key a few statements, and fire no trigger and take no number', async ({ db }) => {
    await db.rows(`
      CREATE TABLE t (k int PRIMARY KEY, n int CHECK (n >= 0), id serial CHECK (id > 0));
      CREATE SEQUENCE firings;
      CREATE FUNCTION count_firing() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN PERFORM nextval('firings'); RETURN NEW; END$$;
      CREATE TRIGGER counted BEFORE INSERT OR UPDATE ON t FOR EACH ROW EXECUTE FUNCTION count_firing()`)
    const calls = writers(db)
    const rows = range(20_000, (index) => ({ k: 1, n: index % 2 ? -1 : 1 }))
    await write(calls, 'additive', 't', rows)
    expect(calls.statements).toBe(3)
    expect(
      await db.rows(`SELECT n, nextval('firings')::int AS firing, nextval('t_id_seq')::int AS id FROM t`),
    ).toEqual([{ n: 0, firing: 2, id: 2 }])

    rows.splice(15_000, 0, { k: 1, n: -1 })
    const report = await calls.screen(await calls.fill(MODES.additive('t'), rows), 1)
    expect(report).toMatchObject([{ index: 15_000, error: { cause: { constraint: 't_n_check' } } }])
    expect(calls.statements).toBeLessThan(20)
  })

  test('cost no statement where the encoders have checked all that could be wrong', async ({ db }) => {
    await db.rows(`CREATE TABLE t (
      k int PRIMARY KEY, n bigint NOT NULL, at timestamptz, price numeric(6,2), doc jsonb, tags text[], code varchar(3))`)
    const calls = writers(db)
    const rest = { at: new Date('2026-01-31'), price: 9999.99, doc: { a: 1e21 }, tags: ['a'], code: 'abc' }
    const rows = amounts(1, 2, 3).map((row) => ({ ...row, ...rest }))
    for (const mode of ['plain', 'additive', 'ignore']) await write(calls, mode, 't', rows)
    expect(calls.statements).toBe(3)
  })

  test('pass if a trigger mends them, at a bounded cost', async ({ db }) => {
    await db.rows(`
      CREATE TABLE t (k int PRIMARY KEY, n int CHECK (n >= 0) CHECK (n < 10));
      CREATE FUNCTION mend() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.n = abs(NEW.n); RETURN NEW; END';
      CREATE TRIGGER mend BEFORE INSERT OR UPDATE ON t FOR EACH ROW EXECUTE FUNCTION mend()`)
    const calls = writers(db)
    const mended = amounts(...range(200, () => -1))
    await write(calls, 'plain', 't', mended)
    expect(await contents(db, 't')).toEqual(['(1,1)'])
    expect(calls.statements).toBeLessThan(10)
    const buffer = await calls.fill(MODES.plain('t'), [...mended, ...amounts(10, 1)])
    expect(indexes(await calls.screen(buffer, 1))).toEqual([200])
  })

  test('are judged with what another writer is about to commit', async ({ db }) => {
    const other = await connectOracle(db)
    await db.rows('CREATE TABLE t (k int PRIMARY KEY, n int CHECK (n >= 0)); INSERT INTO t VALUES (1, 100)')
    await other.query('BEGIN; UPDATE t SET n = 10')
    const failure = failureOf(write(writers(db), 'additive', 't', amounts(-80, 80)))
    await until(() =>
      db.number(
        `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
      ),
    )
    await other.query('COMMIT')
    expect((await failure).code).toBe('DATA_REJECTED')
  })

  test('meet the constraints that the role can evaluate, and a warning names the others', async ({ db }) => {
    await db.rows(`
      CREATE SCHEMA private; CREATE FUNCTION private.small(n int) RETURNS bool IMMUTABLE LANGUAGE sql AS 'SELECT n < 10';
      CREATE TABLE t (k int PRIMARY KEY, n int CHECK (n >= 0) CHECK (private.small(n)), secret int NOT NULL DEFAULT 1 CHECK (secret > 0))`)
    await withRestrictedRole(db, async ({ quoted, url }) => {
      await db.rows(`GRANT INSERT (k, n), SELECT (k, n), UPDATE (n) ON t TO ${quoted}`)
      const calls = writers(db, url)
      await write(calls, 'additive', 't', amounts(1, 2))
      expect(calls.warnings).toEqual([expect.stringContaining('private.small(n)')])
      expect((await failureOf(write(calls, 'additive', 't', amounts(-4, 4)))).code).toBe('DATA_REJECTED')
    })
  })

  test('stop a pipeline that keeps no dead letters, at their record', async ({ db }) => {
    await db.rows('CREATE TABLE t (k int PRIMARY KEY, n int CHECK (n >= 0))')
    const job = testPipeline(db, { onBadRecord: 'stop', backpressure: false })
    job.from(items(amounts(5, -6, 20))).to(MODES.additive('t'))
    expect(await failureOf(job.drain())).toMatchObject({ code: 'BAD_RECORD', where: { offset: 1n } })
  })
})
