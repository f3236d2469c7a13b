import { setTimeout as sleep } from 'node:timers/promises'
import { createDatabase } from '../support/database.js'
import { Payments, watchSnapshots } from '../support/ledger-oracle.js'
import { startPostgresProxy } from '../support/proxy.js'
import { seededRandom } from '../support/random.js'
import { replicasInSync, startLoad, withCluster } from './arena.js'
import { FAULTS, faultPlan } from './faults.js'
import { Fleet } from './fleet.js'
import { createOutputs } from './outputs.js'

const PARTITIONS = 8

/** Injects faults under live load until `enough(faults)`, or until a snapshot is inconsistent. */
export async function runChaos({ kafka, postgres, java }, { seed, enough, variant = '' }) {
  const random = seededRandom(seed)
  const payments = new Payments(seededRandom(seed + 1), PARTITIONS)
  const topic = await withCluster(kafka.brokers, (cluster) => cluster.createTopic({ partitions: PARTITIONS }))
  const db = await createDatabase(postgres.databaseUrl)
  const outputs = variant ? undefined : await createOutputs(kafka.brokers, java)
  const proxy = await startPostgresProxy(db.url)
  const fleet = await Fleet.of({
    KAFKA_BROKERS: kafka.brokers,
    DATABASE_URL: proxy.url,
    TOPIC: topic,
    VARIANT: variant,
    ...outputs?.env,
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
    for (const kind of faultPlan(FAULTS, random)) {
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
    const audit = { ...(await payments.audit(db)), ...(await outputs?.audit(payments)) }
    const passed = [inconsistent.length, fleet.crashes.length, ...Object.values(audit)].every(
      (count) => count === 0,
    )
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
    outputs?.remove()
    await db.drop()
  }
}
