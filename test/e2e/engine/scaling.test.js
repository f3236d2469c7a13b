import { afterEach, describe, expect } from 'vitest'
import { bundledCommand } from '../../support/bundle.js'
import { brokers, test } from '../../support/fixtures.js'
import { range } from '../../support/items.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'
import { killWorkers, repositoryPath } from '../../support/worker.js'

const onceward = await bundledCommand(repositoryPath('test/e2e/engine/slow-sum.js'))

afterEach(killWorkers)

const ONE = ['--workers', '1']

async function setUp(db, cluster, env = {}) {
  const topic = await cluster.createTopic({ partitions: 4 })
  const expected = {}
  const file = repositoryPath('test/e2e/engine/slow-sum.js')
  const envWith = (url) => ({ KAFKA_BROKERS: brokers, DATABASE_URL: url, TOPIC: topic, ...env })
  const start = (flags, url = db.url) => onceward(['run', file, ...flags], envWith(url))
  const sums = async () =>
    Object.fromEntries(
      (await db.rows('SELECT * FROM sums').catch(() => [])).map(({ key, total }) => [key, Number(total)]),
    )
  const owners = () =>
    db
      .column('SELECT owner FROM onceward.offsets WHERE topic = $1 ORDER BY partition', [topic])
      .catch(() => [])
  return {
    topic,
    start,
    command: (name, ...flags) => onceward([name, file, ...flags], envWith(db.url)),
    owners,
    /** Spread over the partitions in turn, unless `place` says otherwise. */
    send(count, place = (index) => ({ partition: index % 4 }), more = {}) {
      const records = range(count, (index) => ({ key: `k${index % 7}`, n: index + 1, ...more }))
      for (const { key, n } of records) expected[key] = (expected[key] ?? 0) + n
      return cluster.send(
        topic,
        records.map((each, index) => ({ ...place(index, each), value: JSON.stringify(each) })),
      )
    },
    caughtUp: () => expect.poll(sums, { timeout: 120_000 }).toEqual(expected),
    sharedBy: (count) => until(async () => new Set(await owners()).size === count),
    async drain(flags = []) {
      const worker = start(['--drain', ...flags])
      expect(await worker.exited, worker.stderr).toBe(0)
      expect(await sums()).toEqual(expected)
    },
  }
}

