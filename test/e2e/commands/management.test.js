import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from '@onceward/core'
import { sql, table } from '@onceward/sink-postgres'
import { file } from '@onceward/source-files'
import { kafka } from '@onceward/source-kafka'
import { iterable, kafkaReceiver } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'
import { describe, expect, onTestFinished } from 'vitest'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { startPostgresProxy, startProxy } from '../../support/proxy.js'
import { claimRequest, sessionOf } from '../../support/store-port.js'
import { until } from '../../support/until.js'
import { example, onceward } from '../../support/worker.js'

const sum = { empty: 0, concat: (a, b) => a + b }
const apply = async (change) => (await change).apply()
const inState = (run, state) => until(() => run.status.state === state)

/** Sums `[key, number]` items into the table `sums`. */
function summing(db, source, { operator = 'sum', state, ...options } = {}) {
  const setup = (trx) => trx.raw('CREATE TABLE IF NOT EXISTS sums (key text PRIMARY KEY, total bigint)')
  const job = testPipeline(db, { ...options, storeOptions: { setup, takeoverTimeout: '200ms' } })
  const pairs = source.push ? job.from(source) : job.from(source).map(({ value }) => ['all', Number(value)])
  pairs
    .aggregate(operator, sum, state)
    .map(([key, total]) => ({ key, total }))
    .to(table('sums').upsert({ key: ['key'] }))
  return job
}
const totalOf = (db) => db.number('SELECT sum(total) FROM sums')
const reaches = (db, total) => until(async () => (await totalOf(db)) === total)

describe('the fence of a command', () => {
  test('lets nothing commit after a pause, which outlasts the worker and fails a drain', async ({ db }) => {
    const source = items([['a', 1]])
    const job = summing(db, source)
    const first = await job.start()
    await reaches(db, 1)
    await job.manage.pause()
    source.push([['a', 2]])
    await inState(first, 'paused')
    await first.stop()

    expect((await failureOf(job.drain())).code).toBe('PAUSED')
    expect((await job.start()).status.state).toBe('paused')
    expect((await job.manage.pause()).effects).toEqual([])
    expect(await totalOf(db)).toBe(1)
    await job.manage.resume()
    await reaches(db, 3)
    expect(job.retries).toEqual([])
  })

  test('reaches a worker that sleeps until its next trigger, and still ends one that was taken over', async ({
    db,
  }) => {
    const source = items()
    const [evicted, owner] = range(2, () => summing(db, source, { trigger: { every: '1000d' } }))
    const runs = [await evicted.start(), await owner.start()]
    await owner.manage.pause()
    await inState(runs[1], 'paused')
    await owner.manage.resume()
    expect((await failureOf(runs[0].done)).code).toBe('FENCED')
    await inState(runs[1], 'running')
  })

  test('ends the transaction of a worker that froze inside its commit, which then drops its cache', async ({
    db,
  }) => {
    const proxy = await startPostgresProxy(db.url)
    onTestFinished(proxy.close)
    const source = items([['a', 1]])
    await summing(db, source, { url: proxy.url }).start()
    await reaches(db, 1)
    const frozen = proxy.atNextCommit((link, commit) => () => link.server.write(commit))
    source.push([['a', 2]])
    const thaw = await frozen
    const operator = summing(db, source)
    await apply(operator.manage.state.drop('sum'))
    thaw()
    expect(operator.logs).toEqual([expect.stringMatching(/Ended PostgreSQL backend/)])
    await reaches(db, 2)
  })

  test('fails a claim that rests on a look from before it, and a lease that has no partition', async ({
    db,
  }) => {
    const session = sessionOf(postgresStore(db.url))
    const { revision } = await session.inspect()
    const claim = () => session.claim(claimRequest({ revision }))
    const lease = await claim()
    await summing(db, items()).manage.pause()
    expect((await failureOf(lease.pin([]))).code).toBe('INTERRUPTED')
    expect((await failureOf(claim())).code).toBe('INTERRUPTED')
  })
})

test('commands that read, and previews, need no right to write', async ({ db }) => {
  const url = `${db.url}?options=${encodeURIComponent('-c default_transaction_read_only=on')}`
  const { manage } = summing(db, items(), { url })
  expect(await manage.status()).toMatchObject({
    hasRun: false,
    diagnosis: expect.stringMatching(/never run/),
  })
  expect((await failureOf(manage.state.list())).code).toBe('NEVER_RAN')
  expect((await failureOf(manage.reset())).code).toBe('NEVER_RAN')

  await summing(db, items([['a', 1]])).drain()
  expect(await manage.status()).toMatchObject({ state: 'stopped', partitions: [{ offset: 1n }], workers: [] })
  expect((await manage.state.drop('sum')).effects).toEqual([`Delete the state of 'sum': 1 row.`])
  expect((await manage.reset({ emptyTables: true })).generation).toBe(2)
})

