import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json, manage } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { topic as toTopic } from '@onceward/sink-kafka'
import { sql, table } from '@onceward/sink-postgres'
import { csv, directory } from '@onceward/source-files'
import { kafka } from '@onceward/source-kafka'
import { describe, expect, onTestFinished } from 'vitest'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'

const KEEP = { onBadRecord: 'dead-letter', breaker: false }
const TABLES = `
  CREATE TABLE numbers (n int);
  CREATE TABLE totals (key int PRIMARY KEY, total bigint)`

const quiet = { debug() {}, info() {}, warn() {}, error() {} }
const lettersOf = ({ pipeline }) => manage(pipeline, { logger: quiet }).deadLetters
const replay = async (app, filter) => (await (await lettersOf(app).replay(filter)).apply()).result
const letterCount = (db) => db.number('SELECT count(*) FROM onceward.dead_letters')

const refusing =
  (isBad, message = 'a bug') =>
  (item) => {
    if (isBad(item)) throw new Error(message)
    return item
  }

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-replay-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}

/** Writes numbers to a table with no unique key, and sums them. A record fails after it has changed the state. */
function sums(db, source, { isBad = () => false, message, ...options } = {}) {
  const app = testPipeline(db, { ...KEEP, ...options })
  const numbers = app.from(source)
  numbers.map((n) => ({ n })).to(table('numbers').insert())
  numbers
    .keyBy((n) => n % 3)
    .aggregate('total', { initial: () => 0, add: (total, n) => total + n })
    .map(([key, total]) => ({ key, total }))
    .to(table('totals').upsert({ key: ['key'] }))
  return { ...app, numbers: numbers.map(refusing(isBad, message)) }
}

/** Makes dead letters of the even ones among 1 to `count`. */
async function withLetters(db, count, options) {
  await db.rows(TABLES)
  const source = items(range(count, (index) => index + 1))
  const buggy = sums(db, source, { isBad: (n) => n % 2 === 0, ...options })
  await buggy.drain()
  expect(await letterCount(db)).toBe(count >> 1)
  return source
}

async function expectOnce(db, numbers) {
  expect(await db.column('SELECT n FROM numbers ORDER BY n')).toEqual(numbers)
  expect(await db.number('SELECT sum(total) FROM totals')).toBe(numbers.reduce((a, b) => a + b))
}

const upTo = (count) => range(count, (index) => index + 1)

