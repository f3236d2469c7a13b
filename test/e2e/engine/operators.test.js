import { appendFileSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from '@onceward/core'
import { sql, table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { checkUnderFaults, testPipeline as inMemory } from '@onceward/testkit'
import { afterEach, describe, expect, onTestFinished } from 'vitest'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { until } from '../../support/until.js'
import { example, killWorkers, onceward, repositoryPath } from '../../support/worker.js'

afterEach(killWorkers)

const sum = { empty: 0, concat: (a, b) => a + b }
const noting = (seen) => sql('note', (_trx, results) => seen.push(...results))

test('every kind of state survives SIGKILL', async ({ db }) => {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-state-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const env = { DATABASE_URL: db.url, INPUT_FILE: join(folder, 'events') }
  await db.rows('CREATE TABLE results (id serial, operator text, result jsonb)')
  const results = (operator) =>
    db.column('SELECT result FROM results WHERE operator = $1 ORDER BY id', [operator])
  const start = (flags = []) =>
    onceward(['run', repositoryPath('test/e2e/engine/every-state.js'), ...flags], env)

  let bytes = 0
  for (const [key, n, at] of [
    ['a', 1, 0],
    ['b', 2, 10],
    ['a', 4, 20],
    ['a', 8, 60],
    ['c', 5, 500],
  ]) {
    const line = `${JSON.stringify({ key, n, at })}\n`
    appendFileSync(env.INPUT_FILE, line)
    bytes += line.length
    const worker = start()
    await until(
      async () => !worker.running || (await db.number('SELECT next_offset FROM onceward.offsets')) === bytes,
      { everyMs: 2 },
    )
    expect(await worker.kill('SIGKILL'), worker.stderr).toBe('SIGKILL')
  }
  const last = start()
  await until(async () => (await results('wallTimer')).length > 0)
  await last.kill('SIGKILL')
  expect(await start(['--drain']).exited).toBe(0)

  expect(await results('aggregate')).toEqual([
    ['a', 1],
    ['b', 2],
    ['a', 5],
    ['a', 13],
    ['c', 5],
  ])
  expect((await results('updateStateByKey')).slice(-3).sort()).toEqual([
    ['a', [1, 4, 8]],
    ['b', [2]],
    ['c', [5]],
  ])
  expect(await results('mapWithState')).toEqual([101, 2, 105, 113, 5])
  expect(await results('dedupe')).toEqual([
    ['a', 1],
    ['b', 2],
    ['c', 5],
  ])
  expect(await results('joinTable')).toEqual([['a', [8, 1]]])
  expect((await results('runningTop')).at(-1)).toEqual([
    ['a', 8],
    ['c', 5],
  ])
  expect([await results('wallTimer'), await results('eventTimer')]).toEqual([['a'], ['a']])
  expect((await results('window')).at(-1)).toEqual([1, 2, 4, 8, 5])
  expect(Object.fromEntries(await results('inverseWindow'))).toEqual({ a: 13, b: 2, c: 5 })
  expect(await results('tumbling')).toEqual([
    ['a', 0, 13],
    ['b', 0, 2],
  ])
  expect(await results('session')).toEqual([
    ['b', 10, 2],
    ['a', 0, 5],
    ['a', 60, 8],
  ])
  expect(await results('intervalJoin')).toEqual([
    ['a', [1, 4]],
    ['b', [2, null]],
  ])
})

test('a lookup finds rows by one or several columns, and none for a key that cannot be there', async ({
  db,
}) => {
  await db.rows(
    `CREATE TABLE rates (day date, code text, n int, PRIMARY KEY (day, code)); INSERT INTO rates VALUES ('2030-01-01', 'E"UR', 7)`,
  )
  const seen = []
  const job = testPipeline(db)
  const input = job.from(items(['E"UR', 'USD', 'nul\0', 'E"UR']))
  input
    .keyBy((code) => ['2030-01-01', code])
    .lookup(table('rates').lookup({ key: ['day', 'code'], columns: ['n'] }))
    .values()
    .to(noting(seen))
  await job.drain()
  expect(seen).toEqual([
    ['E"UR', { n: 7 }],
    ['USD', undefined],
    ['nul\0', undefined],
    ['E"UR', { n: 7 }],
  ])

  const misspelt = testPipeline(db)
  misspelt
    .from(items())
    .keyBy(String)
    .lookup(table('rates').lookup({ key: ['code'], columns: ['m'] }))
    .print()
  expect((await failureOf(misspelt.start())).code).toBe('TABLE_MISMATCH')
})

describe.runIf(brokers)('with Kafka', () => {
  test('a backlog holds the watermark, an unwritten partition does not, and the last window closes with no input', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic({ partitions: 3 })
    const event = (partition, at) => ({ partition, value: JSON.stringify(at) })
    await cluster.send(topic, [
      event(0, 950),
      event(0, Date.now() + 365 * 86_400_000),
      ...range(1000, (at) => event(1, at)),
    ])
    const seen = []
    const job = testPipeline(db, { limits: { maxRecords: 20 } })
    job
      .from(kafka({ brokers, topics: [topic], value: json(), mirrorGroup: false }))
      .values()
      .eventTime('at', { time: (at) => at, idleAfter: '1ms' })
      .map(() => ['all', 1])
      .eventWindow('counts', sum, { tumbling: '500ms' })
      .to(noting(seen))
    await job.start()
    await until(() => seen.length === 2)
    expect(seen.map(({ value }) => value)).toEqual([500, 501])
    expect(await db.number('SELECT sum(late_records) FROM onceward.batches')).toBe(0)
  })

  test('word-count drains through the next slide', async ({ db, cluster }) => {
    const env = {
      KAFKA_BROKERS: brokers,
      DATABASE_URL: db.url,
      TOPIC: await cluster.createTopic({ partitions: 2 }),
    }
    for (const lines of [
      ['to be or', ' not  to\tbe\r\n'],
      ['be', 'nul\0', ''],
    ]) {
      await cluster.send(env.TOPIC, lines)
      const worker = onceward(['run', example('word-count'), '--drain'], env)
      expect(await worker.exited, worker.stderr).toBe(0)
    }
    expect(await db.column(`SELECT word || count FROM word_counts ORDER BY 1`)).toEqual([
      'be3',
      'not1',
      'or1',
      'to2',
    ])
  })
})

describe('the reference apps in the test kit', () => {
  const load = async (name) => (await import(example(name))).default

  test('in word-count, a word that falls to zero leaves the state and the table', async () => {
    const run = inMemory(await load('word-count'))
    await run.send(['old both'])
    await run.advance('5m')
    await run.send(['both new'])
    await run.advance('299s')
    expect(run.output('word_counts')).toEqual([
      { word: 'both', count: 2 },
      { word: 'old', count: 1 },
      { word: 'new', count: 1 },
    ])
    await run.advance('1s')
    expect(run.output('word_counts')).toEqual([
      { word: 'both', count: 1 },
      { word: 'new', count: 1 },
    ])
    await run.advance('302s')
    expect([run.output('word_counts'), run.state('counts'), run.state('counts/panes')]).toEqual([[], [], []])
  })

  test.for([
    [
      'ledger',
      (index) => ({
        value: { id: `p${index}`, account: `a${index % 3}`, cents: index === 5 ? 'bad' : index },
      }),
    ],
    ['page-popularity', (index) => `page${index % 12}|0|0|${(index % 3) - 1}`],
  ])('%s gives the same result under random faults', async ([name, recordOf]) => {
    const scenario = (run) => run.send(range(30, recordOf)).then(() => run.advance('1s'))
    expect((await checkUnderFaults(await load(name), { scenario, runs: 20 })).crashes).toBeGreaterThan(0)
  })
})
