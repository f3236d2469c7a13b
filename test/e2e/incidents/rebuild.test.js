import { afterEach, expect } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { stagePayments } from '../../support/incident.js'
import { range } from '../../support/items.js'
import { until } from '../../support/until.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

test.runIf(brokers)(
  'a reset rebuilds the tables from the start, while a group works on live input',
  async ({ db, cluster }) => {
    const stage = await stagePayments({ db, cluster })
    const { run, json, pay, expectLedger } = stage
    await pay(200)
    const group = run(['--workers', '2'])
    await expectLedger(range(200))
    await until(async () => (await db.number('SELECT count(DISTINCT owner) FROM onceward.offsets')) === 2)
    await db.rows(`DELETE FROM entries WHERE id < 50; INSERT INTO balances VALUES ('stray', 1000)`)

    const preview = await json('reset')
    expect(preview).toMatchObject({ code: 2, applied: false, generation: 2, tables: ['entries', 'balances'] })
    expect(preview.warnings).toEqual([
      expect.stringMatching(/entries and balances are emptied, up to 200 records/),
    ])
    expect(await db.number('SELECT generation FROM onceward.pipelines')).toBe(1)

    let isLive = true
    const traffic = (async () => {
      while (isLive) await pay(2)
    })()
    const done = await json('reset', ['--empty-tables', '--yes'])
    isLive = false
    await traffic
    expect(done).toMatchObject({ code: 0, applied: true, warnings: [] })
    await expectLedger(range(stage.sent))

    const refusal = await json('state rename', ['balance', 'total', '--yes'])
    expect(refusal).toMatchObject({
      code: 1,
      error: { code: 'CHANGE_REFUSED', message: expect.stringMatching(/shuffle/) },
    })
    expect(group.logs.filter(({ msg }) => msg.startsWith('Started worker'))).toHaveLength(2)
    expect(await group.kill('SIGTERM'), group.stderr).toBe(0)
    await expectLedger(range(stage.sent))
  },
)
