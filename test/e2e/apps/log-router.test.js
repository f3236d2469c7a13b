import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, afterEach, describe, expect } from 'vitest'
import { randomLogLine } from '../../../packages/examples/log-router/traffic.ts'
import { bundledCommand } from '../../support/bundle.js'
import { startDisk } from '../../support/file-systems.js'
import { auditTree, CLEAN_TREE } from '../../support/file-tree.js'
import { brokers, test } from '../../support/fixtures.js'
import { range } from '../../support/items.js'
import { seededRandom } from '../../support/random.js'
import { until } from '../../support/until.js'
import { example, killWorkers } from '../../support/worker.js'

const onceward = await bundledCommand(example('log-router'))

const [KILLS, LINES] = process.env.FULL_SIZE ? [20, 1_000_000] : [5, 50_000]

const disk = await startDisk()
afterEach(killWorkers)
afterAll(disk.stop)

async function router(db, cluster, env) {
  const topic = await cluster.createTopic({ partitions: 4, config: { 'retention.ms': -1 } })
  const root = disk.newRoot()
  const settings = { KAFKA_BROKERS: brokers, DATABASE_URL: db.url, TOPIC: topic, OUTPUT_DIR: root.url }
  const start = (...flags) => onceward(['run', example('log-router'), ...flags], { ...settings, ...env })
  const drain = async (...flags) => {
    const worker = start('--drain', ...flags)
    expect(await worker.exited, worker.stderr).toBe(0)
  }
  return { root, start, drain, send: (messages) => cluster.send(topic, messages) }
}

/** Numbered lines, and the directory that each belongs in. */
function traffic() {
  const random = seededRandom(2026)
  const now = Date.parse('2025-01-01T01:00:30Z')
  const expected = new Map()
  const message = () => {
    const value = randomLogLine(now, random.next).replace('{', `{"id":${expected.size},`)
    const { user, time } = JSON.parse(value)
    const kind = now - Date.parse(time) > 1_800_000 ? 'delay' : 'normal'
    expected.set(value, [user, ...time.split(/\D/, 4), kind].join('/'))
    return { value, timestamp: String(now) }
  }
  return { random, expected, next: (count) => range(count, message) }
}

function hasStaged({ url }, epoch) {
  const area = join(url, '.onceward')
  const batches = existsSync(area)
    ? readdirSync(area).flatMap((output) => readdirSync(join(area, output)))
    : []
  return batches.some((batch) => batch.startsWith(`e${epoch}-`))
}

describe.runIf(brokers)('the log-router app', () => {
  test('files each line unchanged by user and UTC hour, as normal or delayed', async ({ db, cluster }) => {
    const { root, drain, send } = await router(db, cluster, { TZ: 'Asia/Kolkata', DELAY_MINUTES: '10' })
    const line = (time, user = 'ann') => `{ "user": ${JSON.stringify(user)}, "time":"${time}", "n": 1.0e30 }`
    const expected = new Map([
      [line('2024-03-01T00:00:00Z'), 'ann/2024/03/01/00/normal'],
      [line('2024-02-29T23:59:59.999Z'), 'ann/2024/02/29/23/delay'],
      [line('2024-03-01T08:05:00+08:00'), 'ann/2024/03/01/00/normal'],
      [line('2024-02-29T18:05-05'), 'ann/2024/02/29/23/delay'],
      [line('2024-03-01T00:05:00'), 'ann/2024/03/01/00/normal'],
      [line('2025-01-01T00:00:00,5+0000'), 'ann/2025/01/01/00/normal'],
      [line('2024-03-01T00:00:00Z', '../x'), '%2E.%2Fx/2024/03/01/00/normal'],
    ])
    const bad = [
      '{',
      'null',
      line('March 1'),
      line('2023-02-29T00:00:00Z'),
      line('2024-03-01T00:00:00Z', 7),
      null,
    ]
    const [first, ...rest] = expected.keys()
    const timestamp = String(Date.parse('2024-03-01T00:10:00Z'))
    await send([`\ufeff${first}\r\n`, ...rest, ...bad].map((value) => ({ value, timestamp })))
    await drain()
    expect(auditTree(await root.read(), expected)).toEqual(CLEAN_TREE)
    expect(await db.number('SELECT count(*) FROM onceward.dead_letters')).toBe(bad.length)
  })

  test(`leaves each of ${LINES} lines exactly once through ${KILLS} SIGKILLs`, {
    timeout: 1_800_000,
  }, async ({ db, cluster }) => {
    const { root, start, drain, send } = await router(db, cluster)
    const { random, expected, next } = traffic()
    for (let kill = 0; kill < KILLS; kill++) {
      await send(next(LINES / KILLS))
      const worker = start()
      const { epoch } = await until(() => worker.logs.find((log) => log.epoch), { everyMs: 2 })
      // Half of the kills aim at staging, and half at publishing.
      await until(() => worker.commits > 0 || (kill % 2 === 0 && hasStaged(root, epoch)), { everyMs: 2 })
      await sleep(random.below(60))
      expect(await worker.kill('SIGKILL')).toBe('SIGKILL')
    }
    await drain()
    expect(expected.size).toBe(LINES)
    expect(auditTree(await root.read(), expected)).toEqual(CLEAN_TREE)
  })

  test('leaves each line exactly once when two workers share the root', async ({ db, cluster }) => {
    const { root, drain, send } = await router(db, cluster)
    const { expected, next } = traffic()
    await send(next(5000))
    await drain('--workers', '2')
    expect(auditTree(await root.read(), expected)).toEqual(CLEAN_TREE)
  })
})
