import { setTimeout as sleep } from 'node:timers/promises'
import { createDatabase } from '../support/database.js'
import { watchSnapshots } from '../support/ledger-oracle.js'
import { startPostgresProxy } from '../support/proxy.js'
import { seededRandom } from '../support/random.js'
import { replicasInSync, withCluster } from './arena.js'
import { Failovers } from './failovers.js'
import { FAULTS, faultPlan } from './faults.js'
import { Fleet } from './fleet.js'
import { Load } from './load.js'
import { MERGE_FAULTS } from './merge-faults.js'
import { ShopPayments } from './oracle.js'
import { createOutputs, REPEATS } from './outputs.js'
import { Replays } from './replays.js'
import { QUIET_FAILOVERS, REPLICATION_FAULTS } from './replication-faults.js'
import { createSwitches } from './switches.js'
import { within } from './within.js'
import { CLOCK_FAULTS, REPLAY_FAULTS } from './worker-faults.js'
import { WriteTrap } from './write-trap.js'

const PARTITIONS = 8

export const ALL_FAULTS = {
  ...FAULTS,
  ...REPLAY_FAULTS,
  ...REPLICATION_FAULTS,
  ...CLOCK_FAULTS,
  ...MERGE_FAULTS,
}

/** Tables must be exact in every mode. `mayRepeat` lists the counts of files and the topic that need not be 0. */
export const REPLICATION_MODES = {
  sync: { isSynchronous: true },
  async: { mayRepeat: REPEATS },
  'async-held': { env: { WAIT_FOR_REPLICAS: '1' } },
}

/** A broken store meets the faults that its missing safeguard is for. */
const KINDS_FOR_VARIANT = {
  'offsets-apart': ['SIGKILL'],
  'no-fence': ['duplicate worker'],
  'no-counter': Object.keys(QUIET_FAILOVERS),
}

/** Injects faults under live load until `enough(faults)`, or until a snapshot is inconsistent or a worker fails. */
export async function runChaos(
  arena,
  {
    seed,
    enough,
    replication = 'async',
    variant = '',
    kinds = KINDS_FOR_VARIANT[variant] ?? Object.keys(ALL_FAULTS),
  },
) {
  const { isSynchronous = false, mayRepeat = [], env } = REPLICATION_MODES[replication]
  const world = await createWorld(arena, { seed, isSynchronous, variant, env })
  const { db, payments, fleet, outputs, failovers, replays } = world
  // That store is wrong only between its two transactions.
  const watcher = watchSnapshots(db, payments, variant === 'offsets-apart' ? 10 : 150)
  const hasFailed = () => watcher.result.inconsistent.length + fleet.crashes.length > 0
  const chosen = Object.fromEntries(kinds.map((kind) => [kind, ALL_FAULTS[kind]]))
  const faultsByKind = {}
  let faults = 0
  let lastFault
  try {
    for (const kind of faultPlan(chosen, world.random)) {
      // Each fault hits a worker that has just shown that it works.
      const worker = await fleet.nextCommit().catch(rethrowUnless(hasFailed))
      if (enough(faults) || hasFailed()) break
      await sleep(world.random.below(40))
      lastFault = kind
      await chosen[kind].inject(world, worker).catch(rethrowUnless(hasFailed))
      faultsByKind[kind] = (faultsByKind[kind] ?? 0) + 1
      faults++
    }
    await finish(world, hasFailed)
    const { snapshots, inconsistent } = await watcher.stop()
    const audit = { ...(await payments.audit(db)), ...(await outputs?.audit(payments)) }
    const wrong = Object.entries(audit).filter(([name, count]) => count !== 0 && !mayRepeat.includes(name))
    const passed = wrong.length === 0 && snapshots > 0 && !hasFailed()
    return {
      passed,
      faults,
      faultsByKind,
      ...(hasFailed() && { lastFault }),
      ...failovers.counts,
      records: payments.count,
      replayedLetters: replays.passed,
      ...audit,
      snapshots,
      inconsistent,
      crashes: fleet.crashes,
    }
  } finally {
    await Promise.allSettled([watcher.stop(), world.close()])
  }
}

const rethrowUnless = (isReported) => (error) => {
  if (!isReported()) throw error
}

/** What faults act on. */
async function createWorld({ kafka, postgres, java }, { seed, isSynchronous, variant, env }) {
  await postgres.setSynchronous(isSynchronous)
  const payments = new ShopPayments(seededRandom(seed + 1), PARTITIONS)
  const topic = await withCluster(kafka.brokers, (cluster) => cluster.createTopic({ partitions: PARTITIONS }))
  const db = await createDatabase(postgres.databaseUrl)
  const outputs = variant ? undefined : await createOutputs(kafka.brokers, java)
  const trap = new WriteTrap()
  const proxy = await startPostgresProxy(db.url, trap.see)
  const switches = createSwitches()
  const fleet = await Fleet.of({
    KAFKA_BROKERS: kafka.brokers,
    DATABASE_URL: proxy.url,
    TOPIC: topic,
    VARIANT: variant,
    SWITCHES: switches.folder,
    ...outputs?.env,
    ...env,
  })
  const load = new Load(java, topic, payments)
  const world = { kafka, postgres, isSynchronous, db, proxy, trap, fleet, switches, payments, load, outputs }
  return Object.assign(world, {
    random: seededRandom(seed),
    failovers: new Failovers(world),
    replays: new Replays(world),
    replicasInSync: () => replicasInSync(kafka.brokers, topic),
    async close() {
      await Promise.allSettled([load.stop(), fleet.killAll()])
      proxy.close()
      outputs?.remove()
      switches.remove()
      await db.drop()
      await postgres.setSynchronous(false)
    },
  })
}

/** Lets every payment take all its effects: the last window, the timers, the held payments and the outbox. */
async function finish(world, hasFailed) {
  const { load, payments, fleet, replays, db } = world
  await Promise.all([load.stop(), world.brokerBack])
  await load.send(payments.endWindow())
  const hasCrashed = () => fleet.crashes.length > 0
  const runUntil = (limitMs, probe) =>
    within(limitMs, () =>
      fleet
        .nextCommit()
        .then(probe, rethrowUnless(hasCrashed))
        .then((isMet) => isMet || hasCrashed()),
    )
  // A broken store may have set offsets back for good.
  await runUntil(hasFailed() ? 5000 : 120_000, () => payments.areAllRead(db))
  await replays.complete(2)
  const isClean = async () => Object.values(await payments.audit(db)).every((count) => count === 0)
  await runUntil(hasFailed() ? 1000 : 30_000, isClean)
  await fleet.killAll()
  await fleet.start(['--drain']).exited
}