test("state comes in pages, through the operator's codec, and as it is where the code does not fit", async ({
  db,
}) => {
  const codec = { encode: (total) => Buffer.of(255, total), decode: (bytes) => bytes[1] }
  const keys = ['a', 'b\u001b', 'c'.repeat(300), 'd', 'e']
  const source = items(keys.map((key, index) => [key, index]))
  const job = summing(db, source, { state: { codec } })
  await job.drain()
  const pages = [await job.manage.state.list('sum', { limit: 2 })]
  while (pages.at(-1).next)
    pages.push(await job.manage.state.list('sum', { limit: 2, after: pages.at(-1).next }))
  expect(pages.map(({ entries }) => entries.length)).toEqual([2, 2, 1])
  const entries = pages.flatMap((page) => page.entries).sort((a, b) => a.value - b.value)
  expect(entries.map(({ key }) => key)).toEqual(keys)
  expect((await job.manage.state.get('sum', keys[2])).value).toBe(2)
  expect(await job.manage.state.get('sum', 'z')).toBeNull()
  expect((await failureOf(job.manage.state.list('sun'))).remedy).toBe(`Did you mean 'sum'?`)

  const newer = summing(db, source, { state: { version: 2 } })
  expect((await newer.manage.state.get('sum', 'd')).value).toEqual(Buffer.of(255, 3))
  expect((await failureOf(newer.drain())).code).toBe('INCOMPATIBLE_STATE')
  await apply(newer.manage.state.drop('sum'))
  source.push([['e', 1]])
  await newer.drain()
  expect((await newer.manage.state.list('sum')).entries).toMatchObject([{ key: 'e', value: 1, version: 2 }])
})

test('a file is read again after a reset, and its offset cannot be set', async ({ db }) => {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-manage-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFileSync(join(folder, 'input'), '1\n2\n')
  const job = summing(db, file({ path: join(folder, 'input') }))
  await job.start()
  await reaches(db, 3)
  expect((await job.manage.offsets.show()).partitions).toMatchObject([{ offset: 4n, end: 4n, lag: 0n }])
  expect((await failureOf(job.manage.offsets.set({ to: 0n }))).code).toBe('CHANGE_REFUSED')
  await apply(job.manage.reset({ emptyTables: true }))
  await reaches(db, 3)
})

test('a reset keeps what a receiver has acknowledged, and does not repeat what is processed', async ({
  db,
}) => {
  const seen = []
  let isBroken = true
  const job = testPipeline(db, { limits: { maxRecords: 1 } })
  const note = (trx, [value]) => (isBroken && value === 'b' ? trx.raw('SELECT nothing') : seen.push(value))
  job.from(iterable(['a', 'b'])).to(sql('note', note))
  expect((await failureOf((await job.start()).done)).code).toBe('TABLE_MISMATCH')
  expect((await apply(job.manage.reset())).warnings[0]).toMatch(/What waits in its log is kept/)
  isBroken = false
  await job.drain()
  expect(seen).toEqual(['a', 'b'])
})

test('a reset does not empty a table that the pipeline only deletes from', async ({ db }) => {
  await db.rows("CREATE TABLE users (id text); INSERT INTO users VALUES ('a'), ('b')")
  const job = testPipeline(db)
  job.from(items([{ id: 'a' }])).to(table('users').delete({ key: ['id'] }))
  await job.drain()
  expect((await failureOf(job.manage.reset({ emptyTables: true }))).code).toBe('CHANGE_REFUSED')
  expect(await db.column('SELECT id FROM users')).toEqual(['b'])
})

test('wrong usage exits with 2, as JSON on request, and stored text cannot steer the terminal', async ({
  db,
}) => {
  const job = testPipeline(db, { name: 'ledger' })
  job.from(items([['\u001b[2J\u009b', 1]])).aggregate('balance', sum)
  await job.drain()
  const env = { DATABASE_URL: db.url, KAFKA_BROKERS: '' }
  const usage = onceward(['offsets', 'set', example('ledger'), '--to', '2030-02-30', '--json'], env)
  const listed = onceward(['state', 'list', example('ledger'), 'balance'], env)
  expect(await usage.exited).toBe(2)
  expect(JSON.parse(usage.stdout).error.code).toBe('INVALID_OPTION')
  expect(await listed.exited, listed.stderr).toBe(0)
  expect(listed.stdout).toMatch(/^KEY +VALUE\n"\\u001b\[2J\\u009b" +1\n$/)
})

