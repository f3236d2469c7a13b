// State in segments, on real PostgreSQL and a real scratch file.
import { closeSync, openSync, readdirSync, readlinkSync, statSync, writeSync } from 'node:fs'
import { listState, mapState } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { table } from '@onceward/sink-postgres'
import { describe, expect, onTestFinished } from 'vitest'
import { MIGRATIONS } from '../../../packages/state-store/dist/migrations/migrations.js'
import { scratchFolder } from '../../support/files.js'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { segmentsSql, stateIn } from '../../support/read-segments.js'
import { tinyRuns } from '../../support/tiny-runs.js'
import { until } from '../../support/until.js'

const sum = { empty: 0, concat: (a, b) => a + b }
const KEYS = 3000
const everyKey = (amount) => range(KEYS, (n) => [`key-${n}`, amount])
const apply = async (change) => (await change).apply()

/** A pipeline over `[key, value]` items, whose state makes many small segments. */
function jobOf(db, source, build, { runs, storeOptions, ...options } = {}) {
  const job = testPipeline(db, { storeOptions, ...options })
  build(job.from(source))
  const small = reconfigure(job.pipeline, () => ({
    runTuning: tinyRuns({ blockBytes: 500, segmentBytes: 8000, rowsPerFold: 200, ...runs }),
  }))
  const note = (_fields, message) => job.logs.push(message)
  small.on('retry', ({ error }) => job.retries.push(error))
  const start = async (startOptions) => {
    const run = await small.start({
      logger: { debug() {}, info() {}, warn: note, error() {} },
      ...startOptions,
    })
    onTestFinished(() => run.stop().catch(() => {}))
    return run
  }
  return { ...job, state: job.manage.state, start, drain: async () => (await start({ drain: true })).done }
}

const summing = (db, source, options) => jobOf(db, source, (input) => input.aggregate('sum', sum), options)

/** How many keys have each sum. */
async function sums(db) {
  const counts = {}
  for (const value of stateIn((await db.column(`SELECT ${segmentsSql('sum')}`))[0]).values())
    counts[value] = (counts[value] ?? 0) + 1
  return counts
}

const hasRead = (db, records) =>
  until(async () => (await db.number('SELECT next_offset FROM onceward.offsets')) === records)

describe('the scratch file', () => {
  const limits = { maxCacheBytes: 0, maxRecords: 500 }

  test.runIf(process.platform === 'linux')(
    'may be damaged, and its pages are fetched again',
    async ({ db }) => {
      const directory = scratchFolder().path
      const source = items(everyKey(1))
      const job = summing(db, source, { limits, storeOptions: { scratch: { directory } } })
      await job.start()
      await hasRead(db, KEYS)
      expect(readdirSync(directory)).toEqual([])

      const leadsToScratch = (path) =>
        statSync(path, { throwIfNoEntry: false }) && readlinkSync(path).startsWith(directory)
      const [path] = readdirSync('/proc/self/fd')
        .map((name) => `/proc/self/fd/${name}`)
        .filter(leadsToScratch)
      const file = openSync(path, 'r+')
      writeSync(file, Buffer.alloc(statSync(path).size, 7))
      closeSync(file)

      source.push(everyKey(2))
      await hasRead(db, 2 * KEYS)
      expect(await sums(db)).toEqual({ 3: KEYS })
      expect(job.logs).toEqual([expect.stringMatching(/damaged in the scratch file/)])
      expect(job.retries).toEqual([])
    },
  )

  test('may be impossible to write, which is warned of once', async ({ db }) => {
    const storeOptions = { scratch: { directory: `${scratchFolder().path}/missing` } }
    const job = summing(db, items([...everyKey(1), ...everyKey(2)]), { limits, storeOptions })
    await job.drain()
    expect(await sums(db)).toEqual({ 3: KEYS })
    expect(job.logs).toEqual([expect.stringMatching(/scratch file .* cannot be written: ENOENT/)])
  })
})

test('a damaged segment in the store stops the pipeline, by name', async ({ db }) => {
  const source = items(everyKey(1))
  await summing(db, source).drain()
  const [id] =
    await db.column(`UPDATE onceward.state_segments SET data = set_byte(data, 9, get_byte(data, 9) # 1)
    WHERE id = (SELECT id FROM onceward.state_segments WHERE exclusions = '[]' ORDER BY first_key LIMIT 1) RETURNING id`)
  source.push(everyKey(1))
  expect(await failureOf(summing(db, source).drain())).toMatchObject({
    code: 'STATE_CORRUPT',
    reason: expect.stringContaining(id),
    where: { operator: 'sum' },
  })
  expect(await db.number('SELECT next_offset FROM onceward.offsets')).toBe(KEYS)

  const job = summing(db, source)
  await apply(job.state.drop('sum'))
  await job.drain()
  expect(await sums(db)).toEqual({ 1: KEYS })
})

