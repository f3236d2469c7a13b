import { serveMonitoring } from '@onceward/console'
import { custom, manage, pipeline, TransientError } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { afterAll, describe, expect, onTestFinished } from 'vitest'
import { launchChromium } from '../../support/browser.js'
import { brokers, requireProgram, test } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { startPostgresProxy } from '../../support/proxy.js'
import { totals } from '../../support/totals.js'
import { until } from '../../support/until.js'
import { onceward } from '../../support/worker.js'

const MARKUP = '<img src=x id=injected onerror="document.title=1"><script>document.title=2</script>'
const logger = { debug() {}, info() {}, warn() {}, error() {} }

let launching
afterAll(async () => (await launching)?.close())

/** A page that fails the test if it throws, breaks its content security policy, or asks another origin. */
async function visit(url, skip, options) {
  launching ??= launchChromium(requireProgram('chromium', skip))
  const page = await (await launching).newPage(options)
  page.setDefaultTimeout(90_000)
  const faults = []
  page.on('pageerror', (error) => faults.push(error.message))
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()),
  )
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()))
  onTestFinished(async () => {
    await page.close()
    expect(faults).toEqual([])
  })
  await page.goto(url)
  return {
    page,
    says: (name) => page.getByRole('heading', { name, exact: true }).waitFor(),
    card: (name) => page.getByRole('region', { name, exact: true }),
  }
}

test('onceward console follows a database from empty to two pipelines, and through an outage', async ({
  db,
  skip,
}) => {
  let down = false
  const proxy = await startPostgresProxy(db.url, (link) => down && (link.cut() ?? true))
  onTestFinished(proxy.close)
  const token = 'a-token-for-this-test'
  const command = onceward(['console', '--port', '0', '--schema', 'streams', '--json'], {
    DATABASE_URL: proxy.url,
    ONCEWARD_TOKEN: token,
  })
  onTestFinished(() => command.kill('SIGKILL'))
  const { url } = JSON.parse(await until(() => command.stdout))
  expect((await fetch(`${url}/api/view`)).status).toBe(401)
  const { page, says, card } = await visit(url, skip, {
    httpCredentials: { username: 'any', password: token },
  })
  await says('No pipelines yet')

  for (const name of ['first', 'second']) {
    const job = totals(db, { name, storeOptions: { schema: 'streams' } })
    job.send(1234)
    await job.drain()
  }
  await page.reload()
  await page.getByRole('link', { name: /^second/ }).press('Enter')
  await says('Stopped')
  expect(await card('Dataflow').textContent()).toMatch(
    /items1,234 records read.*exactly oncenumbers1,234 items/,
  )
  expect(await card('State').getByRole('row').last().textContent()).toMatch(/^totalaggregate3/)
  expect(await card('Recent batches').textContent()).toContain('0: [0, 1234)')

  down = true
  await says('The database is unreachable')
  expect(await card('Partitions').textContent()).toContain('1,234')
  down = false
  await page.getByRole('alert').waitFor({ state: 'detached' })
  expect(await command.kill('SIGTERM')).toBe(0)
})

test('onceward console refuses a wrong password at once, and does not show it', async ({ db }) => {
  const url = Object.assign(new URL(db.url), { username: 'nobody', password: 'not-the-password' }).href
  const command = onceward(['console', url, '--port', '0'])
  expect([await command.exited, command.stdout]).toEqual([1, ''])
  expect(command.stderr).toMatch(/^ACCESS_DENIED/)
  expect(command.stderr).not.toContain('not-the-password')
})

test("a pipeline's own port shows its states and charts, and none of its neighbours", async ({
  db,
  skip,
}) => {
  await totals(db, { name: 'neighbour' }).drain()
  const app = pipeline('own', {
    store: postgresStore(db.url),
    trigger: { every: '500ms' },
    retry: { maxDelay: '100ms' },
  })
  const source = items([1, 2, 3])
  let broken = false
  app
    .from(source)
    .filter(() => {
      if (broken) throw new TransientError(MARKUP)
      return false
    })
    .print()
  const server = await serveMonitoring(app, { port: 0 })
  const run = await app.start({ logger })
  onTestFinished(() => Promise.allSettled([run.stop(), server.close()]))
  for (const name of ['neighbour', '%00'])
    expect((await fetch(`${server.url}/api/view?pipeline=${name}`)).status).toBe(404)

  const { page, says, card } = await visit(server.url, skip, { colorScheme: 'dark' })
  await card('Total delay').getByText('peak').waitFor()
  expect(await card('Total delay').locator('canvas').isVisible()).toBe(true)
  expect(await card('Dataflow').textContent()).toContain('at most once')

  broken = true
  source.push([4])
  await says('Failing and retrying')
  expect(await card('Diagnosis').textContent()).toContain(MARKUP)
  await manage(app).pause()
  await says('Paused')

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor)
  const dark = await background()
  await page.getByRole('button', { name: 'Use the light theme' }).press('Enter')
  await page.getByRole('button', { name: 'Use the dark theme' }).waitFor()
  expect(await background()).not.toBe(dark)
})

describe.runIf(brokers)('with Kafka', () => {
  test('hostile records and names stay text, and keep a phone from scrolling sideways', async ({
    db,
    cluster,
    skip,
  }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, [
      { key: Buffer.from([0xff, 0]), value: `${MARKUP}\u202e\0${'W'.repeat(5000)}` },
    ])
    const app = pipeline('hostile', { store: postgresStore(db.url), onBadRecord: 'dead-letter' })
    const value = custom((bytes) => {
      throw new Error(String(bytes))
    })
    const buffer = () => ({ add() {}, truncate() {}, committed() {} })
    app
      .from(kafka({ brokers, topics: [topic], startAt: 'earliest', value }))
      .to({ name: `${MARKUP}\0`, delivery: 'at-most-once', open: async () => ({ buffer }) })
    await (await app.start({ drain: true, logger })).done
    const server = await serveMonitoring(app, { port: 0 })
    onTestFinished(server.close)

    const { page, card } = await visit(server.url, skip, { viewport: { width: 375, height: 700 } })
    await card('Dead letters').locator('summary').press('Enter')
    const [error, key, shown] = await card('Dead letters').locator('pre').allInnerTexts()
    expect([error, key, shown]).toEqual([
      expect.stringContaining(MARKUP),
      'ff00',
      expect.stringContaining(`${MARKUP}\\u202e\\u0000WWW`),
    ])
    expect(await card('Dataflow').textContent()).toContain(`${MARKUP}\\u0000`)
    expect(await page.locator('#injected, main script').count()).toBe(0)
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375)
  })
})
