import { setTimeout as sleep } from 'node:timers/promises'
import { startKafka, startPostgres } from '@onceward/dev-services'
import { connectCluster } from '../support/cluster.js'
import { createDatabase } from '../support/database.js'
import { startJavaClient } from '../support/java-client.js'
import { Payments, watchSnapshots } from '../support/ledger-oracle.js'
import { startPostgresProxy } from '../support/proxy.js'
import { seededRandom } from '../support/random.js'
import { until } from '../support/until.js'
import { FAULTS, faultPlan } from './faults.js'
import { Fleet } from './fleet.js'

const PARTITIONS = 8
const TABLES = `
  CREATE TABLE ledger_entries (id text, account text, cents bigint);
  CREATE TABLE ledger_balances (account text PRIMARY KEY, cents bigint)`

/** Services of its own, since a chaos run crashes them. */
export async function startArena() {
  const [kafka, postgres] = await Promise.all([startKafka({ nodes: 3 }), startPostgres()])
  const java = await startJavaClient(kafka.brokers)
  const stop = () => Promise.all([java.stop(), kafka.stop(), postgres.stop()])
  return { kafka, postgres, java, stop }
}

/** The Java producer is idempotent and waits out a broker's absence, so the topic holds what was counted. */
function startLoad(java, topic, payments) {
  let sending = true
  const done = (async () => {
    while (sending) {
      await java.send(topic, payments.next(10), { 'delivery.timeout.ms': 600_000, 'linger.ms': 0 })
      await sleep(10)
    }
  })()
  return () => {
    sending = false
    return done
  }
}

async function withCluster(brokers, work) {
  const cluster = connectCluster(brokers)
  return work(cluster).finally(() => cluster.close())
}

function replicasInSync(brokers, topic) {
  const inSync = async ({ admin }) => {
    const { topics } = await admin.fetchTopicMetadata({ topics: [topic] })
    return topics[0].partitions.every(({ isr }) => isr.length === 3)
  }
  return until(() => withCluster(brokers, inSync).catch(() => false), { everyMs: 500, limitMs: 180_000 })
}

/** Injects faults under live load until `enough(faults)`, or until a snapshot is inconsistent. */
export async function runChaos({ kafka, postgres, java }, { seed, enough, variant = '' }) {
  const random = seededRandom(seed)
  const payments = new Payments(seededRandom(seed + 1), PARTITIONS)
  const topic = await withCluster(kafka.brokers, (cluster) => cluster.createTopic({ partitions: PARTITIONS }))
  const db = await createDatabase(postgres.databaseUrl)
  await db.rows(TABLES)
  const proxy = await startPostgresProxy(db.url)
  const fleet = new Fleet({
    KAFKA_BROKERS: kafka.brokers,
    DATABASE_URL: proxy.url,
    TOPIC: topic,
    VARIANT: variant,
  })
  const world = {
    kafka,
    postgres,
    proxy,
    fleet,
    random,
    replicasInSync: () => replicasInSync(kafka.brokers, topic),
  }

  const stopLoad = startLoad(java, topic, payments)
  const watcher = watchSnapshots(db, payments, variant ? 10 : 150)
  const faultsByKind = {}
  let faults = 0
  try {
    for (const kind of faultPlan(random)) {
      if (enough(faults) || watcher.result.inconsistent.length > 0) break
      // Each fault hits a worker that has just shown that it works.
      const worker = await fleet.nextCommit()
      await sleep(random.below(40))
      await FAULTS[kind].inject(world, worker)
      faultsByKind[kind] = (faultsByKind[kind] ?? 0) + 1
      faults++
    }
    await Promise.all([stopLoad(), world.brokerBack, fleet.killAll()])
    await fleet.start(['--drain']).exited
    const { snapshots, inconsistent } = await watcher.stop()
    const audit = await payments.audit(db)
    const passed =
      inconsistent.length + fleet.crashes.length + audit.lost + audit.duplicated + audit.wrongBalances === 0
    return {
      passed,
      faults,
      faultsByKind,
      records: payments.count,
      ...audit,
      snapshots,
      inconsistent,
      crashes: fleet.crashes,
    }
  } finally {
    await Promise.allSettled([stopLoad(), watcher.stop(), fleet.killAll()])
    proxy.close()
    await db.drop()
  }
}
