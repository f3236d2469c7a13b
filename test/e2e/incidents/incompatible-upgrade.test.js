import { afterEach, expect } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { hasLogged, stagePayments } from '../../support/incident.js'
import { range } from '../../support/items.js'
import { until } from '../../support/until.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

test.runIf(brokers)(
  'an upgrade that renames an operator is refused until its state is renamed too',
  async ({ db, cluster }) => {
    const { run, json, text, pay, expectLedger } = await stagePayments({ db, cluster })
    const upgrade = { OPERATOR: 'total' }
    await pay(6)
    const old = run()
    await expectLedger(range(6))

    const refused = run([], upgrade)
    const [listed, entry, hasty] = await Promise.all([
      json('state list', [], upgrade),
      text('state get', ['balance', 'a1'], upgrade),
      json('state rename', ['balance', 'total', '--yes'], upgrade),
    ])
    expect(await refused.exited).toBe(1)
    expect(refused.stderr).toMatch(/INCOMPATIBLE_STATE.*onceward state rename/)
    expect(listed.tables).toMatchObject([
      { name: 'balance', keys: 3, conflict: expect.stringMatching(/no operator/) },
    ])
    expect(entry).toMatchObject({ code: 0, stdout: '2n\n' })
    expect(hasty).toMatchObject({ code: 1, error: { message: expect.stringMatching(/Workers are running/) } })

    await json('pause')
    await pay(3)
    expect(await old.kill('SIGTERM')).toBe(0)
    const upgraded = run([], upgrade)
    const renamed = await json('state rename', ['balance', 'total', '--yes'], upgrade)
    expect(renamed).toMatchObject({ code: 0, applied: true, warnings: [] })
    await until(() => hasLogged(upgraded, 'Paused'))
    await expectLedger(range(6))
    await json('resume')
    await expectLedger(range(9))
    expect((await text('status', [], upgrade)).stdout).toMatch(new RegExp(`Lag +0\n.*:${upgraded.pid} `, 's'))
  },
)