test('merges keep the store small, and remove what has expired even when input has stopped', async ({
  db,
}) => {
  const source = items()
  const job = jobOf(db, source, (input) => {
    input.aggregate('sum', sum)
    input.dedupe('seen', { key: ([key]) => key, ttl: '300ms' })
  })
  await job.start()
  for (let round = 1; round <= 12; round++) {
    source.push(everyKey(1).slice(0, 300))
    await hasRead(db, 300 * round)
  }
  const entriesOf = (name) =>
    db.number(
      'SELECT coalesce(sum(entries), 0) FROM onceward.state_segments JOIN onceward.operators ON operator_id = operators.id WHERE name = $1',
      [name],
    )
  await until(async () => (await entriesOf('sum')) <= 3 * 300 && (await entriesOf('seen')) === 0)
  expect(await sums(db)).toEqual({ 12: 300 })
})

test('a claim waits for a merge that is in flight, and lists the segments after it', async ({ db }) => {
  const source = items(everyKey(1))
  await summing(db, source).drain()
  // It holds each merge after its inputs have been deleted, and lets batches through.
  await db.rows(`CREATE TABLE released (); CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      WHILE NOT EXISTS (TABLE released) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN NULL;
    END $$;
    CREATE TRIGGER hold AFTER DELETE ON onceward.state_segments FOR EACH ROW EXECUTE FUNCTION hold()`)
  const waitsFor = (event) =>
    until(() =>
      db.number(
        'SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = $1',
        [event],
      ),
    )
  await summing(db, source, { limits: { maxRecords: 1000 } }).start()
  source.push([...everyKey(1), ...everyKey(1)])
  await waitsFor('PgSleep')
  await hasRead(db, 3 * KEYS)

  const successor = summing(db, source, { storeOptions: { takeoverTimeout: '5m' } })
  const starting = successor.start()
  await waitsFor('transactionid')
  await db.rows('INSERT INTO released DEFAULT VALUES')
  await starting
  source.push(everyKey(1))
  await hasRead(db, 4 * KEYS)
  expect(await sums(db)).toEqual({ 4: KEYS })
  expect(successor.retries).toEqual([])
})

describe('the rows of release 0.1', () => {
  const LONG = 'k'.repeat(300)

  /** The last key is one that stands in the index under its digest. */
  async function storeAsRelease01(db) {
    await db.rows(`CREATE SCHEMA onceward; ${MIGRATIONS.get('001-initial')('onceward')};
      CREATE TABLE onceward.migrations (id serial PRIMARY KEY, name text, batch integer, migration_time timestamptz);
      CREATE TABLE onceward.migrations_lock (index serial PRIMARY KEY, is_locked integer);
      INSERT INTO onceward.migrations (name) VALUES ('001-initial');
      INSERT INTO onceward.pipelines (name, epoch) VALUES ('test', 1);
      INSERT INTO onceward.operators (pipeline, name, kind, parameters, version) VALUES ('test', 'sum', 'aggregate', '{}', 1);
      INSERT INTO onceward.state (operator_id, key_hash, version, key, long_key, value)
      SELECT 1, 0, 1, '"key-' || n || '"', NULL, '10'::bytea FROM generate_series(0, ${KEYS - 1}) AS n
      UNION ALL SELECT 1, 0, 1, '#' || rtrim(translate(encode(sha256('"${LONG}"'), 'base64'), '+/', '-_'), '='), '"${LONG}"', '10'`)
  }
  const rowsLeft = (db) => db.number('SELECT count(*) FROM onceward.state')

  async function listedKeys({ state }) {
    const keys = []
    for (let after; after !== null; ) {
      const page = await state.list('sum', { limit: 700, after })
      keys.push(...page.entries.map(({ key }) => key))
      after = page.next
    }
    return keys
  }
  const ALL_KEYS = [...everyKey().map(([key]) => key), LONG].sort((a, b) => (`${a}"` < `${b}"` ? -1 : 1))

  test('are read, changed and listed at every stage of being folded in', async ({ db }) => {
    await storeAsRelease01(db)
    const source = items(everyKey(1).filter((_, n) => n % 3 === 0))
    const job = summing(db, source)
    expect(await listedKeys(job)).toEqual(ALL_KEYS)
    await apply(job.state.set('sum', 'key-1', 20))

    // The connection is cut in the middle of the fourth fold, and of each that follows.
    await db.rows(`CREATE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF NEW.run = 0 AND (SELECT count(*) FROM onceward.state) < ${KEYS - 600} THEN
          PERFORM pg_terminate_backend(pg_backend_pid());
        END IF;
        RETURN NEW;
      END $$;
      CREATE TRIGGER cut BEFORE INSERT ON onceward.state_segments FOR EACH ROW EXECUTE FUNCTION cut()`)
    const run = await job.start()
    await until(() => job.retries.length > 0)
    await run.stop()
    expect(await rowsLeft(db)).toBeGreaterThan(KEYS / 4)
    expect(await listedKeys(job)).toEqual(ALL_KEYS)
    expect((await job.state.list()).tables).toMatchObject([{ name: 'sum', keys: KEYS + 1 }])

    await db.rows('DROP TRIGGER cut ON onceward.state_segments')
    source.push([...everyKey(100), [LONG, 100]])
    await job.start()
    await hasRead(db, KEYS / 3 + KEYS + 1)
    await until(async () => (await rowsLeft(db)) === 0)
    expect(await sums(db)).toEqual({ 110: (2 * KEYS) / 3, 111: KEYS / 3, 120: 1 })
    expect(await listedKeys(job)).toEqual(ALL_KEYS)
  })

  test('are not left behind by a worker whose fold the store has lost', async ({ db }) => {
    await storeAsRelease01(db)
    await db.rows('CREATE TABLE backup AS TABLE onceward.state')
    const source = items()
    const job = summing(db, source, { runs: { rowsPerFold: 10_000, mergeWidth: 20 } })
    await job.start()
    await until(async () => (await rowsLeft(db)) === 0)
    source.push([['new', 1]])
    await hasRead(db, 1)
    await db.rows(`DELETE FROM onceward.state_segments WHERE run = 0; INSERT INTO onceward.state TABLE backup;
      UPDATE onceward.lease_writes SET writes = 0 WHERE task = 'rewrites'`)
    source.push([['key-0', 1]])
    await hasRead(db, 2)
    expect(job.retries.map(({ code }) => code)).toEqual(['STORE_CHANGED'])
    await until(async () => (await rowsLeft(db)) === 0)
    expect(await sums(db)).toEqual({ 1: 1, 10: KEYS, 11: 1 })
  })
})