const claimsOf = ({ logs }) => logs.filter(({ msg }) => msg.startsWith('Claimed')).length
const pidsOf = ({ logs }) => logs.flatMap(({ workerPid }) => workerPid ?? [])
const isAlive = (pid) => {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

describe.runIf(brokers)('several workers', () => {
  test('go from 1 to 4 and back to 1 with all state, and with records left in the outbox and the shuffle', async ({
    db,
    cluster,
  }) => {
    const { start, send, drain, sharedBy } = await setUp(db, cluster)
    await send(500)
    await drain()
    await send(500)
    await drain(['--workers', '4'])

    // The workers die as the first item from the shuffle is about to be written.
    const proxy = await startPostgresProxy(db.url, (_link, chunk) => {
      if (!chunk.includes('INSERT INTO "onceward".state_segments')) return false
      for (const worker of workers) worker.signal('SIGKILL')
      return true
    })
    const workers = range(2, () => start(ONE, proxy.url))
    await until(() => workers.every(claimsOf)).then(() => sharedBy(2))
    await send(500)
    await Promise.all(workers.map(({ exited }) => exited))
    proxy.close()
    expect(
      await db.number("SELECT sum(next_offset) FROM onceward.offsets WHERE source = 'kafka'"),
    ).toBeGreaterThan(1000)

    await drain()
    expect(await db.column('SELECT DISTINCT source FROM onceward.offsets')).toEqual(['kafka'])
    await send(500)
    await drain(['--workers', '2'])
  })

  test('stop when the store has lost commits that were shuffled, and are right again after a reset', async ({
    db,
    cluster,
  }) => {
    const { start, send, drain, caughtUp, command } = await setUp(db, cluster)
    await send(40)
    await drain(ONE)
    await db.rows(
      'CREATE TABLE offsets AS TABLE onceward.offsets; CREATE TABLE shuffles AS TABLE onceward.shuffles',
    )
    await send(40)
    await drain(ONE)
    // Only the sender goes back: a receiver that did too might first find the shuffle trimmed, and stop for that.
    await db.rows(`
      DELETE FROM onceward.offsets WHERE source = 'kafka'; DELETE FROM onceward.shuffles;
      INSERT INTO onceward.offsets SELECT * FROM offsets WHERE source = 'kafka'; INSERT INTO onceward.shuffles TABLE shuffles`)

    const worker = start(['--drain', ...ONE])
    expect([await worker.exited, worker.logs.at(-1).code]).toEqual([1, 'COMMITS_LOST'])
    await caughtUp()
    expect(await command('reset', '--empty-tables', '--yes').exited).toBe(0)
    await drain(ONE)
  })

  test('keep their partitions when another joins or leaves, and through a batch that outlasts the session', async ({
    db,
    cluster,
  }) => {
    const { start, send, caughtUp, owners, sharedBy, topic } = await setUp(db, cluster)
    const pair = [start(ONE), start(ONE)]
    await sharedBy(2)
    const before = await owners()
    const third = start(ONE)
    await sharedBy(3)
    expect((await owners()).filter((owner, index) => owner !== before[index])).toHaveLength(1)
    expect(await third.kill('SIGTERM')).toBe(0)
    await sharedBy(2)
    expect(await owners()).toEqual(before)

    await send(8)
    await caughtUp()
    const claims = pair.map(claimsOf)
    await send(1, undefined, { blockMs: 8000 })
    await caughtUp()
    expect(pair.map(claimsOf)).toEqual(claims)

    await cluster.addPartitions(topic, 6)
    await send(60, (index) => ({ partition: index % 6 }))
    await caughtUp()

    const [shuffle] = await db.column("SELECT topic FROM onceward.offsets WHERE source = 'onceward.shuffle'")
    await until(
      async () => (await cluster.admin.fetchTopicOffsets(shuffle)).some(({ low }) => Number(low) > 0),
      { everyMs: 500 },
    )
  })

  test('skip the shuffle for input that is partitioned by its key, and stop when its partitions change', async ({
    db,
    cluster,
  }) => {
    const { start, send, drain, topic } = await setUp(db, cluster, { PARTITIONED: 'true' })
    const byKey = (_index, { key }) => ({ key })
    await send(200, byKey)
    await drain(['--workers', '2'])
    expect(await db.column('SELECT DISTINCT source FROM onceward.offsets')).toEqual(['kafka'])

    await send(200, byKey)
    await cluster.addPartitions(topic, 5)
    const group = start(['--workers', '2'])
    expect(await group.exited).toBe(1)
    expect(group.stderr).toMatch(/not partitioned by the key.*run a single worker until/)
    await drain()
    await send(200, byKey)
    await drain(['--workers', '2'])
  })

  test('are restarted by their supervisor, and stop when it has gone', async ({ db, cluster }) => {
    const { start, send, caughtUp, sharedBy } = await setUp(db, cluster)
    const supervisor = start(['--workers', '2'])
    await sharedBy(2)
    process.kill(pidsOf(supervisor)[0], 'SIGKILL')
    await send(100)
    await caughtUp()
    expect(pidsOf(supervisor).map(isAlive)).toEqual([false, true, true])
    // The pipes close when the last worker has ended.
    expect(await supervisor.kill('SIGKILL')).toBe('SIGKILL')
  })

  test('leave a standby waiting until the active copy dies', async ({ db, cluster }) => {
    const { start, send, caughtUp } = await setUp(db, cluster)
    const active = start(['--standby'])
    await until(() => claimsOf(active))
    const standby = start(['--standby'])
    await until(() => standby.stderr.includes('Standing by'))
    await send(100)
    await caughtUp()
    expect([claimsOf(active), claimsOf(standby)]).toEqual([1, 0])
    await active.kill('SIGKILL')
    await send(100)
    await caughtUp()
    expect([
      await standby.kill('SIGTERM'),
      await db.column('SELECT DISTINCT source FROM onceward.offsets'),
    ]).toEqual([0, ['kafka']])
  })
})
