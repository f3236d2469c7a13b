import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js'
import { createDatabase, uniqueName } from '../support/database.js'
import { CONTENDERS } from './contenders.js'
import { TABLES } from './payments.js'
import { startProcesses } from './processes.js'

const POLL_MS = 50
const COMMIT_MS = 2000

// kafkajs spins a timer on idle connections. In this process, that would take CPU from the contender.
const { scheduleCheckPendingRequests } = RequestQueue.prototype
RequestQueue.prototype.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) scheduleCheckPendingRequests.call(this)
}

function jdbcUrl(databaseUrl) {
  const { host, pathname, username, password } = new URL(databaseUrl)
  return `jdbc:postgresql://${host}${pathname}?user=${username}&password=${password}`
}

async function groupProgress({ admin }, groupId) {
  const topics = await admin.fetchOffsets({ groupId }).catch((error) => {
    // A new cluster elects its coordinators when the first group asks for one.
    if (/COORDINATOR|GROUP_LOAD/.test(error.type)) return []
    throw error
  })
  return topics
    .flatMap(({ partitions }) => partitions)
    .reduce((sum, { offset }) => sum + Math.max(0, offset), 0)
}

/**
 * Starts a contender on an empty database and folder, hands the run to `work`, and removes it all afterwards.
 * `onCommit` is told how many records are committed, and how many seconds after the launch.
 */
export async function withContender(bench, entry, { input, tables = '', limitSeconds, onCommit }, work) {
  const { services, cluster, scale } = bench
  const contender = CONTENDERS[entry.contender]
  const installed = await bench.install(entry.contender)
  const db = await createDatabase(services.databaseUrl)
  const folder = mkdtempSync(join(tmpdir(), 'onceward-bench-'))
  const env = {
    ...process.env,
    ...entry.env,
    KAFKA_BROKERS: services.brokers,
    DATABASE_URL: db.url,
    JDBC_URL: jdbcUrl(db.url),
    TOPIC: input.topic,
    GROUP: uniqueName('bench'),
    JOB: entry.job,
    STATE: entry.largeState ? 'large' : 'small',
    OUTPUT_DIR: join(folder, 'output'),
    BATCH_SCALE: Math.min(1, scale),
    COMMIT_MS: Math.max(200, Math.round(COMMIT_MS * Math.min(1, scale))),
  }
  const context = { installed, db, folder, env, input, cluster }
  let processes
  try {
    await db.rows(`${TABLES}; ${tables}`)
    const launch = await contender.launch(context)
    await db.rows('CHECKPOINT')
    const launchedAt = performance.now()
    const seconds = () => (performance.now() - launchedAt) / 1000
    let committed = -1
    const advance = (records) => {
      if (!(records > committed)) return
      committed = records
      onCommit?.({ records, seconds: seconds() }, processes)
    }
    processes = startProcesses(launch, { cwd: folder, env: { ...env, ...launch.env } }, (line) =>
      advance(Number(/^committed (\d+)$/.exec(line)?.[1])),
    )
    const throwIfFailed = () => {
      processes.throwIfEnded()
      if (seconds() > limitSeconds)
        throw new Error(
          `It had committed ${Math.max(0, committed)} records at the limit of ${limitSeconds} s`,
        )
    }
    return await work({
      db,
      outputFolder: env.OUTPUT_DIR,
      usage: processes.usage,
      throwIfFailed,
      async untilCommitted(records) {
        while (committed < records) {
          throwIfFailed()
          await sleep(POLL_MS)
          if (contender.commitsToGroup) advance((await groupProgress(cluster, env.GROUP)) || Number.NaN)
        }
      },
      afterwards: () => contender.afterwards?.(context),
    })
  } finally {
    await processes?.stop()
    await db.drop()
    rmSync(folder, { recursive: true })
    for (const topic of await cluster.admin.listTopics())
      if (topic.includes(env.GROUP)) await cluster.deleteTopic(topic)
  }
}
