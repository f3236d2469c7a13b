import { hostname } from 'node:os'
import { TransientError, text } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { overviewOf } from '@onceward/state-store/internal'
import { describe, expect, onTestFinished } from 'vitest'
import { uniqueName } from '../../support/database.js'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { claimRequest, sessionOf } from '../../support/store-port.js'
import { totals } from '../../support/totals.js'
import { until } from '../../support/until.js'

function watch(url, options) {
  const overview = overviewOf(postgresStore(url, options))
  onTestFinished(() => overview.close())
  const inState = (state) =>
    until(async () => {
      const found = await overview.pipeline('test')
      return found?.diagnosis.state === state && found
    })
  return { overview, inState }
}

test('the database alone tells the states of a worker apart', async ({ db }) => {
  const storeOptions = { schema: 'Other-schema' }
  const { overview, inState } = watch(db.url, storeOptions)
  expect(await overview.pipelines()).toEqual([])
  expect(await db.number(`SELECT count(*) FROM pg_namespace WHERE nspname = 'Other-schema'`)).toBe(0)

  let trouble
  const job = totals(db, { storeOptions })
  job.numbers
    .map((n) => (trouble ? trouble() : n))
    .filter(() => false)
    .print()
  const run = await job.start()
  expect((await inState('idle')).workers).toMatchObject([
    { host: hostname(), pid: process.pid, partitions: 1 },
  ])

  trouble = () => {
    throw new TransientError('No \0 answer')
  }
  job.send(10)
  const failing = await inState('failing')
  expect([failing.lag, failing.diagnosis.sentence]).toEqual([
    10,
    expect.stringContaining('No \\u0000 answer'),
  ])
  trouble = undefined
  const { nodes, state } = await inState('running')
  expect(nodes.flatMap(({ count }) => count ?? [])).toEqual([10, 3, 10, 3, 0])
  expect(nodes.at(-2).paths).toMatchObject([{ guarantee: 'exactly-once' }])
  expect(state).toMatchObject([{ name: 'total', count: 3, estimated: false }])
  await run.stop()
  await inState('stopped')

  trouble = () => JSON.parse('{')
  job.send(1)
  await failureOf(job.drain())
  expect((await inState('failed')).workers[0].error.code).toBe('BAD_RECORD')

  // What a SIGKILL leaves, a minute later.
  await db.rows(`UPDATE "Other-schema".workers SET state = 'running',
    started_at = started_at - interval '1 min', seen_at = seen_at - interval '1 min'`)
  expect((await inState('dead')).liveWorkers).toBe(0)
})

describe.runIf(brokers)('with Kafka', () => {
  test('every partition with a backlog has its lag stored, read or not', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 3 })
    const records = [0, 0, 1, 1, 1, 2, 2, 2, 2].map((partition) => ({ partition, value: 'x' }))
    await cluster.send(topic, records)
    const job = testPipeline(db, { limits: { maxRecords: 1 } })
    let seen = 0
    job
      .from(kafka({ brokers, topics: [topic], startAt: 'earliest', value: text() }))
      .filter(() => ++seen > 1 && JSON.parse('{'))
      .print()
    await failureOf(job.drain())
    const { lag, partitions, batches } = await watch(db.url).overview.pipeline('test')
    expect([lag, batches.map((batch) => batch.lag)]).toEqual([8, [8]])
    expect(partitions.map(({ end }) => end).sort()).toEqual(['2', '3', '4'])
  })
})

test('a role that may only read gets bounded answers from large tables', async ({ db }) => {
  const job = totals(db)
  job.send(1)
  await job.drain()
  const role = uniqueName('reader')
  await db.rows(`
    INSERT INTO onceward.state (operator_id, key_hash, version, key, value)
      SELECT id, 0, 1, 'k' || n, 'v' FROM onceward.operators, generate_series(1, 20000) AS n;
    INSERT INTO onceward.dead_letters (pipeline, generation, source, topic, partition, record_offset, timestamp_ms,
        header_names, header_values, stage, operator, error, key, value)
      SELECT 'test', 1, 's', 't', 0, 9007199254740993 + n, 0, '{}', '{}', 'decode', 's', 'e', '\\xff00',
        convert_to(repeat('€', CASE n WHEN 20000 THEN 5000 ELSE 1 END), 'UTF8')
      FROM generate_series(1, 20000) AS n;
    ANALYZE onceward.state, onceward.dead_letters;
    CREATE ROLE ${role} LOGIN PASSWORD 'secret';
    GRANT USAGE ON SCHEMA onceward TO ${role};
    GRANT SELECT ON ALL TABLES IN SCHEMA onceward TO ${role}`)
  const { overview } = watch(Object.assign(new URL(db.url), { username: role, password: 'secret' }).href)
  const { state, deadLetters } = await overview
    .pipeline('test')
    .finally(() => db.rows(`DROP OWNED BY ${role}; DROP ROLE ${role}`))
  expect(state).toMatchObject([{ count: 20_001, estimated: true }])
  expect(deadLetters).toMatchObject({ count: 20_000, estimated: true, newest: { length: 20 } })
  expect(deadLetters.newest[0]).toMatchObject({
    offset: '9007199254760993',
    key: { text: 'ff00', encoding: 'hex', cut: false },
    value: { text: '€'.repeat(333), bytes: 15_000, cut: true },
  })
})

test("a partition's known end leaves its offset and plan alone, and goes with the claim", async ({ db }) => {
  const session = sessionOf(postgresStore(db.url))
  const lane = { source: 's', topic: 't', partition: 0 }
  const startPositions = [{ ...lane, offset: 2n, fingerprint: 'f' }]
  const claim = () => session.claim(claimRequest({ startPositions }))
  await session.inspect()
  const lease = await claim()
  const pinned = { until: 5n, time: 1, caughtUp: false, isRegular: true }
  await lease.pin([{ ...lane, pinned }])
  await lease.commit({
    ...{ positions: [], state: [], deadLetters: [], gaps: [], outbox: [], unpins: [] },
    ...{ records: 0, shuffled: 0, bytes: 0, lateRecords: 0 },
    batch: { time: 0, ranges: [] },
    timing: { schedulingDelayMs: 0, readMs: 0, processMs: 0 },
    measures: { ends: [{ ...lane, end: 9n }] },
    writeOutputs() {},
  })
  const { overview } = watch(db.url)
  expect((await overview.pipeline('test')).lag).toBe(7)
  expect((await claim()).positions).toMatchObject([{ ...startPositions[0], pinned }])
  expect((await overview.pipeline('test')).lag).toBe(0)
})

test('the rows of workers that are gone do not pile up', async ({ db }) => {
  await totals(db).drain()
  await db.rows(`
    INSERT INTO onceward.workers (pipeline, id, host, pid, state, stalled_ms, outbox_stalled_ms, lag, seen_at)
    SELECT 'test', gen_random_uuid(), 'h', n, 'running', 0, 0, 0, now() - interval '1 hour' FROM generate_series(1, 30) AS n`)
  await totals(db).drain()
  expect(await db.number('SELECT count(*) FROM onceward.workers')).toBe(11)
})
