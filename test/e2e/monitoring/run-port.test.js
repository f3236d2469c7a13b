import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { afterEach, describe, expect } from 'vitest'
import { brokers, requireProgram, test } from '../../support/fixtures.js'
import { monitor } from '../../support/monitoring.js'
import { until } from '../../support/until.js'
import { CLI, killWorkers, onceward, repositoryPath } from '../../support/worker.js'

afterEach(killWorkers)

const FILE = repositoryPath('test/e2e/monitoring/watched.js')
const TOKEN = 'a-token-for-tests-0123'

async function prepare(db, cluster, records) {
  const topic = await cluster.createTopic({ partitions: 2 })
  await cluster.send(
    topic,
    Array.from({ length: records }, (_, index) => ({ value: 'x', partition: index % 2 })),
  )
  return { KAFKA_BROKERS: brokers, DATABASE_URL: db.url, TOPIC: topic }
}

async function served(args, env, headers) {
  const worker = onceward(['run', FILE, '--port', '0', ...args], env)
  const { url } = await until(() => worker.logs.find((log) => log.url))
  return { worker, url, ...monitor(url, { headers }) }
}

describe.runIf(brokers)('onceward run --port', () => {
  test('serves all workers on one port, behind the token, and finds a frozen one', async ({
    db,
    cluster,
  }) => {
    const env = { ...(await prepare(db, cluster, 10)), ONCEWARD_TOKEN: TOKEN, FAIL_ONCE: '1' }
    const { worker, url, metric, answers, series } = await served(['--workers', '2'], env, {
      authorization: `Bearer ${TOKEN}`,
    })
    await until(async () => (await metric('workers', ',state="running"')) === 2)
    await until(async () => (await metric('records_total')) === 10 && (await metric('lag_offsets')) === 0)
    expect(await answers('/readyz', 200)).toBe('ready\ntest: running; running\n')
    expect(await metric('retries_total', ',code="TRANSIENT"')).toBeGreaterThan(0)
    expect(await metric('claims_total')).toBeGreaterThan(1)
    await until(
      async () => Object.keys(await series()).filter((name) => /partition_lag/.test(name)).length === 2,
    )

    expect(await answers('/', 200)).toMatch(/<html/)

    const stranger = monitor(url)
    expect((await stranger.get('/metrics')).status).toBe(401)
    const { workerPid } = worker.logs.find((log) => log.workerPid)
    process.kill(workerPid, 'SIGSTOP')
    try {
      expect(await stranger.answers('/healthz', 503)).toBe('not healthy\n')
    } finally {
      process.kill(workerPid, 'SIGCONT')
    }
    await stranger.answers('/healthz', 200)
    expect(await worker.kill('SIGTERM')).toBe(0)
    expect(worker.stderr).not.toContain(TOKEN)
  })

  test('a standby is healthy and ready, and a busy port stops a run before it claims', async ({
    db,
    cluster,
  }) => {
    const env = await prepare(db, cluster, 2)
    const active = await served(['--standby'], env)
    await until(() => active.metric('records_total'))
    const [standby, busy, noPort] = [
      await served(['--standby'], env),
      onceward(['run', FILE, '--port', new URL(active.url).port], env),
      onceward(['run', FILE, '--host', 'localhost'], env),
    ]
    expect([await busy.exited, await noPort.exited]).toEqual([1, 2])
    expect(busy.logs).toEqual([
      expect.objectContaining({ msg: expect.stringContaining('choose another port') }),
    ])
    expect(await standby.answers('/readyz', 200)).toBe('ready\ntest: standby\n')
    expect(await standby.metric('stalled_seconds')).toBe(0)
    expect(active.worker.running).toBe(true)
  })
})

describe.runIf(brokers)('onceward run --drain', () => {
  test('draws a bar with the time left on a terminal, for several workers', async ({ db, cluster, skip }) => {
    const env = { ...process.env, ...(await prepare(db, cluster, 60)), SLOW_MS: '100', TERM: 'xterm' }
    const command = `${process.execPath} ${CLI} run ${FILE} --drain --workers 2`
    const { stdout } = await promisify(execFile)(
      requireProgram('script', skip),
      ['-qec', command, '/dev/null'],
      { env },
    )
    expect(stdout).toMatch(/█+░+ \d+% · (\d+m )?\d+s left · \d+ records/)
    const percents = [...stdout.matchAll(/[█░] (\d+)%/g)].map(([, percent]) => Number(percent))
    expect(percents.at(-1)).toBe(100)
    expect(stdout).toMatch(/60 records · .*\r\n.*All workers drained\r\n$/)
  })

  test('logs its progress where there is no terminal', async ({ db, cluster }) => {
    const worker = onceward(['run', FILE, '--drain'], {
      ...(await prepare(db, cluster, 20)),
      SLOW_MS: '1000',
    })
    const log = await until(() => worker.logs.find(({ percent }) => percent !== undefined))
    expect(log.percent).toBe(100 - 5 * log.offsetsLeft)
    expect(log.offsetsLeft).toBeGreaterThan(0)
  })
})
