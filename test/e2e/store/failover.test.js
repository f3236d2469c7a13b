// A real primary and a streaming replica behind a proxy. The tests share them, and each leaves them replicating.

import { collectMetrics } from '@onceward/console'
import { OncewardError } from '@onceward/core'
import { startReplicatedPostgres } from '@onceward/dev-services'
import { files } from '@onceward/sink-files'
import { table } from '@onceward/sink-postgres'
import { receiver } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'
import pg from 'pg'
import { Registry } from 'prom-client'
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { Database } from '../../../packages/state-store/dist/connection/database.js'
import { ReplicaWaiter } from '../../../packages/state-store/dist/replication/replica-waiter.js'
import { uniqueName } from '../../support/database.js'
import { linesOf, readTree } from '../../support/file-tree.js'
import { scratchFolder } from '../../support/files.js'
import { failureOf, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { claimedTable, claimRequest, rowWrite, sessionOf } from '../../support/store-port.js'
import { until } from '../../support/until.js'

const logger = { debug() {}, info() {}, warn() {}, error() {} }

let servers
beforeAll(async () => {
  servers = await startReplicatedPostgres()
  const { session } = await openSession()
  await session.close()
})
afterAll(() => servers?.stop())
afterEach(() => {
  servers.resumeReplication()
  servers.routeConnections('primary')
})

/** The first column, from the primary and on a connection that no failover has broken. */
async function ask(text, values) {
  const client = new pg.Client(servers.primaryUrl).on('error', () => {})
  await client.connect()
  const results = await client.query(text, values).finally(() => client.end())
  return [results]
    .flat()
    .at(-1)
    .rows.map((row) => Object.values(row)[0])
}

const urlWith = (parameters) => `${servers.databaseUrl}?${new URLSearchParams(parameters)}`

/** Its connections carry its name. */
function job({ name = uniqueName('job'), ...options } = {}) {
  return { name, ...testPipeline({ url: urlWith({ application_name: name }) }, { name, ...options }) }
}

async function stall() {
  await servers.waitForReplica()
  servers.stallReplication()
}

async function failOver() {
  await servers.failOver()
  await servers.addReplica()
}

async function openSession({ name = uniqueName('job'), options = '', storeOptions } = {}) {
  const store = postgresStore(urlWith({ application_name: name, options }), storeOptions)
  const session = store.open({ pipeline: name, logger, sources: [], outputs: [], timeoutMs: 60_000 })
  await session.inspect()
  return { name, session }
}

const PARTITION = { source: 's', topic: 't', partition: 0 }

/** A lease with no engine around it, so that no broken connection makes it claim again. */
async function openLease(options) {
  const { name, session } = await openSession(options)
  onTestFinished(() => session.close())
  const claim = () =>
    session.claim(
      claimRequest({
        startPositions: [{ ...PARTITION, offset: 0n, fingerprint: null }],
        operators: [claimedTable('sum')],
        channels: ['out'],
      }),
    )
  const lease = await claim()
  /** It moves no offset, like that of a timer. */
  const commit = (sum, more) =>
    lease.commit({
      batch: { pipeline: name, generation: 1, time: 1, ranges: [] },
      timing: { schedulingDelayMs: 0, readMs: 0, processMs: 0 },
      state: [rowWrite('sum', [{ key: '1', value: String(sum) }])],
      outbox: [{ channel: 'out', payload: Buffer.from(String(sum)) }],
      ...{ records: 0, shuffled: 0, bytes: 0, lateRecords: 0 },
      ...{ positions: [], deadLetters: [], gaps: [], unpins: [] },
      async writeOutputs() {},
      ...more,
    })
  const read = () => lease.outbox.read('out', { count: 10, bytes: 1000 })
  return { name, session, lease, claim, commit, read }
}

/** The result or the error of the first call that does not just meet a dead connection. */
const onceConnected = (call) =>
  until(() =>
    call().then(
      (result) => ({ result }),
      (error) => !/terminat|ECONN|EPIPE|queryable/.test(error.reason) && error,
    ),
  )

const WAITING = `FROM pg_stat_activity WHERE application_name = $1 AND wait_event = 'SyncRep'`
const waitingBackends = (name) => ask(`SELECT pid ${WAITING}`, [name])
const cancelWait = (name) =>
  until(async () => (await ask(`SELECT pg_cancel_backend(pid) ${WAITING}`, [name])).length)

async function findingsOf({ manage }) {
  const { findings } = await manage.doctor()
  return findings.map(({ level, subject, message }) => `${level} ${subject}: ${message}`).join('\n')
}

describe('with an asynchronous replica', () => {
  test('a failover that loses commits is noticed by batches, relays and logs, and counted by their worker', async () => {
    await ask('CREATE TABLE ticks (n int)')
    const ticking = job()
    ticking
      .from(items([1]))
      .keyBy(() => 'clock')
      .process('tick', {
        onItem: (_item, clock) => clock.setTimer('wall', clock.now + 50),
        onTimer(_timer, clock) {
          clock.state = (clock.state ?? 0) + 1
          clock.emit({ n: clock.state })
          clock.setTimer('wall', clock.now + 50)
        },
      })
      .to(table('ticks').insert())
    const registry = new Registry()
    collectMetrics(ticking.pipeline, { registry })
    const tick = async (more) => {
      const wanted = ticking.batches.length + more
      await until(() => ticking.batches.length >= wanted)
    }
    const [timer, relay, log] = [await openLease(), await openLease(), await openLease()]
    await relay.commit(1)
    const [{ token }] = await relay.read()
    const run = await ticking.start()
    await tick(2)

    await stall()
    await timer.commit(1)
    await relay.lease.outbox.remove('out', [token])
    await log.session.transaction((db) => db.query('CREATE TABLE logged ()'))
    await tick(3)
    await failOver()

    expect((await onceConnected(() => timer.commit(2))).reason).toBe(
      'The store lacks the last 1 commit of this worker',
    )
    expect((await onceConnected(relay.read)).reason).toBe(
      "The store lacks a write of this worker's relay out",
    )
    const lostInput = 'The store lacks what a connector of this worker has written'
    const missInput = () => Promise.reject(new OncewardError('INPUT_LOST', 'The log has a hole'))
    expect((await onceConnected(() => log.commit(1))).reason).toBe(lostInput)
    for (const work of [(db) => db.query('CREATE TABLE logged ()'), missInput])
      expect((await onceConnected(() => log.session.transaction(work))).reason).toBe(lostInput)
    await tick(5)
    const [{ lostCommits }] = ticking.pipeline.vitals()
    expect(lostCommits).toBeGreaterThanOrEqual(2)
    expect(ticking.logs.filter((line) => line.includes('The store has lost'))).toEqual([
      expect.stringContaining(`lost ${lostCommits} commits`),
    ])
    for (const _scrape of range(2))
      expect(await registry.metrics()).toContain(
        `lost_commits_total{pipeline="${ticking.name}"} ${lostCommits}\n`,
      )
    await run.stop()
    const ticks = await ask('SELECT n FROM ticks ORDER BY n')
    expect(ticks).toEqual(range(ticks.length, (index) => index + 1))
  })

  test('a replica that the proxy turns to gives no stale state, no entry and no verdict on a lease', async () => {
    const { name, session, lease, commit, read } = await openLease()
    await commit(1)
    await stall()
    await commit(2)
    servers.routeConnections('replica')
    await ask('SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE application_name = $1', [
      name,
    ])

    expect(await onceConnected(() => lease.state.rows.loadKeys('sum', ['1']))).toMatchObject({
      code: 'STORE_CHANGED',
    })
    expect((await failureOf(read())).reason).toContain('read-only')
    expect((await failureOf(lease.outbox.epochs())).reason).toContain('read-only')
    expect(
      (await failureOf(session.capabilities.findLeases([lease.capabilities.lastCommit().lease]))).reason,
    ).toContain('read-only')
  })

  test('waitForReplicas holds charges, files and acknowledgements, so a failover repeats and loses none', async () => {
    await ask('CREATE TABLE received (value text)')
    const options = { storeOptions: { waitForReplicas: 1 } }
    const [charging, filing, receiving] = [job(options), job(options), job(options)]
    const source = items()
    const charges = new Map()
    charging.from(source).foreachPartition('charge', (amounts, { key }) => void charges.set(key, amounts))
    const folder = scratchFolder().path
    filing.from(source).to(files(folder).text())
    let write
    const receive = (context) => {
      write = context.write
      return new Promise((resolve) => context.signal.addEventListener('abort', resolve))
    }
    receiving
      .from(receiver({ name: 'pushed', guarantee: 'at-least-once', receive }))
      .map((value) => ({ value }))
      .to(table('received').insert())
    const all = [charging, filing, receiving]
    await Promise.all(all.map((each) => each.start()))
    const acknowledged = []
    const send = (value) => {
      source.push([value])
      write([value]).then(
        () => acknowledged.push(value),
        () => {},
      )
    }
    const effects = async () => ({
      charged: [...charges.values()].flat(),
      published: [...linesOf(await readTree(folder, { hidden: false }))].map(([, line]) => line).sort(),
      acknowledged,
    })
    const allEffects = async () => Object.values(await effects()).flat()
    await until(() => write)
    send('a')
    await until(async () => (await allEffects()).length === 3)

    await stall()
    send('b')
    const polls = `SELECT DISTINCT application_name FROM pg_stat_activity WHERE query LIKE 'SELECT pg_current_wal_flush_lsn() - %' AND query_start > $1`
    const [since] = await ask('SELECT now()::text')
    await until(
      async () => (await ask(polls, [since])).length === all.length || (await allEffects()).includes('b'),
    )
    await until(() => filing.batches.length === 2)
    expect(await allEffects()).toEqual(['a', 'a', 'a'])
    source.push(['c'])
    await failOver()

    await until(async () => (await allEffects()).length >= 8)
    expect(await effects()).toEqual({
      charged: ['a', 'b', 'c'],
      published: ['a', 'b', 'c'],
      acknowledged: ['a', 'b'],
    })
    await until(async () => (await ask('SELECT value FROM received ORDER BY value')).join() === 'a,b')
  })

  test('a wait for replicas ends in an error that names the one behind', async () => {
    const store = postgresStore(servers.databaseUrl, { waitForReplicas: 1 })
    const session = sessionOf(store, { pipeline: 'p', logger, timeoutMs: 200 })
    await stall()
    await session.transaction((db) => db.query('SELECT 1'))
    expect(await failureOf(session.transaction((db) => db.query('CREATE TABLE held ()')))).toMatchObject({
      code: 'REPLICA_BEHIND',
      transient: true,
      reason: expect.stringMatching(/1 replica connected, 'replica' is \d+ bytes behind$/),
    })
  })

  test("a wait for replicas does not take another server's progress for that of its own", async () => {
    const database = new Database(servers.databaseUrl, 'onceward')
    onTestFinished(() => database.close())
    const formerPrimary = '1'
    expect((await failureOf(new ReplicaWaiter(database, 1, 60_000).waitFor(formerPrimary))).code).toBe(
      'STORE_CHANGED',
    )
  })

  test('waitForReplicas is refused, by a worker and by doctor, for a role that cannot see the replicas', async () => {
    await ask(
      `CREATE ROLE app LOGIN PASSWORD 'app'; ${postgresStore(undefined).capabilities.administration.migrationSql('app')}`,
    )
    const url = Object.assign(new URL(servers.databaseUrl), { username: 'app', password: 'app' }).href
    const app = job({ url, storeOptions: { waitForReplicas: 1 } })
    app.from(items([1])).foreachBatch('charge', () => {})
    expect(await failureOf(app.drain())).toMatchObject({
      code: 'ACCESS_DENIED',
      remedy: expect.stringContaining('pg_read_all_stats'),
    })
    expect(await findingsOf(app)).toContain(
      'error postgres: waitForReplicas is set, but this role may not see',
    )
    await ask('GRANT pg_read_all_stats TO app')
    await app.drain()
    expect(await findingsOf(app)).toContain('ok output charge: It acts only on commits that a replica has')
  })

  test.for([
    {
      waitForReplicas: undefined,
      idempotent: true,
      warnings: 1,
      finding: 'warning output charge: A failover that loses commits sends',
    },
    {
      waitForReplicas: 0,
      idempotent: true,
      warnings: 0,
      finding: 'ok output charge: A failover that loses commits sends',
    },
    {
      waitForReplicas: undefined,
      idempotent: false,
      warnings: 0,
      finding: 'ok output charge: It may get items again',
    },
  ])(
    'two starts give $warnings warning with waitForReplicas $waitForReplicas and idempotent $idempotent',
    async (given) => {
      const app = job({ storeOptions: { waitForReplicas: given.waitForReplicas } })
      app.from(items()).foreachBatch('charge', () => {}, { idempotent: given.idempotent })
      await app.drain()
      await app.drain()
      expect(app.logs.filter((line) => /asynchronously to replica.*output charge/.test(line))).toHaveLength(
        given.warnings,
      )
      expect(await findingsOf(app)).toContain(given.finding)
    },
  )
})

describe('with a synchronous replica that is away', () => {
  beforeAll(() => servers.setSynchronous(true))

  test('a commit whose wait is cancelled is no success, even where warnings are turned off', async () => {
    const { name, commit } = await openLease({ options: '-c client_min_messages=error' })
    await stall()
    const committing = failureOf(commit(1))
    await cancelWait(name)
    expect((await committing).code).toBe('REPLICA_BEHIND')
  })

  test('nothing is delivered, swept, planned, repeated or acknowledged, even with synchronous_commit local', async () => {
    const { name, session, lease, claim, commit, read } = await openLease({
      options: '-c synchronous_commit=local',
    })
    const pinned = { until: 1n, time: 1, caughtUp: true, isRegular: true }
    const steps = {
      read,
      sweep: () => lease.outbox.epochs(),
      plan: () => lease.pin([{ ...PARTITION, pinned }]),
      'repeat a plan': () => claim().then(({ left }) => left && Promise.reject(left)),
      acknowledge: () => session.transaction((db) => db.query('CREATE TABLE acknowledged ()')),
    }
    await stall()
    await commit(1)
    for (const [step, start] of Object.entries(steps)) {
      let outcome
      start()
        .then(
          () => 'went on',
          ({ code }) => code,
        )
        .then((found) => {
          outcome = found
        })
      await until(async () => outcome ?? void (await ask(`SELECT pg_cancel_backend(pid) ${WAITING}`, [name])))
      expect(outcome, step).toBe('REPLICA_BEHIND')
    }
  })

  test('a batch that lets the shuffle be trimmed waits, even with synchronous_commit local', async () => {
    const { name, commit } = await openLease({ options: '-c synchronous_commit=local' })
    await stall()
    const positions = [{ ...PARTITION, source: 'onceward.shuffle', offset: 1n, fingerprint: null }]
    const [error] = await Promise.all([failureOf(commit(1, { positions })), cancelWait(name)])
    expect(error.code).toBe('REPLICA_BEHIND')
  })

  test('an attempt that gives up leaves no backend waiting', async () => {
    const { name, session, commit } = await openLease()
    await stall()
    const committing = failureOf(commit(1))
    await until(async () => (await waitingBackends(name)).length > 0)
    await session.close()
    await committing
    await until(async () => (await waitingBackends(name)).length === 0, { limitMs: 20_000 })
  })

  test('the worker goes on reporting on one backend, and the status names the replica', async () => {
    const app = job()
    const source = items()
    app.from(source).foreachBatch('note', () => {}, { idempotent: false })
    await app.start()
    await stall()
    source.push([1])
    await until(async () => (await waitingBackends(app.name)).length > 0)
    const [since] = await ask('SELECT now()::text')
    const hasReported = 'SELECT seen_at > $2 FROM onceward.workers WHERE pipeline = $1'
    await until(
      async () => {
        expect((await waitingBackends(app.name)).length).toBeLessThan(2)
        return (await ask(hasReported, [app.name, since]))[0]
      },
      { everyMs: 200 },
    )
    const diagnosis = async () => /^Waiting for a replica.*/.exec((await app.manage.status()).diagnosis)?.[0]
    expect(await until(diagnosis, { everyMs: 200 })).toContain('the synchronous replica replica')
    expect(await waitingBackends(app.name)).toHaveLength(1)
  })
})
