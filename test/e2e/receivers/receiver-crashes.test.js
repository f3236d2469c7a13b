import { once } from 'node:events'
import { createServer } from 'node:http'
import { afterEach, expect, onTestFinished } from 'vitest'
import { bundled } from '../../support/bundle.js'
import { brokers, test } from '../../support/fixtures.js'
import { inspector, range, startLineServer } from '../../support/receivers.js'
import { until } from '../../support/until.js'
import { killWorkers, startNode } from '../../support/worker.js'

afterEach(killWorkers)

const WORKER = await bundled('test/e2e/receivers/receiver-worker.js')
const STEPS = [
  'before the write',
  'inside the write',
  'after the write',
  'before the commit',
  'after the commit',
  'before the trim',
  'inside the trim',
]
const PAGE = 20
/** More than the killed workers can get through, since their log and their batches are small. */
const TOTAL = 600

const startWorker = (db, env) =>
  startNode([WORKER], {
    DATABASE_URL: db.url,
    KAFKA_BROKERS: brokers,
    ...env,
  })

async function killAtEveryStep(db, env, afterKill = () => {}) {
  for (const STEP of STEPS) {
    const worker = startWorker(db, { ...env, STEP })
    await until(() => !worker.running)
    expect(await worker.exited, `${STEP}: ${worker.stderr}`).toBe('SIGKILL')
    await afterKill(STEP)
  }
}

async function drain(db, env) {
  const [seen, worker] = [await inspector(db), startWorker(db, { ...env, STEP: 'drain' })]
  expect(await worker.exited, worker.stderr).toBe(0)
  expect(await seen.logBytes()).toBe(0)
  return seen.values()
}

/** Runs a worker until it has received everything, and then drains the log. */
async function complete(db, env, isReceived = async () => (await (await inspector(db)).logged()) >= TOTAL) {
  const worker = startWorker(db, env)
  await until(isReceived)
  await worker.kill('SIGKILL')
  return drain(db, env)
}

/** Serves numbers by position, or until they are acknowledged. */
async function startSender() {
  const sender = { acknowledged: 0 }
  const page = (from) => range(Math.min(PAGE, TOTAL - from), from)
  const server = createServer(({ url }, response) => {
    const [, verb, number] = url.split('/')
    if (verb === 'acknowledge') sender.acknowledged = Number(number) + 1
    response.end(JSON.stringify(page(verb === 'from' ? Number(number) : sender.acknowledged)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return Object.assign(sender, { url: `http://127.0.0.1:${server.address().port}` })
}

test('a receiver with checkpoints has each value once, after a SIGKILL at every step', async ({ db }) => {
  await inspector(db)
  const env = { KIND: 'checkpoints', INPUT: (await startSender()).url }
  await killAtEveryStep(db, env)
  expect(await complete(db, env)).toEqual(range(TOTAL))
})

test('a replayable iterable has each item once, after a SIGKILL at every step', async ({ db }) => {
  await inspector(db)
  const env = { KIND: 'iterable', INPUT: TOTAL }
  await killAtEveryStep(db, env)
  expect(await complete(db, env)).toEqual(range(TOTAL))
})

test('a receiver that acknowledges loses nothing, and repeats only what it had logged and not acknowledged', async ({
  db,
}) => {
  const [seen, sender] = [await inspector(db), await startSender()]
  const env = { KIND: 'acknowledgements', INPUT: sender.url }
  const repeats = {}
  await killAtEveryStep(db, env, async (step) => {
    repeats[step] = (await seen.logged()) - sender.acknowledged
  })
  expect(repeats).toMatchObject({ 'before the write': 0, 'inside the write': 0, 'after the write': PAGE })
  const values = await complete(db, env, () => sender.acknowledged === TOTAL)
  expect([...new Set(values)]).toEqual(range(TOTAL))
  expect(values.length).toBe(await seen.logged())
  expect(values.length).toBeLessThanOrEqual(TOTAL + 5 * PAGE)
})

test('a socket has each logged line once and in order, after a SIGKILL at every step', async ({ db }) => {
  const seen = await inspector(db)
  const line = (connection, index) => `${connection} ${index}`.padEnd(5000, '.')
  const server = await startLineServer((connection, number) =>
    connection.write(
      range(500)
        .map((index) => `${line(number, index)}\n`)
        .join(''),
    ),
  )
  const env = { KIND: 'socket', INPUT: server.address.port }
  await killAtEveryStep(db, env)
  const values = await drain(db, env)
  const prefixes = range(STEPS.length).flatMap((connection) =>
    values.filter((value) => value.startsWith(`${connection} `)).map((_, index) => line(connection, index)),
  )
  expect(values.length).toBeGreaterThan(0)
  expect(values).toEqual(prefixes)
  expect(values.length).toBe(await seen.logged())
})

test.runIf(brokers)(
  'a Kafka receiver has each record once, after a SIGKILL at every step',
  async ({ db, cluster }) => {
    await inspector(db)
    const env = { KIND: 'kafka', INPUT: await cluster.createTopic({ partitions: 3 }) }
    // Each append takes whole record batches, so these are kept small and heavy.
    for (let from = 0; from < TOTAL; from += PAGE) {
      const records = range(PAGE, from).map((value) => ({
        value,
        key: 'k'.repeat(100),
        partition: value % 3,
      }))
      await cluster.send(env.INPUT, records)
    }
    await killAtEveryStep(db, env)
    expect((await drain(db, env)).sort((a, b) => a - b)).toEqual(range(TOTAL))
  },
)

test('a worker frozen inside a write does not hold up its successor, and acknowledges nothing when thawed', async ({
  db,
}) => {
  const [seen, stale, fresh] = [await inspector(db), await startSender(), await startSender()]
  const KIND = 'acknowledgements'
  const frozen = startWorker(db, { KIND, INPUT: stale.url, STEP: 'inside the write', SIGNAL: 'SIGSTOP' })
  await until(() => frozen.stdout.includes('reached'))
  fresh.acknowledged = stale.acknowledged
  const successor = startWorker(db, { KIND, INPUT: fresh.url })
  await seen.waitFor(TOTAL)
  expect(successor.stderr).toMatch(/Ended PostgreSQL backend \d+, which kept the log/)

  frozen.signal('SIGCONT')
  expect(await frozen.exited).toBe(1)
  expect([stale.acknowledged, frozen.stderr]).toEqual([PAGE, expect.stringContaining('FENCED')])
  expect(await seen.values()).toEqual(range(TOTAL))
})
