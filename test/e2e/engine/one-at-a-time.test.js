// On real Kafka and PostgreSQL, a batch ends as if its records had been processed one at a time.
import { json } from '@onceward/core'
import { sql, table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { describe, expect } from 'vitest'
import { brokers, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'

const KEEP = { onBadRecord: 'dead-letter', breaker: false }
const quietKafka = (topic) => kafka({ brokers, topics: [topic], value: json(), mirrorGroup: false })
const letterOffsets = async (db) =>
  (await db.rows('SELECT record_offset::int AS n FROM onceward.dead_letters ORDER BY 1')).map(({ n }) => n)

/** Seven accounts, with overdrafts that later deposits would make up for. */
const payments = range(400, (id) => ({
  id,
  account: (id * id) % 13,
  cents: ((id * 37) % 41) - (id % 9 === 0 ? 220 : 8),
}))

function ledgerOf(all) {
  const [balances, refused] = [{}, []]
  for (const [offset, { account, cents }] of all.entries()) {
    const balance = (balances[account] ?? 0) + cents
    if (balance < 0) refused.push(offset)
    else balances[account] = balance
  }
  return { balances, refused }
}

const running = (keyed) =>
  keyed.mapWithState('balance', (account, { cents }, state) => {
    state.update((state.get() ?? 0) + cents)
    return { account, balance: state.get() }
  })
const summed = (keyed) =>
  keyed
    .aggregate('balance', { initial: () => 0, add: (sum, { cents }) => sum + cents })
    .map(([account, balance]) => ({ account, balance }))
const upsert = () => table('balances').upsert({ key: ['account'] })

test.for([
  ['mapWithState into an insert', (keyed) => running(keyed).to(table('entries').insert()), 'latest'],
  ['mapWithState into an upsert', (keyed) => running(keyed).to(upsert())],
  [
    'mapWithState before mapAsync',
    (keyed) =>
      running(keyed)
        .mapAsync(async (row) => row)
        .to(table('entries').insert()),
    'latest',
  ],
  [
    'mapWithState behind lookup',
    (keyed) =>
      running(keyed.lookup(table('owners').lookup({ key: ['id'] })).mapValues(([payment]) => payment)).to(
        upsert(),
      ),
  ],
  ['aggregate into an upsert', (keyed) => summed(keyed).to(upsert())],
])(
  'only the overdrafts of a running balance become dead letters, with %s',
  async ([, build, result = 'balances'], { db }) => {
    await db.rows(`
    CREATE TABLE owners (id int PRIMARY KEY);
    CREATE TABLE balances (account int PRIMARY KEY, balance int CHECK (balance >= 0));
    CREATE TABLE entries (id serial, account int, balance int CHECK (balance >= 0));
    CREATE VIEW latest AS SELECT DISTINCT ON (account) account, balance FROM entries ORDER BY account, id DESC`)
    const app = testPipeline(db, KEEP)
    build(app.from(items(payments)).keyBy(({ account }) => account))
    await app.drain()
    const { balances, refused } = ledgerOf(payments)
    expect(await letterOffsets(db)).toEqual(refused)
    const rows = await db.rows(`SELECT account, balance FROM ${result}`)
    expect(Object.fromEntries(rows.map(({ account, balance }) => [account, balance]))).toEqual(balances)
  },
)

describe('the search for the record behind a refused result blames no good one', () => {
  const deposits = (...amounts) => items(amounts.map((cents, index) => ({ account: index % 2, cents })))

  test('where a table refers to rows that your own SQL writes', async ({ db }) => {
    await db.rows(`
      CREATE TABLE accounts (id int PRIMARY KEY, seen int);
      CREATE TABLE balances (account int PRIMARY KEY REFERENCES accounts, balance int CHECK (balance >= 0))`)
    const app = testPipeline(db, KEEP)
    const totals = summed(app.from(deposits(10, 10, -50, 10, 100, 10)).keyBy(({ account }) => account))
    // This fails if it is given a key twice.
    const register = (trx, rows) =>
      trx('accounts')
        .insert(rows.map(({ account }) => ({ id: account, seen: 1 })))
        .onConflict('id')
        .merge()
    totals.to(sql('accounts', register))
    totals.to(upsert())
    await app.drain()
    expect([
      await letterOffsets(db),
      await db.column('SELECT balance FROM balances ORDER BY account'),
    ]).toEqual([[2], [110, 30]])
  })

  test.for([
    ['aggregate', summed],
    [
      'reduceByKey',
      (keyed) =>
        keyed
          .mapValues(({ cents }) => cents)
          .reduceByKey((a, b) => a + b)
          .map(([account, balance]) => ({ account, balance })),
    ],
  ])('where the results of %s would collide with each other', async ([, build], { db }) => {
    await db.rows(
      'CREATE TABLE history (account int, balance int CHECK (balance >= 0), at timestamptz DEFAULT now(), PRIMARY KEY (account, at))',
    )
    const app = testPipeline(db, KEEP)
    build(app.from(deposits(10, 10, -50, 10, 10, 10)).keyBy(({ account }) => account)).to(
      table('history').insert(),
    )
    await app.drain()
    expect([
      await letterOffsets(db),
      await db.column('SELECT balance FROM history ORDER BY account'),
    ]).toEqual([[2], [20, 30]])
  })
})

test('a row does not conflict with that of a record which another table refuses', async ({ db }) => {
  await db.rows('CREATE TABLE ids (id int PRIMARY KEY); CREATE TABLE amounts (cents int CHECK (cents > 0))')
  const app = testPipeline(db, KEEP)
  const input = app.from(
    items([
      [1, -1],
      [1, 10],
      [1, 20],
      [2, 30],
      [3, -1],
      [3, -2],
      [3, 40],
      [2, 50],
    ]),
  )
  input.map(([id]) => ({ id })).to(table('ids').insert())
  input.map(([, cents]) => ({ cents })).to(table('amounts').insert())
  await app.drain()
  expect(await letterOffsets(db)).toEqual([0, 2, 4, 5, 7])
  expect(await db.number('SELECT sum(cents) FROM amounts')).toBe(80)
})

test('many duplicates behind a running balance take few rounds', async ({ db }) => {
  await db.rows('CREATE TABLE entries (id int PRIMARY KEY, account int, balance int)')
  const app = testPipeline(db, { ...KEEP, backpressure: false })
  let calls = 0
  app
    .from(items(range(1000, (n) => (n % 5 === 4 ? n - 3 : n))))
    .keyBy(() => 1)
    .mapWithState('balance', (account, id, state) => {
      calls++
      state.update((state.get() ?? 0) + 1)
      return { id, account, balance: state.get() }
    })
    .to(table('entries').insert())
  await app.drain()
  expect(await letterOffsets(db)).toEqual(range(200, (n) => 5 * n + 4))
  expect(await db.number('SELECT count(DISTINCT balance) FROM entries WHERE balance <= 800')).toBe(800)
  expect(calls).toBeLessThan(15 * 1000)
})

test('a letter counts inside an open session, and stays if it lies before it', async ({ db }) => {
  await db.rows('CREATE TABLE sessions (clicks int)')
  const source = items([0, 20, 21, 28, 36, 44])
  let isBad = (at) => at === 0 || at === 21
  const app = testPipeline(db, KEEP)
  app
    .from(source)
    .map((at) => (isBad(at) ? JSON.parse('{') : at))
    .eventTime('at', { time: (at) => at, idleAfter: false })
    .keyBy(() => 'visitor')
    .eventWindow(
      'sessions',
      { initial: () => 0, add: (n) => n + 1, merge: (a, b) => a + b },
      { session: '10ms' },
    )
    .map(({ value }) => ({ clicks: value }))
    .to(table('sessions').insert())
  await app.drain()
  isBad = () => false
  await (await app.manage.deadLetters.replay()).apply()
  source.push([100])
  await app.drain()
  expect([await db.column('TABLE sessions'), await letterOffsets(db)]).toEqual([[5], [0]])
})

test('a batch whose refusals follow from each other gives way to smaller ones', async ({ db }) => {
  await db.rows('CREATE TABLE entries (account int, balance int CHECK (balance >= 0))')
  const overdrafts = range(120, (id) => ({ account: 1, cents: id % 2 === 0 ? -1000 : 1 }))
  const app = testPipeline(db, {
    ...KEEP,
    backpressure: { target: '1ms', minRecords: 30 },
    limits: { maxRecords: 120 },
  })
  running(app.from(items(overdrafts)).keyBy(({ account }) => account)).to(table('entries').insert())
  await app.drain()
  expect(app.retries.map(({ reason }) => reason)).toEqual([
    'Tables refuse many rows of a batch of 120 records',
  ])
  expect(await letterOffsets(db)).toEqual(ledgerOf(overdrafts).refused)
})

describe.runIf(brokers)('on Kafka', () => {
  test('partitions are merged by timestamp, across batches and restarts', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ partitions: 3 })
    const start = Date.now() - 60_000
    // One partition has most of the early records, and the values fill several large fetches.
    const partitionOf = (n) => (n < 4000 && n % 10 > 0 ? 0 : ((n * n) % 3) + (n % 2))
    const pad = 'x'.repeat(500)
    await cluster.send(
      topic,
      range(9000, (n) => ({
        partition: partitionOf(n),
        timestamp: String(start + n),
        value: JSON.stringify({ n, pad }),
      })),
    )
    await db.rows('CREATE TABLE seen (n int, place int)')
    const build = (maxRecords, failsAt) => {
      const app = testPipeline(db, { limits: { maxRecords } })
      app
        .from(quietKafka(topic))
        .values()
        .keyBy(() => 'all')
        .mapWithState('place', (_key, { n }, state) => {
          if (n === failsAt) throw new Error('stop here')
          state.update((state.get() ?? -1) + 1)
          return { n, place: state.get() }
        })
        .to(table('seen').insert())
      return app
    }
    await expect(build(317, 2500).drain()).rejects.toThrow('stop here')
    await build(3000).drain()
    expect(
      await db.rows(
        'SELECT count(*)::int AS rows, count(*) FILTER (WHERE n <> place)::int AS moved FROM seen',
      ),
    ).toEqual([{ rows: 9000, moved: 0 }])
  })

  test.for([[{}], [{ workers: 2 }]])(
    'joinTable finds every row that was written before the items, started with %j',
    async ([mode], { db, cluster }) => {
      const [orders, customers] = await Promise.all([
        cluster.createTopic({ partitions: 2 }),
        cluster.createTopic({ partitions: 2 }),
      ])
      await cluster.send(
        customers,
        range(6000, (id) => ({ partition: 1, value: JSON.stringify({ id }) })),
      )
      await cluster.send(
        orders,
        range(300, (n) => ({ partition: 0, value: JSON.stringify({ id: 5999 - 20 * n }) })),
      )
      await db.rows('CREATE TABLE joined (found boolean)')
      const app = testPipeline(db, { limits: { maxRecords: 1000 } })
      const byId = (topic) =>
        app
          .from(quietKafka(topic))
          .values()
          .keyBy(({ id }) => id)
      byId(orders)
        .joinTable('customers', byId(customers))
        .map(([, [, row]]) => ({ found: row !== undefined }))
        .to(table('joined').insert())
      await (await app.start({ ...mode, drain: true })).done
      expect(await db.rows('SELECT found, count(*)::int FROM joined GROUP BY 1')).toEqual([
        { found: true, count: 300 },
      ])
    },
  )

  test("a letter counts while its window is open, even behind its own partition's time", async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    const send = (...sales) =>
      cluster.send(
        topic,
        sales.map(([partition, at, cents]) => ({ partition, value: JSON.stringify({ at, cents }) })),
      )
    await db.rows('CREATE TABLE takings (cents int)')
    let most = 10
    const app = testPipeline(db, KEEP)
    app
      .from(quietKafka(topic))
      .values()
      .map((sale) => (sale.cents > most ? JSON.parse('{') : sale))
      .eventTime('at', { time: ({ at }) => at, idleAfter: false })
      .keyBy(() => 'shop')
      .eventWindow(
        'takings',
        { initial: () => 0, add: (sum, { cents }) => sum + cents },
        { tumbling: '60ms' },
      )
      .map(({ value }) => ({ cents: value }))
      .to(table('takings').insert())
    await send([0, 10, 1], [0, 20, 500], [0, 70, 2], [1, 15, 4])
    await app.drain()
    most = 1000
    expect((await (await app.manage.deadLetters.replay()).apply()).result).toMatchObject({ passed: 1 })
    await send([1, 70, 8])
    await app.drain()
    expect(await db.rows('TABLE takings')).toEqual([{ cents: 505 }])
  })
})
