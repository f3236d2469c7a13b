// What several workers cost and gain. Each measure returns numbers by label, of which the median is reported.
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { createDatabase } from '../../support/database.js'
import { range } from '../../support/items.js'
import { until } from '../../support/until.js'
import { onceward, repositoryPath } from '../../support/worker.js'
import { checkBalances, loadPayments, TABLES } from '../payments.js'
import { sums } from './sums.js'

async function withDatabase({ databaseUrl }, work) {
  const db = await createDatabase(databaseUrl)
  await db.rows(TABLES)
  return work(db).finally(() => db.drop())
}

const startWorker = ({ brokers }, db, topic, flags, env) =>
  onceward(['run', repositoryPath('test/bench/scaling/pipeline.js'), ...flags], {
    KAFKA_BROKERS: brokers,
    DATABASE_URL: db.url,
    TOPIC: topic,
    ...env,
  })

const LONGEST_PAUSE = `
  SELECT 1000 * extract(epoch FROM max(pause)) FROM (
    SELECT committed_at, committed_at - lag(committed_at) OVER (PARTITION BY source, partition ORDER BY id) AS pause
    FROM onceward.batches, jsonb_to_recordset(ranges) AS (source text, partition int)
  ) AS commits WHERE committed_at > $1`

export async function handOver(services, { cluster }, runs) {
  const topic = await cluster.createTopic({ partitions: 8 })
  let sending = true
  const load = (async () => {
    for (; sending; await sleep(10)) {
      const payment = (index) => JSON.stringify({ id: 'p', account: `a${index}`, cents: 1 })
      await cluster.send(
        topic,
        range(80, (index) => ({ partition: index % 8, value: payment(index) })),
      )
    }
  })()
  const results = await withDatabase(services, async (db) => {
    const start = () => startWorker(services, db, topic, ['--workers', '1'])
    const pauseDuring = async (change) => {
      const [since] = await db.column('SELECT clock_timestamp()')
      await change()
      await sleep(4000)
      return db.number(LONGEST_PAUSE, [since])
    }
    const workers = [start()]
    await until(() => workers[0].commits > 20)
    const measured = []
    for (let round = 0; round < runs; round++) {
      measured.push({
        'Longest pause of a partition when a worker joins, ms': await pauseDuring(() => {
          workers.push(start())
          return until(() => workers[1].commits > 0)
        }),
        'Longest pause of a partition when a worker leaves, ms': await pauseDuring(() =>
          workers.shift().kill('SIGTERM'),
        ),
      })
    }
    await workers[0].kill('SIGTERM')
    return measured
  })
  sending = false
  await load
  return results
}

const FIRST_CLAIM_TO_LAST_COMMIT = `
  SELECT extract(epoch FROM max(committed_at) - min(batch_time)) FROM onceward.batches WHERE records + shuffled > 0`

export async function cpuHeavy(services, tools, runs) {
  const { topic, records, expected } = await loadPayments(tools, { records: 200_000, keys: 10_000 })
  const rate = (flags) =>
    withDatabase(services, async (db) => {
      const worker = startWorker(services, db, topic, ['--drain', ...flags], { HASHES: '300' })
      if ((await worker.exited) !== 0) throw new Error(worker.stderr)
      await checkBalances(db, expected)
      return records / (await db.number(FIRST_CLAIM_TO_LAST_COMMIT))
    })
  const results = []
  for (let round = 0; round < runs; round++) {
    results.push({
      'CPU-heavy on 1 worker, records/s': await rate([]),
      'CPU-heavy on 2 workers, records/s': await rate(['--workers', '2']),
    })
  }
  return results
}

/** What the backends of this database have used so far. It reads Linux's process table. */
async function serverUse(db) {
  const pids = await db.column('SELECT pid FROM pg_stat_activity WHERE datname = current_database()')
  const cpuMs = (pid) => Number(readFileSync(`/proc/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6
  return {
    cpuMs: new Map(pids.map((pid) => [pid, cpuMs(pid)])),
    walBytes: await db.number("SELECT pg_current_wal_insert_lsn() - '0/0'"),
  }
}

/** Batches that each change the same `keys` keys, each a row of state and a row of the user's table. */
async function costOfBatch(services, { cluster }, { keys, batches, workers }) {
  const topic = await cluster.createTopic({ partitions: 8 })
  const payment = (index) => ({
    partition: 0,
    value: JSON.stringify({ id: 'p', account: `account-${index}`, cents: 1 }),
  })
  return withDatabase(services, async (db) => {
    const limits = { maxRecords: Math.max(keys, 500) }
    const app = sums({ brokers: services.brokers, databaseUrl: db.url, topic, limits, backpressure: false })
    let done = 0
    app.on('batch', ({ records, shuffled }) => {
      done += workers ? shuffled : records
    })
    const run = await app.start({ workers })
    const runBatch = async () => {
      const wanted = done + keys
      await cluster.send(topic, range(keys, payment))
      await until(() => done >= wanted, { everyMs: 1 })
    }
    for (const _ of range(3)) await runBatch()
    const before = await serverUse(db)
    for (const _ of range(batches)) await runBatch()
    const after = await serverUse(db)
    await run.stop()
    const cpuMs = [...after.cpuMs].reduce((sum, [pid, ms]) => sum + ms - (before.cpuMs.get(pid) ?? 0), 0)
    return { cpuMs: cpuMs / batches, walBytes: (after.walBytes - before.walBytes) / batches }
  })
}

export async function databaseCost(services, tools, runs) {
  const results = []
  for (let round = 0; round < runs; round++) {
    const result = {}
    for (const [mode, workers] of [['alone'], ['through a shuffle', 1]]) {
      const small = await costOfBatch(services, tools, { keys: 1, batches: 200, workers })
      const large = await costOfBatch(services, tools, { keys: 10_000, batches: 20, workers })
      result[`Database CPU per batch ${mode}, ms`] = small.cpuMs
      result[`WAL per batch ${mode}, bytes`] = small.walBytes
      result[`Database CPU per changed key ${mode}, µs`] = (large.cpuMs - small.cpuMs) / 10
      result[`WAL per changed key ${mode}, bytes`] = (large.walBytes - small.walBytes) / 10_000
    }
    results.push(result)
  }
  return results
}