describe('a replay of dead letters', () => {
  test('with no worker, runs in bounded batches and reads no new input', async ({ db }) => {
    const source = await withLetters(db, 500)
    source.push([501])
    const fixed = sums(db, source, { limits: { maxRecords: 100 } })
    const before = await db.number('SELECT max(id) FROM onceward.batches')
    expect(await replay(fixed)).toEqual({ passed: 250, failed: 0, waiting: 0, cancelled: 0, ranHere: true })
    await expectOnce(db, upTo(500))
    expect(await db.rows('SELECT records, ranges FROM onceward.batches WHERE id > $1', [before])).toEqual(
      range(3, () => ({ records: 0, ranges: [] })),
    )
    expect(await letterCount(db)).toBe(0)
  })

  test('counts each letter once when two run at once', async ({ db }) => {
    const source = await withLetters(db, 600)
    const fixed = () => sums(db, source, { limits: { maxRecords: 50 } })
    const results = await Promise.all([replay(fixed()), replay(fixed())])
    expect(results).toMatchObject(range(2, () => ({ failed: 0, waiting: 0 })))
    await expectOnce(db, upTo(600))
  })

  test('keeps a letter that fails again, once, and neither stops a worker nor trips its breaker', async ({
    db,
  }) => {
    const source = await withLetters(db, 40)
    const ids = await db.column('SELECT id FROM onceward.dead_letters WHERE record_offset > 2 ORDER BY id')
    const strict = { onBadRecord: 'stop', breaker: { share: 0.1, records: 5 } }
    const app = sums(db, source, { isBad: (n) => n > 2 && n <= 40, message: 'another bug', ...strict })
    const run = await app.start()
    expect(await replay(app)).toEqual({ passed: 1, failed: 19, waiting: 0, cancelled: 0, ranHere: false })
    const { letters } = await lettersOf(app).list()
    expect(letters).toMatchObject(ids.map((id) => ({ id: BigInt(id), error: 'another bug', queued: false })))

    source.push([41])
    await until(() => db.number('SELECT count(*) FROM numbers WHERE n = 41'))
    await expectOnce(
      db,
      upTo(41).filter((n) => n % 2 === 1 || n === 2),
    )
    expect([run.status.state, app.retries]).toEqual(['running', []])
  })

  test('does not report letters as passed that another command has taken off the queue', async ({ db }) => {
    const app = sums(db, await withLetters(db, 4))
    // A worker seems to be there, so the command waits for it.
    await db.rows(`UPDATE onceward.workers SET state = 'running', seen_at = now() + interval '1 hour'`)
    const replaying = replay(app)
    await until(() => db.number('SELECT count(*) FROM onceward.dead_letters WHERE queued'))
    await (await lettersOf(app).cancelReplay()).apply()
    expect(await replaying).toMatchObject({ passed: 0, cancelled: 2 })
  })

  test('finds the letter that a table or a result refuses, and lets the others pass', async ({ db }) => {
    const source = await withLetters(db, 16)
    // Without the 16, key 1 comes to 1 + 4 + 7 + 10 + 13.
    await db.rows(
      'ALTER TABLE totals ADD CHECK (key <> 1 OR total <= 35); ALTER TABLE numbers ADD CHECK (n <> 6)',
    )
    const app = sums(db, source)
    expect(await replay(app)).toMatchObject({ passed: 6, failed: 2 })
    expect((await lettersOf(app).list()).letters).toMatchObject([
      { offset: 5n, stage: 'output', operator: 'numbers', error: expect.stringContaining('numbers_n_check') },
      { offset: 15n, stage: 'output', operator: 'totals', error: expect.stringContaining('totals_check') },
    ])
    await expectOnce(
      db,
      upTo(15).filter((n) => n !== 6),
    )
  })

  test('gives no effect to a letter that is deleted while its batch is under way', async ({ db }) => {
    const source = await withLetters(db, 4)
    const app = sums(db, source)
    app.numbers.to(sql('meddle', () => db.rows('DELETE FROM onceward.dead_letters WHERE record_offset = 1')))
    await replay(app)
    await expectOnce(db, [1, 3, 4])
  })

  test('repeats a batch for an idempotent output with the same key, time and items', async ({ db }) => {
    const source = await withLetters(db, 20)
    const proxy = await startPostgresProxy(db.url)
    onTestFinished(proxy.close)
    const calls = []
    const build = (options) => {
      const app = sums(db, source, options)
      app.numbers.foreachBatch('target', (numbers, { key, time }) => calls.push({ key, time, numbers }))
      return app
    }
    proxy.atNextCommit((link) => link.cut())
    const dying = build({ url: proxy.url, limits: { maxRecords: 4 }, retry: { giveUpAfter: '0s' } })
    expect((await failureOf(replay(dying))).code).toBe('GAVE_UP')
    expect((await lettersOf(dying).drop()).warnings.join()).toContain('may already have seen 4 letters')

    // An ordinary run, with other limits and with new input, finishes the replay first.
    source.push([21])
    await build().drain()
    expect(calls.map(({ numbers }) => numbers)).toEqual([
      [2, 4, 6, 8],
      [2, 4, 6, 8],
      [10, 12, 14, 16, 18, 20],
      [21],
    ])
    expect(calls[1]).toEqual(calls[0])
    expect(new Set(calls.map(({ key }) => key)).size).toBe(3)
    await expectOnce(db, upTo(21))
  })

  test('does not take the pipeline from a worker that it took for gone', async ({ db }) => {
    const source = await withLetters(db, 4)
    const worker = sums(db, source)
    let thaw
    const frozen = new Promise((resolve) => {
      thaw = resolve
    })
    let isFrozen = false
    const freeze = () => {
      isFrozen = true
      return frozen
    }
    worker.numbers.foreachBatch('slow', freeze, { idempotent: false })
    // Its signs of life are refused.
    await db.rows('ALTER TABLE onceward.workers ADD CHECK (false) NOT VALID')
    const run = await worker.start()
    source.push([5])
    await until(() => isFrozen)

    expect(await replay(sums(db, source))).toMatchObject({ passed: 2, ranHere: true })
    thaw()
    await Promise.race([run.done, until(() => db.number('SELECT count(*) FROM numbers WHERE n = 5'))])
    await expectOnce(db, upTo(5))
  })

  test('leaves out letters that would count twice or have no source, and says why', async ({ db }) => {
    const source = await withLetters(db, 10)
    await db.rows(`
      UPDATE onceward.dead_letters SET generation = 0 WHERE record_offset = 1;
      UPDATE onceward.dead_letters SET source = 'gone' WHERE record_offset = 3;
      UPDATE onceward.offsets SET next_offset = 7`)
    const { apply, ...preview } = await lettersOf(sums(db, source)).replay()
    expect(preview).toMatchObject({ effects: ['Replay 1 dead letter of items.'], letters: 1, skipped: 4 })
    expect(preview.warnings.join('\n')).toMatch(
      /1 letter from before a reset.*\n.*2 letters .* twice.*\n.*1 letter from a source/,
    )
    expect(await letterCount(db)).toBe(5)
    await apply()
    await expectOnce(db, [1, 3, 5, 6, 7, 9])
  })

  test('waits out a pause, takes filters, and can be called off', async ({ db }) => {
    const app = sums(db, await withLetters(db, 8))
    const letters = lettersOf(app)
    await manage(app.pipeline).pause()
    for (const filter of [{ stage: 'decode' }, { operator: 'total' }, { topic: 'other' }, { ids: [] }])
      expect((await letters.replay(filter)).effects).toEqual([])
    const filter = { stage: 'process', operator: 'map#3', topic: 'items', ids: [1n, 2n, 3n] }
    expect(await replay(app, filter)).toEqual({
      passed: 0,
      failed: 0,
      waiting: 3,
      cancelled: 0,
      ranHere: false,
    })
    await (await letters.cancelReplay({ ids: [1n] })).apply()
    await (await letters.drop({ ids: [2n] })).apply()
    await manage(app.pipeline).resume()
    await app.drain()
    await expectOnce(db, [1, 3, 5, 6, 7])
    expect(await letters.list({ limit: 1 })).toMatchObject({ total: 2, letters: [{ id: 1n }], next: 1n })
    expect(await letters.list({ after: 1n, limit: 1 })).toMatchObject({ letters: [{ id: 4n }], next: null })
  })

  test('reads a row of a file by the header and the encoding that the file had', async ({ db }) => {
    const path = scratch()
    writeFileSync(join(path, 'a.csv'), Buffer.from('to;from\nBob;Zoë\n', 'latin1'))
    await db.rows('CREATE TABLE seen (path text, line int, value jsonb)')
    const build = (isBad) => {
      const app = testPipeline(db, KEEP)
      const value = csv({ fields: { from: 'text', to: 'text' } })
      app
        .from(directory({ path, encoding: 'latin1', value }))
        .map(refusing(() => isBad))
        .to(table('seen').insert())
      return app
    }
    await build(true).drain()
    expect(await replay(build(false))).toMatchObject({ passed: 1 })
    expect(await db.rows('TABLE seen')).toEqual([
      { path: join(path, 'a.csv'), line: 2, value: { from: 'Zoë', to: 'Bob' } },
    ])
  })
})

