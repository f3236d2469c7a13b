import { topic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { afterEach, describe, expect, onTestFinished, vi } from 'vitest'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { until } from '../../support/until.js'

const MINUTE = 60_000
const DAY = 1440 * MINUTE

const [trueNow, trueElapsed] = [Date.now, performance.now.bind(performance)]
const shiftClock = (ms) => vi.spyOn(Date, 'now').mockImplementation(() => trueNow() + ms)
afterEach(() => vi.restoreAllMocks())

/** Each item sets a timer, which writes it to a table. */
function reminders(db, options) {
  const setup = (trx) => trx.raw('CREATE TABLE IF NOT EXISTS fired (id int)')
  const app = testPipeline(db, { storeOptions: { setup }, ...options })
  const source = items()
  app
    .from(source)
    .keyBy((id) => id)
    .process('remind', {
      onItem: (_id, order) => order.setTimer('wall', order.now + 20),
      onTimer: (_timer, order) => order.emit({ id: order.key }),
    })
    .to(table('fired').insert())
  const fired = (count) => until(async () => (await db.number('SELECT count(*) FROM fired')) === count)
  return { ...app, send: (id) => source.push([id]), fired }
}

const worstSkewMs = (db) =>
  db.number('SELECT 1000 * max(abs(extract(epoch FROM batch_time - committed_at))) FROM onceward.batches')

test.for([DAY, -DAY, 10 * MINUTE])(
  'no batch runs during a jump of %i ms, and timers fire after it',
  async (ms, { db }) => {
    const app = reminders(db)
    await app.start()
    shiftClock(ms)
    app.send(1)
    const isWrong = ({ time }) => Math.abs(time - trueNow()) > 5 * MINUTE
    await until(() => app.retries.length > 1 || app.batches.some(isWrong))
    expect(app.retries[1]).toMatchObject({
      code: 'CLOCK_SKEW',
      reason: expect.stringContaining(ms > 0 ? 'ahead of' : 'behind'),
    })
    vi.restoreAllMocks()
    await app.fired(1)
    expect(await worstSkewMs(db)).toBeLessThan(5 * MINUTE)
  },
)

describe.runIf(brokers)('a jump in the middle of a batch', () => {
  test.for([DAY, -DAY])(
    'of %i ms does not reach the timestamps of messages',
    async (ms, { db, cluster, java }) => {
      const output = await cluster.createTopic()
      const app = testPipeline(db)
      const source = items()
      const sink = topic(output, { brokers })
      // The clock is wrong just while the output begins the batch, which is after the batch's own check.
      const open = async (context) => {
        const writer = await sink.open(context)
        const buffer = () => {
          shiftClock(ms)
          const begun = writer.buffer()
          vi.restoreAllMocks()
          return begun
        }
        return { ...writer, buffer }
      }
      app.from(source).to({ ...sink, open })
      source.push(['paid'])
      await app.drain()
      const [{ timestamp }] = await java.consume(output)
      expect(Math.abs(timestamp - trueNow())).toBeLessThan(10 * MINUTE)
    },
  )
})

test('a worker that starts with a wrong clock claims nothing, unless maxClockSkew allows it', async ({
  db,
}) => {
  shiftClock(DAY)
  const error = await failureOf(reminders(db, { retry: { giveUpAfter: '0s' } }).drain())
  expect(error.cause.code).toBe('CLOCK_SKEW')
  expect(await db.number('SELECT epoch FROM onceward.pipelines')).toBe(0)
  for (const maxClockSkew of ['2d', false]) await reminders(db, { maxClockSkew }).drain()
})

test('a machine that is minutes off runs with one warning, and may be corrected', async ({ db }) => {
  shiftClock(-3 * MINUTE)
  const app = reminders(db)
  await app.start()
  app.send(1)
  await app.fired(1)
  vi.restoreAllMocks()
  app.send(2)
  await app.fired(2)
  expect(app.retries).toEqual([])
  expect(app.logs.filter((line) => line.includes("behind the database's"))).toHaveLength(1)
})

test.for([
  ['fake timers', () => vi.useFakeTimers({ toFake: ['Date'], now: trueNow() + DAY })],
  ['setSystemTime', () => vi.setSystemTime(trueNow() + DAY)],
])("a user's test may move the clock with %s", async ([, moveClock], { db }) => {
  onTestFinished(() => vi.useRealTimers())
  moveClock()
  const app = reminders(db, { retry: { giveUpAfter: '0s' } })
  app.send(1)
  await app.drain()
  expect(await worstSkewMs(db)).toBeGreaterThan(DAY / 2)
})

test('a small jump that stays is accepted', async ({ db }) => {
  const app = reminders(db)
  await app.start()
  shiftClock(0.5 * MINUTE)
  app.send(1)
  await until(() => app.retries.length > 0)
  vi.spyOn(performance, 'now').mockImplementation(() => trueElapsed() + MINUTE)
  await app.fired(1)
})

test('a pipeline may live years in the past, but not go back there', async ({ db }) => {
  const app = reminders(db, { retry: { giveUpAfter: '0s' } })
  const drainOne = (id) => {
    app.send(id)
    return app.drain()
  }
  shiftClock(-2000 * DAY)
  await drainOne(1)
  await drainOne(2)
  vi.restoreAllMocks()
  await drainOne(3)
  shiftClock(-2000 * DAY)
  expect((await failureOf(drainOne(4))).cause.code).toBe('CLOCK_SKEW')
})

test('a store whose batch time is a day ahead is reported, and recovers with a reset', async ({ db }) => {
  const app = reminders(db)
  app.send(1)
  await app.drain()
  await db.rows(`UPDATE onceward.batches SET batch_time = batch_time + interval '1 day'`)
  await app.drain()
  expect(app.logs.join()).toContain('in the future, from a wrong clock')
  await (await app.manage.reset({ emptyTables: true })).apply()
  await app.start()
  await until(async () => (await db.number('SELECT count(*) FROM onceward.batches WHERE generation = 2')) > 0)
  expect(app.batches.at(-1).time).toBeLessThan(Date.now() + MINUTE)
  await app.fired(1)
})
