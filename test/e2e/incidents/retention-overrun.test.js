import { afterEach, expect } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { hasLogged, stagePayments } from '../../support/incident.js'
import { range } from '../../support/items.js'
import { until } from '../../support/until.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

test.runIf(brokers)(
  'after retention overtakes one partition, only that one moves, and the loss is kept',
  async ({ db, cluster }) => {
    const { topic, run, json, text, pay, expectLedger } = await stagePayments({ db, cluster })
    await pay(4)
    const worker = run()
    await expectLedger(range(4))
    expect(await json('pause')).toMatchObject({ code: 0, applied: true })
    await pay(6, 0)
    await cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '5' }] })
    await until(() => hasLogged(worker, 'Paused'))
    await json('resume')
    expect(await worker.exited).toBe(1)

    const status = await json('status')
    expect(status).toMatchObject({ code: 0, state: 'failed', lag: 6, lastError: { code: 'INPUT_LOST' } })
    expect(status.lastError.message).toContain('offsets set <file> --to earliest --only-faulty')
    expect((await text('offsets show')).stdout).toMatch(/ 0 +5 +2 +8 +6 +lost\n.* 1 +0 +2 +2 +0\n$/)

    const careless = await text('offsets set', ['--to', 'earliest'])
    expect(careless.code).toBe(2)
    expect(careless.stdout).toMatch(
      /Up to 2 records would count twice.*Up to 3 records would never.*Add --yes/s,
    )
    expect(await json('offsets set', ['--to', 'earliest', '--only-faulty', '--yes'])).toMatchObject({
      code: 0,
      applied: true,
      moves: [{ partition: 0, from: 2, to: 5, repeated: 0, skipped: 3 }],
    })
    run()
    await expectLedger([0, 1, 2, 3, 7, 8, 9])
    expect(await db.rows('SELECT partition, from_offset, until_offset FROM onceward.gaps')).toEqual([
      { partition: 0, from_offset: '2', until_offset: '5' },
    ])
  },
)