describe.runIf(brokers)('with Kafka', () => {
  const numbers = (topic, options) =>
    kafka({ brokers, topics: [topic], value: text(), startAt: 'earliest', mirrorGroup: false, ...options })

  test('a change that was harmless in its preview is refused once it would count records twice', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['1'])
    const job = summing(db, numbers(topic))
    await job.drain()
    const change = await job.manage.offsets.set({ to: 1n })
    expect(change.warnings).toEqual([])
    await cluster.send(topic, ['10'])
    await job.drain()
    expect((await failureOf(change.apply())).code).toBe('CHANGE_REFUSED')
    await job.drain()
    expect(await totalOf(db)).toBe(11)
  })

  test("a change warns before it deletes the only copy of records in a receiver's log", async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['1', '2', '3'])
    const job = testPipeline(db)
    const logged = () => db.number('SELECT count(*) FROM onceward.receivers WHERE next_offset = 3')
    job.from(kafkaReceiver(numbers(topic))).to(
      sql('broken', async () => {
        await until(logged)
        throw new Error('a bug')
      }),
    )
    await failureOf((await job.start()).done)
    await cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '2' }] })
    for (const change of [await job.manage.reset(), await job.manage.offsets.set({ to: 'earliest' })])
      expect(change.warnings.join()).toContain('the only copy of up to 2 records')
  })

  test('offsets move to a time, a number or the end, under a running worker and its standby', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    const start = Date.now() - 60_000
    await cluster.send(
      topic,
      range(3, (index) => ({ value: String(10 ** index), timestamp: String(start + index) })),
    )
    const job = summing(db, numbers(topic))
    const runs = [await job.start({ standby: true }), await job.start({ standby: true })]
    await reaches(db, 111)
    const back = await apply(job.manage.offsets.set({ to: new Date(start + 1) }))
    expect(back.moves).toMatchObject([{ from: 3n, to: 1n, repeated: 2n, skipped: 0n }])
    await reaches(db, 221)
    expect((await failureOf(job.manage.offsets.set({ to: 4n }))).code).toBe('CHANGE_REFUSED')
    expect((await failureOf(job.manage.offsets.set({ to: 0n, partitions: [1] }))).code).toBe('INVALID_OPTION')

    await job.manage.pause()
    await cluster.send(topic, ['5000'])
    const skip = await job.manage.offsets.set({ to: 'latest' })
    await cluster.send(topic, ['5000'])
    expect((await skip.apply()).moves).toMatchObject([{ to: 5n, skipped: 2n }])
    await cluster.send(topic, ['1'])
    await job.manage.resume()
    await reaches(db, 222)
    await until(
      () =>
        runs
          .map(({ status }) => status.state)
          .sort()
          .join() === 'running,standby',
    )
  })

  test.for([
    ['read directly', (source) => source],
    ['behind a receiver', kafkaReceiver],
  ])(
    'setting the offsets gets past a topic recreated with fewer partitions, %s',
    async ([, wrap], { db, cluster }) => {
      const topic = await cluster.createTopic({ partitions: 2 })
      await cluster.send(
        topic,
        [0, 1].map((partition) => ({ partition, value: '1' })),
      )
      const job = summing(db, wrap(numbers(topic)))
      await job.drain()
      await cluster.deleteTopic(topic)
      await cluster.createTopic({ topic })
      await cluster.send(topic, ['10', '100'])
      expect((await job.manage.offsets.show()).partitions[0]).toMatchObject({ fault: 'replaced', lag: null })
      const { moves, warnings } = await apply(job.manage.offsets.set({ to: 1n, onlyFaulty: true }))
      expect(moves).toMatchObject([{ from: null, to: 1n, skipped: 1n }])
      expect(warnings).toContainEqual(expect.stringMatching(/was recreated/))
      await job.drain()
      expect(await totalOf(db)).toBe(102)
    },
  )

  test('moving an offset drops the plan that an idempotent output has seen, with a warning', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['a', 'b'])
    const seen = []
    const job = testPipeline(db)
    const values = job.from(numbers(topic)).values()
    values.foreachBatch('send', (batch) => seen.push(batch))
    values.to(sql('refuse', (trx, batch) => batch.includes('a') && trx.raw('SELECT nothing')))
    expect((await failureOf(job.drain())).code).toBe('TABLE_MISMATCH')
    await cluster.send(topic, ['c'])
    expect((await apply(job.manage.offsets.set({ to: 1n }))).warnings[1]).toMatch(/idempotent output/)
    await job.drain()
    expect(seen).toEqual([
      ['a', 'b'],
      ['b', 'c'],
    ])
  })

  test('status answers while Kafka is down', async ({ db }) => {
    await summing(db, items([['a', 1]])).drain()
    const [host, port] = brokers.split(',')[0].split(':')
    const proxy = await startProxy({ host, port: Number(port) }, (link) => link.cut())
    onTestFinished(proxy.close)
    const { manage } = summing(db, numbers('any', { brokers: `127.0.0.1:${proxy.port}` }))
    expect(await manage.status()).toMatchObject({
      state: 'stopped',
      lag: null,
      sourceError: { code: 'SOURCE_UNAVAILABLE' },
      partitions: [{ offset: 1n }],
    })
  })
})
