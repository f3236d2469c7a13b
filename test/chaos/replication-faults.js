// Faults of the primary, the replica and the proxy before them. Each ends with a primary, a replica that follows it,
// and a proxy that leads to the primary.
import { setTimeout as sleep } from 'node:timers/promises'
import { queryServer } from './failovers.js'
import { within } from './within.js'

const eitherWay = ({ random }) => random.below(2) === 0

/** While the replica is stalled, a synchronous commit can only be left waiting. */
const commitUnreplicated = ({ fleet, isSynchronous }, count) =>
  fleet.letCommit(count, isSynchronous ? 250 : undefined)

/** Stops the input and waits until all of it is committed, so that no commit during `work` moves an offset. */
async function withNoInput({ load, payments, db }, work) {
  await load.stop()
  await load.send(payments.openWindow())
  await within(10_000, () => payments.areAllRead(db).catch(() => false), 20)
  await work()
  load.start()
}

/**
 * Loses the commit that next inserts into `table`, which `cause` brings about. The worker sleeps through the
 * failover between two commits, so no error tells it that anything has happened.
 */
const losingInsertInto = (table, cause = () => {}) => ({
  weight: 1,
  inject: (world, worker) =>
    withNoInput(world, async () => {
      const { postgres, trap, failovers } = world
      const stalled = trap.atNextInsert(table, postgres.stallReplication)
      const command = await cause(world)
      await stalled
      await commitUnreplicated(world, 1)
      worker.signal('SIGSTOP')
      await command?.kill('SIGKILL')
      await failovers.run({ hold: true, onPromoted: () => worker.signal('SIGCONT') })
    }),
})

const endWindow = async ({ load, payments }) => void (await load.send(payments.endWindow()))

// A pool opens a connection only when it lacks one.
const END_SPARE_CONNECTIONS = `
  SELECT pg_terminate_backend(pid) FROM (
    SELECT pid FROM pg_stat_activity WHERE application_name = 'onceward' AND state = 'idle'
    ORDER BY state_change DESC OFFSET 1
  ) AS spare`

/**
 * New connections reach a replica that shows an old state, while an old one stays with the primary. Under load, a write
 * soon fails on the replica. With little input, a worker has time to act on what it reads there, such as the outbox.
 */
async function turnEarly(world) {
  const { postgres, db, fleet, load, payments } = world
  const turn = async () => {
    postgres.routeConnections('replica')
    await queryServer(postgres.primaryUrl, db, END_SPARE_CONNECTIONS)
    await load.send(payments.next(1))
    await fleet.letCommit(3)
  }
  await queryServer(postgres.replicaUrl, db, 'SELECT pg_wal_replay_pause()')
  await fleet.letCommit(2)
  await (eitherWay(world) ? turn() : withNoInput(world, turn))
  await queryServer(postgres.replicaUrl, db, 'SELECT pg_wal_replay_resume()')
}

/** These lose only commits that moved no offset, which a fence of epoch and offsets cannot notice. */
export const QUIET_FAILOVERS = {
  'failover at a wall timer': losingInsertInto('payouts'),
  'failover at an event timer': losingInsertInto('receipts', endWindow),
  'failover at an idle window': losingInsertInto('takings', endWindow),
  'failover at a replay': losingInsertInto('ledger_entries', ({ replays }) => replays.start(2)),
}

export const REPLICATION_FAULTS = {
  failover: { weight: 2, inject: (world) => world.failovers.run({ hold: eitherWay(world) }) },
  'failover in a stall': {
    weight: 2,
    async inject(world) {
      world.postgres.stallReplication()
      await commitUnreplicated(world, 1 + world.random.below(8))
      await world.failovers.run({ hold: eitherWay(world) })
    },
  },
  // The second claim ends a backend that waits for the replica, or is itself lost. Both workers then go on.
  'failover in a takeover': {
    weight: 1,
    async inject(world, worker) {
      const { postgres, fleet, failovers, isSynchronous } = world
      postgres.stallReplication()
      if (eitherWay(world)) worker.signal('SIGSTOP')
      const second = fleet.start()
      await within(isSynchronous ? 1500 : 10_000, () => second.commits > 0)
      await failovers.run({ hold: eitherWay(world), onPromoted: () => worker.signal('SIGCONT') })
      await fleet.nextCommit()
      await within(1000, () => fleet.running.length < 2)
      if (fleet.running.length > 1) await worker.kill('SIGKILL')
    },
  },
  'failover after an early turn': {
    weight: 1,
    async inject(world) {
      await turnEarly(world)
      await world.failovers.run({ hold: false })
    },
  },
  ...QUIET_FAILOVERS,
  'replica stalls': {
    weight: 4,
    async inject({ postgres, random }) {
      postgres.stallReplication()
      // The longest outlasts the pipeline's timeout.
      await sleep(random.pick([50, 100, 100, 200, 200, 400, 400, 3300]))
      postgres.resumeReplication()
    },
  },
  'proxy holds connections': {
    weight: 4,
    async inject({ postgres, proxy, random }) {
      postgres.holdConnections()
      proxy.cutAll()
      await sleep(random.pick([100, 200, 400]))
      postgres.releaseConnections()
    },
  },
  'proxy turns early': {
    weight: 4,
    async inject(world) {
      await turnEarly(world)
      world.postgres.routeConnections('primary')
    },
  },
}
