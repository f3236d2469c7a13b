import { afterEach, expect } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { stagePayments } from '../../support/incident.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

const NINE = Date.UTC(2020, 0, 31, 9)

test.runIf(brokers)(
  'a closing window whose row the table refuses is mended with state set, or given up with state delete',
  async ({ db, cluster }) => {
    const { topic, run, json, text } = await stagePayments({ db, cluster }, 'hourly.js')
    const pay = (at, payments) =>
      cluster.send(
        topic,
        payments.map(([account, cents], index) => ({
          partition: index % 2,
          value: JSON.stringify({ account, cents, at }),
        })),
      )
    await pay(NINE, [
      ['alice', 1250],
      ['alice', 9e9],
      ['bob', 5],
      ['test', 9e9],
    ])
    expect(await run(['--drain']).exited).toBe(0)
    await pay(NINE + 3_600_000, [
      ['bob', 1],
      ['bob', 1],
    ])
    const stopped = run(['--drain'])
    expect(await stopped.exited).toBe(1)
    const { msg } = stopped.logs.find(({ code }) => code === 'BAD_RESULT')
    const [, key] = /operator totals, key (\S+)\)/.exec(msg)
    expect(key).toBe(`["alice",${NINE}]`)

    const [entry, untyped, preview] = await Promise.all([
      text('state get', ['per-hour', key]),
      json('state set', ['per-hour', key, '1250', '--yes']),
      text('state set', ['per-hour', key, '1250n']),
    ])
    expect(entry.stdout).toBe('9000001250n\n')
    expect(untyped).toMatchObject({ code: 1, error: { code: 'CHANGE_REFUSED' } })
    expect(preview.code).toBe(2)
    expect(preview.stdout).toMatch(/from 9000001250n to 1250n.*\nWarning: Outputs are not rewritten/)

    const changes = await Promise.all([
      json('state set', ['per-hour', key, '1250n', '--yes']),
      json('state delete', ['per-hour', `["test",${NINE}]`, '--yes']),
    ])
    expect(changes).toMatchObject([
      { code: 0, applied: true },
      { code: 0, applied: true },
    ])
    expect(await run(['--drain']).exited).toBe(0)
    expect(await db.rows('SELECT account, cents FROM totals ORDER BY account')).toEqual([
      { account: 'alice', cents: 1250 },
      { account: 'bob', cents: 5 },
    ])
  },
)
