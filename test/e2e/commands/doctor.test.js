import { connect } from 'node:net'
import { manage } from '@onceward/core'
import { startPostgres } from '@onceward/dev-services'
import { topic as toTopic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { describe, expect, onTestFinished } from 'vitest'
import { createDatabase, uniqueName } from '../../support/database.js'
import { brokers, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { startKafkaProxy, startPostgresProxy, startProxy } from '../../support/proxy.js'
import { withRestrictedRole } from '../../support/roles.js'
import { until } from '../../support/until.js'

const HOUR_MS = 3_600_000
const METADATA = 3

/** The findings as lines. Each that is not ok must come with a remedy. */
async function examine({ pipeline }, options) {
  const { ok, findings } = await manage(pipeline).doctor(options)
  expect(findings.filter(({ level, remedy }) => (level === 'ok') !== !remedy)).toEqual([])
  const lines = findings.map(
    ({ level, check, subject, message }) => `${level} ${check} ${subject}: ${message}`,
  )
  return { ok, text: lines.join('\n'), json: JSON.stringify(findings) }
}

function reading(db, source) {
  const app = testPipeline(db)
  app.from(kafka({ brokers, mirrorGroup: false, ...source })).foreachBatch('nowhere', () => {})
  return app
}

test('doctor names what is wrong with the database, its tables and their grants, and changes nothing', ({
  db,
}) =>
  withRestrictedRole(db, async ({ quoted, url }) => {
    await db.rows(`
      CREATE TABLE fine (n int); CREATE TABLE keyless (n int); CREATE TABLE closed (n int); CREATE UNLOGGED TABLE frail (n int);
      GRANT ALL ON fine, keyless, frail TO ${quoted}; GRANT INSERT ON closed TO ${quoted}`)
    const app = testPipeline(db, { url })
    const rows = app.from(items()).lookup(table('unknown').lookup({ key: ['n'] }), (n) => n)
    for (const name of ['fine', 'frail', 'missing']) rows.to(table(name).insert())
    rows.to(table('keyless').upsert({ key: ['n'] }))
    rows.to(table('closed').changes({ key: ['n'] }))
    const { ok, text } = await examine(app)
    expect(ok).toBe(false)
    for (const line of [
      'ok version postgres: PostgreSQL ',
      'error version schema onceward: It lacks the migration 001-initial',
      'ok existence table fine',
      'error durability table frail: It is unlogged',
      'error existence table missing',
      'error existence table unknown',
      'error existence table keyless: The table keyless has no unique index',
      'error permissions table closed: This role lacks SELECT, UPDATE, DELETE',
    ])
      expect(text).toContain(line)
    expect(await db.number(`SELECT count(*) FROM pg_namespace WHERE nspname = 'onceward'`)).toBe(0)

    await db.rows(`${manage(app.pipeline).migrationSql()}
      GRANT USAGE ON SCHEMA onceward TO ${quoted}; GRANT ALL ON ALL TABLES IN SCHEMA onceward TO ${quoted};
      REVOKE DELETE ON onceward.outbox FROM ${quoted}; ALTER TABLE onceward.state SET UNLOGGED; DROP TABLE onceward.gaps`)
    expect((await examine(app)).text).toMatch(
      /are missing: gaps\n.*unlogged tables: state\n.*lacks: DELETE on outbox/,
    )
  }))

// These settings hold for a whole server, so the test has one of its own.
test('doctor warns of a server that does not make its writes durable', async () => {
  const server = await startPostgres()
  onTestFinished(server.stop)
  const db = await createDatabase(server.databaseUrl)
  for (const name of ['fsync', 'full_page_writes']) await db.rows(`ALTER SYSTEM SET ${name} = off`)
  await db.rows('SELECT pg_reload_conf()')
  await until(async () => (await db.column('SHOW fsync'))[0] === 'off')
  const app = testPipeline(db)
  app.from(items()).print()
  expect(await examine(app).finally(db.drop)).toMatchObject({
    ok: true,
    text: expect.stringMatching(
      /warning durability postgres: fsync is off.*\nwarning .*full_page_writes is off/,
    ),
  })
})

test("doctor finds state that does not fit the code, and takes a connector's own check", async ({ db }) => {
  const build = (name, check) => {
    const app = testPipeline(db)
    app
      .from({ ...items([1]), check })
      .keyBy((n) => n)
      .aggregate(name, { initial: () => 0, add: (sum, n) => sum + n })
    return app
  }
  await build('sum').drain()
  expect(await examine(build('sum'))).toMatchObject({
    ok: true,
    text: expect.stringContaining('fits the code'),
  })
  const check = async ({ positions, report }) => {
    const [{ offset }] = await positions('items')
    report({ subject: 'mine', check: 'retention', level: 'ok', message: `At ${offset}` })
    throw new Error('it broke')
  }
  expect((await examine(build('renamed', check))).text).toMatch(
    /error state pipeline: The store holds state of the aggregate 'sum'.*\nok retention mine: At 1\nerror connection source items: it broke/,
  )
  expect(await db.number('SELECT epoch FROM onceward.pipelines')).toBe(1)
})

describe.runIf(brokers)('doctor on Kafka', () => {
  test('names missing topics and weak settings, and creates no topic', async ({ db, cluster }) => {
    const weak = await cluster.createTopic({ config: { 'unclean.leader.election.enable': true } })
    const [input, output, created] = ['input', 'output', 'created'].map(uniqueName)
    const app = testPipeline(db)
    const records = app.from(kafka({ brokers, topics: [input, weak] }))
    records.to(toTopic(output, { brokers }))
    records.to(toTopic(created, { brokers, create: true }))
    const { text } = await examine(app)
    expect(text).toMatch(/ok connection kafka broker \d+: Answers at/)
    for (const line of [
      `error existence topic ${input}`,
      `error existence topic ${output}`,
      `ok existence topic ${created}: The next start creates it`,
      `ok existence topic ${weak}`,
      `warning durability topic ${weak}: Its replication factor is 1`,
      `warning durability topic ${weak}: Unclean leader election is on`,
    ])
      expect(text).toContain(line)
    expect(
      (await cluster.admin.listTopics()).filter((name) => [input, output, created].includes(name)),
    ).toEqual([])
  })

  test('tells how close retention is, and when it has overtaken the stored offset', async ({
    db,
    cluster,
  }) => {
    const topic = await cluster.createTopic({ config: { 'retention.ms': 10 * HOUR_MS } })
    const app = reading(db, { topics: [topic] })
    const aged = (hours) => ({ value: 'x', timestamp: String(Date.now() - hours * HOUR_MS) })
    await cluster.send(topic, [aged(9)])
    await app.drain()
    expect((await examine(app)).text).toContain(`ok retention topic ${topic}: Nothing is waiting`)
    await cluster.send(topic, [aged(8), aged(1)])
    expect(await examine(app)).toMatchObject({
      ok: true,
      text: expect.stringMatching(/warning retention .* is 8 h old: 80% of the retention of 10 h/),
    })
    await cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '2' }] })
    expect((await examine(app)).text).toMatch(/error retention .*deleted the offsets \[1, 2\)/)
  })

  test('warns when most of a log that retention.bytes has cut is unread', async ({ db, cluster }) => {
    const topic = await cluster.createTopic({ config: { 'retention.bytes': 1e9 } })
    const app = reading(db, { topics: [topic] })
    await cluster.send(topic, ['a', 'b'])
    await app.drain()
    await cluster.send(topic, ['c', 'd', 'e'])
    expect((await examine(app)).text).not.toContain('retention.bytes')
    await cluster.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '1' }] })
    expect((await examine(app)).text).toMatch(/warning retention .*about 75% of what retention.bytes keeps/)
  })

  test('reads from the broker what this user may do', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    // The reply ends with the topic's operations, its tags, the cluster's operations and its tags.
    const proxy = await startKafkaProxy(brokers, (apiKey, reply) => {
      if (apiKey === METADATA) reply[reply.length - 7] &= ~(1 << 3)
    })
    onTestFinished(proxy.close)
    const { text } = await examine(reading(db, { topics: [topic], socketFactory: proxy.socketFactory }))
    expect(text).toContain(`error permissions topic ${topic}: This user lacks Read`)
  })

  test('gives up on servers that are silent, and prints no secret', async ({ db }) => {
    const [host, port] = brokers.split(',')[0].split(':')
    const database = await startPostgresProxy(db.url, () => true)
    const broker = await startProxy({ host, port: Number(port) }, (link) => link.stall())
    onTestFinished(() => [database, broker].forEach((proxy) => void proxy.close()))
    const password = 'open-sesame'
    const url = Object.assign(new URL(database.url), { password }).href
    const app = testPipeline(db, { url })
    const sasl = { mechanism: 'plain', username: 'app', password }
    const socketFactory = ({ onConnect }) => connect(broker.port, '127.0.0.1', onConnect)
    app.from(kafka({ brokers, topics: ['other'], sasl, socketFactory })).to(table('rows').insert())

    const { ok, text, json } = await examine(app, { timeout: '1s' })
    expect(ok).toBe(false)
    expect(text).toContain('error connection postgres: PostgreSQL did not answer within 1000 ms')
    expect(text).toMatch(/error connection kafka: .*no reply within 1000 ms/)
    expect(text).toContain('skipped connection table rows')
    expect(json).not.toContain(password)
  })
})
