import { setTimeout as sleep } from 'node:timers/promises'
import { createDatabase } from '../../support/database.js'
import { watchSnapshots } from '../../support/ledger-oracle.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { seededRandom } from '../../support/random.js'
import { until } from '../../support/until.js'
import { replicasInSync, withCluster } from '../arena.js'
import { differences } from '../differences.js'
import { Failovers } from '../failovers.js'
import { faultPlan } from '../faults.js'
import { Fleet } from '../fleet.js'
import { Load } from '../load.js'
import { MERGE_FAULTS } from '../merge-faults.js'
import { createOutputs } from '../outputs.js'
import { WriteTrap } from '../write-trap.js'
import { APPS } from './apps.js'
import { GROUP_FAULTS, NETWORK_FAULTS } from './faults.js'
import { startHost } from './namespace.js'

const PARTITIONS = 6
const WORKERS = 3

export const ALL_GROUP_FAULTS = { ...GROUP_FAULTS, ...MERGE_FAULTS }

/** Resolves when every partition, of the input and of the shuffle, has moved on twice. */
async function everyPartitionMoves(db, fleet) {
  const offsets = () =>
    db.column('SELECT next_offset FROM onceward.offsets ORDER BY source, partition').catch(() => [])
  // The first move may be a commit that was under way.
  for (const _ of [1, 2]) {
    const before = await until(async () => {
      const found = await offsets()
      return found.length > 0 && found
    })
    const haveMoved = async () => {
      if (fleet.crashes.length > 0) throw new Error(`A worker failed: ${fleet.crashes[0]}`)
      const now = await offsets()
      return before.every((offset, index) => Number(now[index]) > Number(offset))
    }
    await until(haveMoved, { everyMs: 50, limitMs: 180_000 })
  }
}

/** Runs an app on a group under faults, and then on one worker in another database, and compares the tables. */
export async function runGroupChaos(
  { kafka, postgres, java },
  { seed, enough, app, namespaces = false, kinds },
) {
  // A group stops after a failover that loses commits, so only synchronous ones are injected.
  await postgres.setSynchronous(true)
  const { file, input: inputOf, rows, hasOutputs } = APPS[app]
  const random = seededRandom(seed)
  const input = inputOf(seededRandom(seed + 1), PARTITIONS)
  const topic = await withCluster(kafka.brokers, (cluster) => cluster.createTopic({ partitions: PARTITIONS }))
  const [db, reference] = [
    await createDatabase(postgres.databaseUrl),
    await createDatabase(postgres.databaseUrl),
  ]
  const trap = new WriteTrap()
  const proxy = await startPostgresProxy(db.url, trap.see)
  const outputs = hasOutputs && (await createOutputs(kafka.brokers, java))
  const fleetOn = (url, env) =>
    Fleet.of(
      { KAFKA_BROKERS: kafka.brokers, DATABASE_URL: url, TOPIC: topic, ...env },
      { file: 'test/chaos/group/pipeline.js', appFile: file, flags: ['--workers', '1'] },
    )
  const [fleet, alone] = [await fleetOn(proxy.url, outputs?.env), await fleetOn(reference.url)]
  const ports = {
    kafka: kafka.brokers.split(',').map((broker) => Number(broker.split(':')[1])),
    postgres: [Number(new URL(proxy.url).port)],
  }
  const hostsStopped = []
  const startWorker = async () => {
    const host = namespaces ? await startHost([...ports.kafka, ...ports.postgres]) : undefined
    const worker = Object.assign(fleet.start(undefined, host?.launcher), { host })
    hostsStopped.push(worker.exited.then(host?.stop))
    return worker
  }
  const progress = () => everyPartitionMoves(db, fleet)
  const world = {
    kafka,
    postgres,
    db,
    proxy,
    trap,
    fleet,
    random,
    ports,
    startWorker,
    progress,
    isSynchronous: true,
  }
  world.failovers = new Failovers(world)
  world.replicasInSync = () => replicasInSync(kafka.brokers, topic)

  const load = new Load(java, topic, input)
  const watcher = input.payments && watchSnapshots(db, input.payments, 150)
  const possible = { ...(namespaces && NETWORK_FAULTS), ...ALL_GROUP_FAULTS }
  const chosen = kinds ? Object.fromEntries(kinds.map((kind) => [kind, possible[kind]])) : possible
  const faultsByKind = {}
  let faults = 0
  try {
    for (const kind of faultPlan(chosen, random)) {
      if (enough(faults)) break
      while (fleet.running.length < WORKERS) await startWorker()
      await progress()
      const victim = random.pick(fleet.running)
      const worker = await fleet.nextCommit((each) => each === victim)
      await sleep(random.below(40))
      await chosen[kind].inject(world, worker)
      faultsByKind[kind] = (faultsByKind[kind] ?? 0) + 1
      faults++
    }
    await Promise.all([load.stop(), world.brokerBack, fleet.killAll()])
    if (input.last().length > 0) await java.send(topic, input.last())
    await Promise.all([
      fleet.start(['--drain', '--workers', String(WORKERS)]).exited,
      alone.start(['--drain']).exited,
    ])

    const { inconsistent = [] } = (await watcher?.stop()) ?? {}
    const found = await db.column(rows)
    const wrongRows = differences(found, input.expected())
    const rowsUnlikeOneWorker = differences(found, await reference.column(rows))
    const audit = (await outputs?.audit(input.payments)) ?? {}
    const crashes = [...fleet.crashes, ...alone.crashes]
    return {
      passed: [
        wrongRows,
        rowsUnlikeOneWorker,
        inconsistent.length,
        crashes.length,
        ...Object.values(audit),
      ].every((count) => count === 0),
      faults,
      faultsByKind,
      realFailovers: world.failovers.counts.realFailovers,
      records: await reference.number('SELECT sum(next_offset) FROM onceward.offsets'),
      rows: found.length,
      wrongRows,
      rowsUnlikeOneWorker,
      ...audit,
      inconsistent,
      crashes,
    }
  } finally {
    await Promise.allSettled([
      load.stop(),
      watcher?.stop(),
      fleet.killAll(),
      alone.killAll(),
      ...hostsStopped,
    ])
    proxy.close()
    outputs?.remove()
    await Promise.all([db.drop(), reference.drop()])
    await postgres.setSynchronous(false)
  }
}
