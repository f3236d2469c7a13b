import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { testPipeline } from '@onceward/testkit'
import { afterAll, describe, expect, vi } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { repositoryPath } from '../../support/worker.js'

const folder = repositoryPath('test/e2e/generated')
const sections = readFileSync(repositoryPath('docs/recipes.md'), 'utf8').split(/^## /m)
afterAll(() => {
  vi.unstubAllEnvs()
  rmSync(folder, { recursive: true, force: true })
})

function blockOf(title, language) {
  const section = sections.find((text) => text.startsWith(title))
  return section.match(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'ms'))[1]
}

async function load(name, code) {
  mkdirSync(folder, { recursive: true })
  writeFileSync(`${folder}/${name}.ts`, code)
  return (await import(`${folder}/${name}.ts`)).default
}

/** The page's tables and code. Only the topics' names change, since the cluster is shared. */
async function recipe(title, db, cluster) {
  await db.rows(blockOf(title, 'sql'))
  let code = blockOf(title, 'ts')
  const topics = {}
  for (const [option, name] of code.matchAll(/topics: \['(.*?)'\]/g)) {
    topics[name] = await cluster.createTopic({ partitions: 1 })
    code = code.replace(option, `topics: ['${topics[name]}']`)
  }
  vi.stubEnv('KAFKA_BROKERS', brokers)
  vi.stubEnv('DATABASE_URL', db.url)
  const app = await load(db.name, code)
  return async function sendAndDrain(input) {
    for (const [name, records] of Object.entries(input)) {
      const messages = records.map(({ key = null, value }) => ({
        key: key && JSON.stringify(key),
        value: value && JSON.stringify(value),
      }))
      await cluster.send(topics[name], messages)
    }
    await (await app.start({ drain: true })).done
  }
}

const at = (time) => `2020-01-01T${time}:00Z`
const order = (id, time) => ({ value: { id, at: at(time) } })
const payment = (id, orderId, time) => ({ value: { id, orderId, cents: 250, at: at(time) } })

describe.runIf(brokers)('docs/recipes.md', () => {
  test('the mirror follows updates, deletes and tombstones, and keeps JSON exact', async ({
    db,
    cluster,
  }) => {
    const sendAndDrain = await recipe('A mirror', db, cluster)
    const tombstone = (id) => ({ key: { schema: {}, payload: { id } }, value: null })
    const change = (op, id, row) => ({
      ...tombstone(id),
      value: { schema: {}, payload: { op, before: null, after: row ? { id, ...row } : null } },
    })
    const first = { email: 'old', preferences: null }
    const preferences = '{"rate": 0.10000000000000000001}'
    await sendAndDrain({ 'shop.public.customers': [1, 2, 3, 4].map((id) => change('r', id, first)) })
    await sendAndDrain({
      'shop.public.customers': [
        change('u', 1, { email: 'new', preferences, added: true }),
        change('d', 2),
        tombstone(3),
        change('c', 5, first),
      ],
    })
    expect(await db.rows('SELECT id, email, preferences::text FROM customers ORDER BY id')).toEqual([
      { id: 1, email: 'new', preferences },
      { id: 4, ...first },
      { id: 5, ...first },
    ])
  })

  test('sessions that grow or merge leave one row each', async ({ db, cluster }) => {
    const sendAndDrain = await recipe('Sessions', db, cluster)
    const clicks = (visitor, ...times) => times.map((time) => ({ value: { visitor, at: at(time) } }))
    const session = (visitor, start, end, count) => ({
      visitor,
      started_at: new Date(at(start)),
      ends_at: new Date(at(end)),
      clicks: count,
    })
    await sendAndDrain({ clicks: [...clicks('a', '09:00', '09:40'), ...clicks('b', '09:30')] })
    expect(await db.number('SELECT count(*) FROM sessions')).toBe(3)
    await sendAndDrain({ clicks: [...clicks('a', '09:20'), ...clicks('b', '09:10', '11:00', '09:35')] })
    expect(await db.rows('SELECT * FROM sessions ORDER BY visitor, started_at')).toEqual([
      session('a', '09:00', '10:10', 3),
      session('b', '09:10', '10:00', 2),
      session('b', '11:00', '11:30', 1),
    ])
    expect(await db.rows('TABLE late_clicks')).toEqual([{ visitor: 'b', at: new Date(at('09:35')) }])
  })

  test('the join records each payment once, and raises each kind of alert', async ({ db, cluster }) => {
    const sendAndDrain = await recipe('A join', db, cluster)
    await sendAndDrain({
      orders: [order('1', '09:00'), order('2', '09:00'), order('3', '10:00')],
      payments: [
        payment('a', '1', '09:05'),
        payment('a', '1', '09:05'),
        payment('b', '2', '09:16'),
        payment('c', '3', '10:00'),
        payment('d', '1', '09:10'),
      ],
    })
    expect(await db.rows('SELECT * FROM paid_orders ORDER BY payment_id')).toEqual([
      { payment_id: 'a', order_id: '1', cents: '250' },
      { payment_id: 'c', order_id: '3', cents: '250' },
    ])
    expect(await db.rows('SELECT * FROM alerts ORDER BY reason')).toEqual([
      { order_id: '1', payment_id: 'd', reason: 'late' },
      { order_id: '2', payment_id: 'b', reason: 'unmatched' },
      { order_id: '2', payment_id: null, reason: 'unpaid' },
    ])
  })
})

test("on quiet topics, the join's alert comes about 16 minutes after the order", async () => {
  const run = testPipeline(await load('quiet', blockOf('A join', 'ts')))
  await run.send([{ topic: 'orders', ...order('1', '09:00') }])
  await run.advance('15m')
  expect(run.output('alerts')).toEqual([])
  await run.advance('2m')
  expect(run.output('alerts')).toEqual([{ order_id: '1', reason: 'unpaid' }])
})
