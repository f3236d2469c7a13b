import { afterEach, expect, onTestFinished } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { hasLogged, stagePayments } from '../../support/incident.js'
import { range } from '../../support/items.js'
import { until } from '../../support/until.js'
import { killWorkers } from '../../support/worker.js'

afterEach(killWorkers)

test.runIf(brokers)(
  'a new pipeline goes on exactly where an old consumer group stopped',
  async ({ db, cluster }) => {
    const { topic, run, json, pay, expectLedger } = await stagePayments({ db, cluster })
    const groupId = `old-${topic}`
    const old = cluster.client.consumer({ groupId, maxWaitTimeInMs: 100 })
    onTestFinished(() => old.disconnect())
    await old.subscribe({ topic, fromBeginning: true })
    await old.run({ eachMessage: async () => {} })
    const consumed = (count) =>
      until(async () => {
        const [{ partitions }] = await cluster.admin.fetchOffsets({ groupId, topics: [topic] })
        return partitions.every(({ offset }) => Number(offset) === count / 2)
      })
    await pay(4)
    await consumed(4)

    const early = await json('offsets set', ['--from-group', groupId])
    expect(early).toMatchObject({ code: 2, warnings: [expect.stringMatching(/still has members/)] })
    expect(await db.column(`SELECT to_regnamespace('onceward')`)).toEqual([null])

    await json('pause')
    const worker = run()
    await until(() => hasLogged(worker, 'Paused'))
    await pay(2)
    await consumed(6)
    await old.disconnect()
    await pay(4)

    const slip = await json('offsets set', ['--from-group', `${groupId}x`, '--yes'])
    expect(slip).toMatchObject({ code: 1, error: { code: 'CHANGE_REFUSED' } })
    expect(await json('offsets set', ['--from-group', groupId, '--yes'])).toMatchObject({
      code: 0,
      warnings: [],
      moves: [0, 1].map((partition) => ({ partition, from: null, to: 3 })),
    })
    await json('resume')
    await expectLedger(range(4, (index) => 6 + index))
    expect(await db.number('SELECT count(*) FROM onceward.gaps')).toBe(0)
  },
)
