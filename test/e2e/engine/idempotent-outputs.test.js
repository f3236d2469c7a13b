import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { afterEach, describe, expect, onTestFinished } from 'vitest'
import { bundledCommand } from '../../support/bundle.js'
import { brokers, test } from '../../support/fixtures.js'
import { Payments } from '../../support/ledger-oracle.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { seededRandom } from '../../support/random.js'
import { killWorkers, repositoryPath } from '../../support/worker.js'

const onceward = await bundledCommand(repositoryPath('test/e2e/engine/to-http.js'))

afterEach(killWorkers)

/** A service that applies the first request with each key, and notes every later one. */
async function startService() {
  const service = { bodies: new Map(), repeats: 0, conflicts: [], onRequest() {} }
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined)
    if (body === undefined) return
    const first = service.bodies.get(request.url)
    if (first === undefined) service.bodies.set(request.url, body)
    else if (first === body) service.repeats++
    else service.conflicts.push([first, body])
    await service.onRequest(response)
    response.end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  const ids = () => [...service.bodies.values()].flatMap((body) => JSON.parse(body).ids).sort()
  return Object.assign(service, { url: `http://127.0.0.1:${server.address().port}`, ids })
}

async function setUp(db, cluster, method) {
  const [topic, service] = await Promise.all([cluster.createTopic({ partitions: 4 }), startService()])
  const random = seededRandom(5)
  const payments = new Payments(random, 4)
  // Each life of the worker has other limits, so only the stored plan can make a batch the same.
  const start = (flags = [], url = db.url) =>
    onceward(['run', repositoryPath('test/e2e/engine/to-http.js'), ...flags], {
      KAFKA_BROKERS: brokers,
      DATABASE_URL: url,
      TOPIC: topic,
      TARGET: service.url,
      METHOD: method,
      MAX_RECORDS: String(20 + random.below(200)),
    })
  const drainAndCheck = async (flags = []) => {
    const worker = start(['--drain', ...flags])
    expect(await worker.exited, worker.stderr).toBe(0)
    const sent = payments.sent
      .flat()
      .map(({ id }) => id)
      .sort()
    expect([service.ids(), service.conflicts]).toEqual([sent, []])
    expect((await db.column('SELECT id FROM ledger_entries')).sort()).toEqual(sent)
    expect(await db.number('SELECT count(plan) FROM onceward.offsets')).toBe(0)
  }
  return { service, start, drainAndCheck, send: (count) => cluster.send(topic, payments.next(count)) }
}

describe.runIf(brokers)('an idempotent output', () => {
  test.for(['foreachBatch', 'foreachPartition'])(
    '%s has each record applied once, with a SIGKILL at every step',
    async (method, { db, cluster }) => {
      const { service, start, send, drainAndCheck } = await setUp(db, cluster, method)
      // Each is what the worker has sent when it dies, after it has begun to store a plan.
      for (const step of ['SET plan', 'COMMIT\0', 'request', 'COPY', 'WITH moved', 'WITH moved COMMIT\0']) {
        await send(100)
        const awaited = ['SET plan', ...step.split(/ (?=COMMIT)/)]
        const saw = (message) => {
          while (awaited.length > 0 && message.includes(awaited[0])) awaited.shift()
          if (awaited.length === 0) worker.signal('SIGKILL')
          return false
        }
        const proxy = await startPostgresProxy(db.url, (_link, chunk, moves) =>
          saw(moves ? 'WITH moved' : chunk),
        )
        service.onRequest = () => saw('request')
        const worker = start([], proxy.url)
        expect(await worker.exited, worker.stderr).toBe('SIGKILL')
        proxy.close()
      }
      service.onRequest = () => {}
      await drainAndCheck()
      expect(service.repeats).toBeGreaterThanOrEqual(3)
    },
  )

  test('is retried while the service fails, and a group finishes the batch that a single worker left', async ({
    db,
    cluster,
  }) => {
    const { service, start, send, drainAndCheck } = await setUp(db, cluster, 'foreachPartition')
    await send(400)
    service.onRequest = (response) => {
      response.statusCode = 503
      if (service.repeats > 2) worker.signal('SIGKILL')
    }
    const worker = start()
    await worker.exited
    expect(worker.logs.some(({ code, msg }) => code === 'OUTPUT_UNAVAILABLE' && msg.includes('503'))).toBe(
      true,
    )
    service.onRequest = () => {}
    await drainAndCheck(['--workers', '3'])
  })
})