test('commands show and delete maps, lists and timers that have overflowed', async ({ db }) => {
  await db.rows('CREATE TABLE sizes (key text, entries int, items int)')
  const [counts, seen] = [mapState('counts'), listState('seen')]
  const later = Date.now() + 3_600_000
  const source = items([...range(5, (n) => ['a', n % 2]), ['b', 7]])
  const job = jobOf(db, source, (input) =>
    input
      .process('p', {
        collections: [counts, seen],
        onItem(n, context) {
          const [map, list] = [context.map(counts), context.list(seen)]
          map.set(n, (map.get(n) ?? 0n) + 1n)
          list.push(n)
          context.setTimer('wall', later - list.length)
          context.emit({ key: context.key, entries: [...map].length, items: list.length })
        },
        onTimer() {},
      })
      .to(table('sizes').insert()),
  )
  await job.drain()
  const { state } = job
  const held = async (name, key) => (await state.get(name, key))?.value
  expect((await state.list()).tables.map(({ name, keys }) => [name, keys])).toEqual([
    ['p', 0],
    ['p/counts', 2],
    ['p/seen', 2],
    ['p/wall-timers', 2],
  ])
  expect(await held('p/counts', 'a')).toEqual(
    new Map([
      [0, 3n],
      [1, 2n],
    ]),
  )
  expect(await state.list('p/seen', { limit: 1 })).toMatchObject({
    entries: [{ key: 'a', value: [0, 1, 0, 1, 0] }],
  })
  expect(await held('p/wall-timers', 'a')).toEqual([5, 4, 3, 2, 1].map((ms) => later - ms))
  expect((await failureOf(state.set('p/seen', 'a', [1]))).code).toBe('CHANGE_REFUSED')

  await apply(state.set('p/wall-timers', 'a', [later, later + 1]))
  expect(await held('p/wall-timers', 'a')).toEqual([later, later + 1])
  await apply(state.delete('p', 'a'))
  source.push([
    ['a', 9],
    ['a', 9],
    ['b', 9],
  ])
  await job.drain()
  expect(await held('p/wall-timers', 'a')).toEqual([later - 2, later - 1])
  expect((await db.rows('SELECT * FROM sizes')).slice(-2)).toEqual([
    { key: 'a', entries: 1, items: 2 },
    { key: 'b', entries: 2, items: 2 },
  ])

  await apply(state.drop('p/seen'))
  expect((await state.list()).tables.map(({ name }) => name)).toEqual(['p', 'p/counts', 'p/wall-timers'])
  expect(await db.column(`SELECT name FROM onceward.operators WHERE name LIKE 'p/seen%'`)).toEqual([])
})
