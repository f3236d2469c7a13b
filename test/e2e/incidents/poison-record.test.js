import { afterEach, describe, expect, onTestFinished } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { hasLogged, stagePayments } from '../../support/incident.js'
import { range } from '../../support/items.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

const FIXED = { FIXED: '1' }
const asText = (id) => ({
  partition: id % 2,
  value: JSON.stringify({ id, account: `a${id % 3}`, cents: '1' }),
})
const lettersIn = (db) => db.number('SELECT count(*) FROM onceward.dead_letters')

describe.runIf(brokers)('a poison record', () => {
  test('is found, fails again under the old code, and counts once after the fix', async ({ db, cluster }) => {
    const { topic, run, json, text, pay, expectLedger } = await stagePayments({ db, cluster }, 'amounts.js')
    await pay(2)
    const junk = {
      partition: 0,
      key: '\x1b[2J',
      value: Buffer.from([0xff, 0x1b, 0x41]),
      headers: { trace: 'abc' },
    }
    await cluster.send(topic, [asText(2), junk])
    const old = run()
    await until(async () => (await lettersIn(db)) === 2)

    const [list, show, unknown, preview] = await Promise.all([
      json('dead-letters list'),
      text('dead-letters show', ['2']),
      json('dead-letters show', ['3']),
      json('dead-letters replay', ['--stage', 'process']),
    ])
    expect(list.letters).toMatchObject([
      { id: 1, topic, partition: 0, offset: 1, stage: 'process', error: 'cents is no number: 1' },
      { id: 2, topic, partition: 0, offset: 2, stage: 'decode' },
    ])
    expect(show.stdout).toMatch(
      /Header trace: 3 bytes\n {2}abc\nKey: 4 bytes\n {2}\\u001b\[2J\n.*\n {2}0{8} {2}ff 1b 41 +\.\.A\n/,
    )
    expect(show.stdout).not.toContain('\x1b')
    expect(unknown).toMatchObject({ code: 1, error: { code: 'NOT_FOUND' } })
    expect(preview).toMatchObject({ code: 2, applied: false, letters: 1 })

    const early = await text('dead-letters replay', ['--id', '1', '--yes'], FIXED)
    expect(early).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/Failed again: 1.*Do the workers run the fix/),
    })
    await expectLedger([0, 1])

    expect(await old.kill('SIGTERM')).toBe(0)
    const fixed = run([], FIXED)
    await until(() => hasLogged(fixed, 'Claimed'))
    const replay = await json('dead-letters replay', ['--stage', 'process', '--yes'], FIXED)
    expect(replay).toMatchObject({ code: 0, result: { passed: 1, failed: 0 } })
    await expectLedger([0, 1, 2])
    expect(await json('dead-letters drop', ['--id', '2', '--yes'])).toMatchObject({ code: 0, letters: 1 })
    expect(await lettersIn(db)).toBe(0)
    expect(await fixed.kill('SIGTERM')).toBe(0)
  })

  test('counts once when replays are killed, and a group finishes their work', async ({ db, cluster }) => {
    const { topic, run, start, expectLedger } = await stagePayments({ db, cluster }, 'amounts.js')
    await cluster.send(topic, range(300, asText))
    expect(await run(['--drain', '--workers', '1']).exited).toBe(0)
    expect(await lettersIn(db)).toBe(300)

    for (const [commitArrives, left] of [
      [false, 300],
      [true, 250],
    ]) {
      const kill = (link, commit) => {
        link.toClient = () => {}
        if (commitArrives) link.server.write(commit)
        replay.signal('SIGKILL')
      }
      const proxy = await startPostgresProxy(db.url, (_link, chunk) => {
        if (chunk.includes('WITH passed AS')) proxy.atNextCommit(kill)
      })
      onTestFinished(proxy.close)
      const replay = start('dead-letters replay', ['--yes'], { ...FIXED, DATABASE_URL: proxy.url })
      expect(await replay.exited, replay.stderr).toBe('SIGKILL')
      await until(async () => (await lettersIn(db)) <= left)
      expect([await lettersIn(db), await db.number('SELECT sum(cents) FROM balances')]).toEqual([
        left,
        300 - left,
      ])
    }

    const group = run(['--drain', '--workers', '2'], FIXED)
    expect(await group.exited, group.stderr).toBe(0)
    await expectLedger(range(300))
    expect(await lettersIn(db)).toBe(0)
  })
})
