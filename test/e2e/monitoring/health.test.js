import { serveMonitoring } from '@onceward/console'
import { manage, pipeline, text } from '@onceward/core'
import { topic as toTopic } from '@onceward/sink-kafka'
import { sql } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { describe, expect, onTestFinished } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { API, tappedSockets } from '../../support/kafka-tap.js'
import { monitor } from '../../support/monitoring.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'

const logger = { debug() {}, info() {}, warn() {}, error() {} }
const nowhere = sql('nowhere', async () => {})

/** A served pipeline that is stuck soon after progress is due. So a test waits for health, and never assumes it. */
async function served(url, topic, build, options) {
  const app = pipeline('test', {
    store: postgresStore(url),
    stuckAfter: '300ms',
    trigger: { every: '50ms' },
    retry: { maxDelay: '50ms' },
    ...options,
  })
  build(app.from(kafka({ brokers, topics: [topic], value: text(), mirrorGroup: false })).values())
  const server = await serveMonitoring(app, { port: 0 })
  onTestFinished(server.close)
  const start = async (startOptions) => {
    const run = await app.start({ logger, ...startOptions })
    onTestFinished(() => run.stop().catch(() => {}))
    return run
  }
  const watch = monitor(server.url)
  /** Waits until `/healthz` fails in these words. */
  const stuck = (words) =>
    until(() => watch.get('/healthz').then((reply) => reply.status === 503 && words.test(reply.text)))
  return { app, start, stuck, ...watch }
}

/** Resolves once the worker has gone without a commit for longer than `stuckAfter`. */
const outlast = (since = Date.now()) => until(() => Date.now() > since + 400)

describe.runIf(brokers)('health', () => {
  test('idle, paused and stopped are healthy, and only the first two are ready', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    const { app, start, get, answers, metric } = await served(db.url, topic, (lines) => lines.to(nowhere))
    expect(await get('/healthz')).toEqual({ status: 200, text: 'healthy\ntest: not started\n' })
    expect((await get('/readyz')).status).toBe(503)

    const run = await start()
    await outlast()
    expect(await answers('/readyz', 200)).toBe('ready\ntest: running\n')
    expect(await metric('batches_total')).toBe(0)

    await manage(app).pause()
    await cluster.send(topic, ['waits'])
    await until(() => run.status.state === 'paused')
    await outlast()
    expect(await get('/readyz')).toEqual({ status: 200, text: 'ready\ntest: paused\n' })
    expect(await metric('workers', ',state="paused"')).toBe(1)

    await manage(app).resume()
    await until(() => metric('records_total'))
    await run.stop()
    await outlast()
    expect([(await get('/healthz')).status, (await get('/readyz')).status]).toEqual([200, 503])
  })

  test('a user function that hangs is stuck before any deadline, until it returns', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic({ partitions: 2 })
    await cluster.send(
      topic,
      ['a', 'b', 'c'].map((value) => ({ value, partition: 1 })),
    )
    let release
    const gate = new Promise((resolve) => {
      release = resolve
    })
    const { start, stuck, get, answers, metric } = await served(db.url, topic, (lines) =>
      lines.mapAsync(() => gate).to(nowhere),
    )
    await start()
    await until(async () => (await metric('lag_offsets')) === 3)
    await stuck(/running, stuck: no progress for \d+ s/)
    expect((await get('/readyz')).status).toBe(503)
    expect(await metric('healthy')).toBe(0)
    expect(await metric('stalled_seconds')).toBeGreaterThan(0.3)
    expect(await metric('partition_lag_offsets', `,source="kafka",topic="${topic}",partition="1"`)).toBe(3)

    release()
    await answers('/healthz', 200)
    expect([await metric('records_total'), await metric('lag_offsets')]).toEqual([3, 0])
  })

  test('commits that keep failing are stuck, though every claim succeeds', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['a'])
    const deadlock = sql('fails', (trx) => trx.raw("DO $$ BEGIN RAISE SQLSTATE '40P01'; END $$"))
    const { start, app, metric } = await served(db.url, topic, (lines) => lines.to(deadlock))
    const stalls = []
    app.on('claim', () => stalls.push(app.vitals()[0]))
    await start()
    await until(() => stalls.length > 3 && stalls.at(-1).stalledMs > 300)
    expect(stalls.map(({ progressedAt }) => progressedAt)).toEqual(stalls.map(() => undefined))
    expect([await metric('healthy'), await metric('lag_offsets')]).toEqual([0, 1])
    expect(await metric('retries_total', ',code="STORE_UNAVAILABLE"')).toBeGreaterThan(2)
  })

  test('a database outage is stuck for as long as it lasts', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    let down = false
    const proxy = await startPostgresProxy(db.url, (link) => {
      if (down) link.cut()
      return down
    })
    const { start, stuck, answers, metric } = await served(proxy.url, topic, (lines) => lines.to(nowhere))
    const run = await start()
    await answers('/readyz', 200)
    down = true
    await cluster.send(topic, ['a'])
    await stuck(/retrying \(STORE_UNAVAILABLE\), stuck/)
    down = false
    await answers('/readyz', 200)
    await until(() => metric('records_total'))
    await run.stop()
    proxy.close()
  })

  test('an outbox that is not delivered is stuck, though batches commit', async ({ db, cluster }) => {
    const [input, output] = await Promise.all([cluster.createTopic(), cluster.createTopic()])
    let held = []
    const socketFactory = tappedSockets((key, send) =>
      key === API.Produce && held ? held.push(send) : send(),
    )
    const { start, stuck, answers, metric } = await served(db.url, input, (lines) =>
      lines.to(toTopic(output, { brokers, socketFactory })),
    )
    await start()
    await until(async () => (await metric('outbox_stalled_seconds')) === 0)
    await cluster.send(input, ['a'])
    await until(() => held.length > 0)
    await cluster.send(input, ['b'])
    await until(async () => (await metric('records_total')) === 2)
    await stuck(/running, stuck: no delivery from the outbox/)
    expect(await metric('outbox_stalled_seconds')).toBeGreaterThan(0.3)
    expect(await metric('outbox_bytes')).toBe(
      await db.number('SELECT sum(length(payload)) FROM onceward.outbox'),
    )

    for (const send of held) send()
    held = undefined
    await until(async () => (await metric('outbox_bytes')) === 0)
    await answers('/healthz', 200)
  })

  test('a run that has failed is not healthy, and does not show the text of its error', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['private'])
    const { start, get } = await served(db.url, topic, (lines) => lines.map(JSON.parse).to(nowhere))
    await expect((await start()).done).rejects.toThrow('private')
    expect(await get('/healthz')).toEqual({ status: 503, text: 'not healthy\ntest: failed (BAD_RECORD)\n' })
  })
})
