import { afterEach, expect, onTestFinished } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { stagePayments } from '../../support/incident.js'
import { range } from '../../support/items.js'
import { monitor } from '../../support/monitoring.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

test.runIf(brokers)(
  'a database outage shows in status, doctor and health, and the same worker then catches up',
  async ({ db, cluster }) => {
    const { topic, run, json, text, pay, expectLedger } = await stagePayments({ db, cluster }, 'amounts.js')
    let isDown = false
    const proxy = await startPostgresProxy(db.url, (link) => {
      if (isDown) link.cut()
      return isDown
    })
    onTestFinished(proxy.close)
    const env = { DATABASE_URL: proxy.url }
    await pay(20)
    const worker = run(['--port', '0'], env)
    const { answers } = monitor((await until(() => worker.logs.find((log) => log.url))).url)
    await expectLedger(range(20))
    await answers('/readyz', 200)

    // It begins with a commit whose reply is lost.
    const begins = proxy.atNextCommit((link, commit) => {
      link.server.write(commit)
      link.cut()
      isDown = true
    })
    await pay(20)
    await begins
    await pay(20)
    const [status, doctor] = await Promise.all([json('status', [], env), text('doctor', [], env)])
    expect(status).toMatchObject({ code: 1, error: { code: 'STORE_UNAVAILABLE' } })
    expect(doctor.code).toBe(1)
    expect(doctor.stdout).toMatch(/^ERROR +postgres +PostgreSQL: .*\n +→ /m)
    expect(doctor.stdout).toMatch(new RegExp(`^ok +topic ${topic} `, 'm'))
    expect(doctor.stdout).toMatch(/^SKIPPED +table entries /m)
    expect(doctor.stdout + doctor.stderr + worker.stderr).not.toContain(`:${new URL(db.url).password}@`)
    expect(await answers('/readyz', 503)).toContain('retrying (STORE_UNAVAILABLE)')
    expect(await answers('/healthz', 503)).toContain('stuck')

    isDown = false
    await expectLedger(range(60))
    await answers('/healthz', 200)
    const [after, cured] = await Promise.all([json('status', [], env), json('doctor', [], env)])
    expect(after).toMatchObject({ code: 0, lag: 0, workers: [{ pid: worker.pid }] })
    expect(cured).toMatchObject({ code: 0, ok: true })
    expect(await worker.kill('SIGTERM')).toBe(0)
  },
)
