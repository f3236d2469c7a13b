import { setTimeout as sleep } from 'node:timers/promises'
import { afterEach, describe, expect } from 'vitest'
import { bundledCommand } from '../../support/bundle.js'
import { brokers, test } from '../../support/fixtures.js'
import { CLEAN_AUDIT, Payments, watchSnapshots } from '../../support/ledger-oracle.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { seededRandom } from '../../support/random.js'
import { until } from '../../support/until.js'
import { example, killWorkers } from '../../support/worker.js'

const onceward = await bundledCommand(example('ledger'))

afterEach(killWorkers)

async function ledger(db, cluster, partitions = 8) {
  const topic = await cluster.createTopic({ partitions })
  const random = seededRandom(2026)
  const payments = new Payments(random, partitions)
  const start = (flags = [], url = db.url) =>
    onceward(['run', example('ledger'), ...flags], {
      KAFKA_BROKERS: brokers,
      DATABASE_URL: url,
      TOPIC: topic,
    })
  const drain = async () => {
    const worker = start(['--drain'])
    expect(await worker.exited, worker.stderr).toBe(0)
  }
  return { topic, random, payments, start, drain, send: (count) => cluster.send(topic, payments.next(count)) }
}

describe.runIf(brokers)('the ledger app', () => {
  test('counts 200,000 payments once through 20 SIGKILLs, and is consistent in every snapshot', async ({
    db,
    cluster,
  }) => {
    const { random, payments, start, drain, send } = await ledger(db, cluster)
    const watcher = watchSnapshots(db, payments, 150)
    let killedWithWorkLeft = 0
    for (let kill = 0; kill < 20; kill++) {
      await send(4000)
      const worker = start()
      await until(() => worker.logs.length > 0, { everyMs: 2 })
      const sending = send(6000)
      await sleep(random.below(250))
      expect(await worker.kill('SIGKILL')).toBe('SIGKILL')
      await sending
      if ((await db.number('SELECT count(*) FROM ledger_entries')) < payments.count) killedWithWorkLeft++
    }
    await drain()
    const { snapshots, inconsistent } = await watcher.stop()

    expect(payments.count).toBe(200_000)
    expect(await payments.audit(db)).toEqual(CLEAN_AUDIT)
    expect(inconsistent).toEqual([])
    expect(snapshots).toBeGreaterThan(20)
    expect(killedWithWorkLeft).toBeGreaterThan(0)
  })

  test('survives a SIGKILL at every step of a batch, from loading state to COMMIT', async ({
    db,
    cluster,
  }) => {
    const { payments, start, drain, send } = await ledger(db, cluster, 2)
    await send(50)
    await drain()
    const watcher = watchSnapshots(db, payments)
    const steps = [
      'substring(data',
      'BEGIN',
      'FOR UPDATE',
      'COPY',
      '\ta',
      'ledger_balances',
      'INSERT INTO "onceward".state_segments',
      'WITH moved',
      'COMMIT\0',
    ]
    for (const step of steps) {
      await send(50)
      let inBatch = false
      // The server still gets the message that the worker dies on.
      const proxy = await startPostgresProxy(db.url, (_link, chunk) => {
        inBatch ||= chunk.includes(steps[0])
        if (inBatch && chunk.includes(step)) worker.signal('SIGKILL')
        return false
      })
      const worker = start([], proxy.url)
      expect(await worker.exited).toBe('SIGKILL')
      proxy.close()
    }
    await drain()
    expect((await watcher.stop()).inconsistent).toEqual([])
    expect(await payments.audit(db)).toEqual(CLEAN_AUDIT)
  })

  test('two copies started at once on an empty database never double-count, and one gives way', async ({
    db,
    cluster,
  }) => {
    const { payments, start, send } = await ledger(db, cluster)
    await send(20_000)
    const copies = [start(), start()]
    while (copies.every(({ running }) => running)) await send(500)
    const [loser, winner] = copies.sort((a, b) => a.running - b.running)
    await until(async () => (await db.number('SELECT count(*) FROM ledger_entries')) >= payments.count)

    expect(await loser.exited).toBe(1)
    expect(loser.logs.at(-1).code).toBe('FENCED')
    expect(await winner.kill('SIGTERM')).toBe(0)
    expect(await payments.audit(db)).toEqual(CLEAN_AUDIT)
  })

  test.for([
    ['before its transaction', 'substring(data'],
    ['in the middle of COPY', 'COPY "public"'],
    ['just before COMMIT', 'WITH moved'],
  ])(
    'a worker frozen %s is taken over, commits nothing and does not fight back',
    async ([, marker], { db, cluster }) => {
      const { payments, start, drain, send } = await ledger(db, cluster, 2)
      // With no stored state, a worker would load none.
      await send(10)
      await drain()
      await send(300)
      let frozen = false
      const proxy = await startPostgresProxy(db.url, (_link, chunk) => {
        if (!frozen && chunk.includes(marker)) frozen = first.signal('SIGSTOP')
        return false
      })
      const first = start([], proxy.url)
      await until(() => frozen)
      await drain()
      expect(await payments.audit(db)).toEqual(CLEAN_AUDIT)

      first.signal('SIGCONT')
      expect(await first.exited).toBe(1)
      expect(first.logs.at(-1).code).toBe('FENCED')
      expect(first.commits).toBe(0)
      expect(await db.number('SELECT epoch FROM onceward.pipelines')).toBe(3)
      expect(await payments.audit(db)).toEqual(CLEAN_AUDIT)
      proxy.close()
    },
  )

  test('a bad payment is a dead letter with its raw bytes, and is in no balance', async ({ db, cluster }) => {
    const { topic, drain } = await ledger(db, cluster, 1)
    await drain()
    await db.rows('ALTER TABLE ledger_entries ADD CHECK (cents <> 13)')
    const payment = (id, cents, account = 'a') => `{"id":"${id}","account":"${account}","cents":${cents}}`
    const garbage = {
      key: Buffer.from([0, 255]),
      value: Buffer.from([0xff, 0, 1]),
      headers: { trace: Buffer.from([0, 1]) },
      timestamp: '1234',
    }
    await cluster.send(topic, [
      payment('big', Number.MAX_SAFE_INTEGER),
      garbage,
      payment('unlucky', 13),
      payment('nul', 5, 'a\\u0000'),
      payment('unsafe', '9007199254740993'),
      { value: null },
      `\ufeff${payment('bigger', Number.MAX_SAFE_INTEGER)}\r\n`,
    ])
    await drain()

    expect(await db.column('SELECT id FROM ledger_entries')).toEqual(['big', 'bigger'])
    expect(await db.rows('SELECT * FROM ledger_balances')).toEqual([
      { account: 'a', cents: '18014398509481982' },
    ])
    const letters = await db.rows('SELECT * FROM onceward.dead_letters ORDER BY record_offset')
    expect(letters.map(({ record_offset, stage, error }) => [record_offset, stage, error])).toEqual([
      ['1', 'decode', 'not valid UTF-8'],
      ['2', 'output', expect.stringContaining('check constraint')],
      ['3', 'output', expect.stringContaining('NUL')],
      ['4', 'decode', expect.stringContaining('cents')],
      ['5', 'decode', expect.stringContaining('nullable()')],
    ])
    const { key, value, headers } = garbage
    expect(letters[0]).toMatchObject({
      topic,
      partition: 0,
      key,
      value,
      timestamp_ms: 1234,
      header_names: [Buffer.from('trace')],
      header_values: [headers.trace],
    })
    expect(letters[4]).toMatchObject({ key: null, value: null })
  })
})