describe.runIf(brokers)('a replay of dead letters from Kafka', () => {
  test('leaves out a letter whose record has been read again', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['1', '2', '3', '4'])
    await db.rows(TABLES)
    const records = kafka({ brokers, topics: [topic], value: json(), mirrorGroup: false })
    const source = { ...records, decode: records.decodeValue }
    await sums(db, source, { isBad: (n) => n > 1 }).drain()
    const fixed = sums(db, source)
    for (const to of [2n, 3n]) await (await manage(fixed.pipeline).offsets.set({ to })).apply()
    await fixed.drain()
    // Undoing a later rewind does not undo the reading.
    for (const to of [0n, 4n]) await (await manage(fixed.pipeline).offsets.set({ to })).apply()
    expect(await replay(fixed)).toMatchObject({ passed: 2 })
    await expectOnce(db, [1, 2, 3, 4])
  })

  test('takes the letters of a topic that has been replaced', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['1', '2', '3'])
    await db.rows(TABLES)
    const records = kafka({ brokers, topics: [topic], value: json(), mirrorGroup: false })
    const source = { ...records, decode: records.decodeValue }
    await sums(db, source, { isBad: (n) => n > 1 }).drain()
    await db.rows("UPDATE onceward.offsets SET fingerprint = 'x' || fingerprint")
    const fixed = sums(db, source)
    await (await manage(fixed.pipeline).offsets.set({ to: 1n, onlyFaulty: true })).apply()
    expect(await replay(fixed)).toMatchObject({ passed: 2 })
    await expectOnce(db, [1, 2, 3])
  })

  test('gives the records as they were at first, and publishes files and messages once', async ({
    db,
    cluster,
  }) => {
    const [input, output] = await Promise.all([cluster.createTopic({ partitions: 2 }), cluster.createTopic()])
    await cluster.send(input, [
      {
        partition: 1,
        key: Buffer.from([0, 255]),
        value: '',
        timestamp: '1234',
        headers: { a: ['1', '2'], b: '' },
      },
      { partition: 0, key: '', value: null },
      { partition: 1, key: null, value: Buffer.from([0xc3, 0]) },
    ])
    const root = scratch()
    const build = (seen, isBad) => {
      const app = testPipeline(db, KEEP)
      const places = app
        .from(kafka({ brokers, topics: [input], mirrorGroup: false }))
        .map((record) => {
          seen[`${record.partition}/${record.offset}`] = record
          return refusing(() => isBad)(record)
        })
        .map(({ partition, offset }) => `${partition}/${offset}`)
      places.to(files(root).text())
      places.map((value) => ({ value })).to(toTopic(output, { brokers }))
      return app
    }
    const [first, again] = [{}, {}]
    await build(first, true).drain()
    expect(await replay(build(again, false))).toMatchObject({ passed: 3 })
    expect(again).toEqual(first)
    expect(again['1/0'].headers).toHaveLength(3)

    const published = readdirSync(root).filter((name) => !name.startsWith('.'))
    expect(published.map((name) => readFileSync(join(root, name), 'utf8'))).toEqual(['0/0\n1/0\n1/1\n'])
    const messages = []
    const reader = testPipeline(db, { name: 'reader' })
    reader
      .from(kafka({ brokers, topics: [output], mirrorGroup: false }))
      .foreachBatch('seen', (records) => messages.push(...records.map(({ value }) => String(value))))
    await reader.drain()
    expect(messages.join().replaceAll('"', '')).toBe('0/0,1/0,1/1')
  })

  test.for([
    ['on a single worker', {}, 'before'],
    ['before the shuffle of a group', { workers: 1 }, 'before'],
    ['behind the shuffle of a group', { workers: 1 }, 'behind'],
  ])(
    '%s, keeps the letter of a closed window and moves no watermark',
    async ([, mode, failsAt], { db, cluster }) => {
      const topic = await cluster.createTopic()
      await db.rows('CREATE TABLE windows (start int, sum int)')
      let isBad = ({ bad }) => bad
      const fail = refusing((event) => isBad(event))
      const app = testPipeline(db, KEEP)
      app
        .from(kafka({ brokers, topics: [topic], value: json(), mirrorGroup: false }))
        .values()
        .map((event) => (failsAt === 'before' || event.ahead ? fail(event) : event))
        .eventTime('time', { time: ({ second }) => second * 1000, idleAfter: false })
        .keyBy(() => 'all')
        .eventWindow(
          'sums',
          { initial: () => 0, add: (sum, event) => sum + fail(event).n },
          { tumbling: '10s' },
        )
        .map(({ start, value }) => ({ start: start.getTime() / 1000, sum: value }))
        .to(table('windows').insert())
      const send = (...events) =>
        cluster.send(
          topic,
          events.map((event) => JSON.stringify(event)),
        )
      const windows = async (count) => {
        await until(async () => (await db.number('SELECT count(*) FROM windows')) >= count)
        return db.rows('SELECT * FROM windows ORDER BY start')
      }
      await send(
        { second: 1, n: 1 },
        { second: 2, n: 2, bad: true },
        { second: 11, n: 4 },
        { second: 12, n: 8, bad: true },
        { second: 99, n: 16, bad: true, ahead: true },
      )
      await app.start(mode)
      await windows(1)
      const { letters } = await lettersOf(app).list()
      expect(letters.filter(({ source }) => source === 'onceward.shuffle')).toHaveLength(
        failsAt === 'behind' ? 2 : 0,
      )

      isBad = () => false
      // A letter from before the shuffle passes there, and its item becomes a letter behind it.
      const crossing = mode.workers && failsAt === 'before' ? 1 : 0
      expect((await lettersOf(app).replay()).warnings.join()).toContain('late by now for sums')
      expect(await replay(app)).toEqual({
        passed: 2 + crossing,
        failed: 1 - crossing,
        waiting: 0,
        cancelled: 0,
        ranHere: false,
      })
      await send({ second: 13, n: 32 }, { second: 21, n: 0 })
      expect(await windows(2)).toEqual([
        { start: 0, sum: 1 },
        { start: 10, sum: 44 },
      ])
      expect((await lettersOf(app).list()).letters).toMatchObject([
        { error: expect.stringContaining("too late for 'sums'") },
      ])
    },
  )
})
