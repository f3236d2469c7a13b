import { execFile, spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterEach, describe, expect, onTestFinished } from 'vitest'
import { connectCluster } from '../../support/cluster.js'
import { createDatabase } from '../../support/database.js'
import { brokers, requireProgram, test } from '../../support/fixtures.js'
import { until } from '../../support/until.js'
import { CLI, example, killWorkers, onceward, repositoryPath, startNode } from '../../support/worker.js'

afterEach(killWorkers)

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-cli-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}

/** A user's project, with a file of input and a pipeline module that ends in `body`. */
function project(name, body) {
  const folder = scratch()
  symlinkSync(repositoryPath('node_modules'), join(folder, 'node_modules'))
  writeFileSync(join(folder, 'input'), 'a\nb\n')
  const head = `
    import { pipeline } from '@onceward/core'
    import { sql } from '@onceward/sink-postgres'
    import { file } from '@onceward/source-files'
    import { postgresStore } from '@onceward/state-store'
    const app = pipeline('app', { store: postgresStore(process.env.DATABASE_URL) })
    const lines = app.from(file({ path: ${JSON.stringify(join(folder, 'input'))} })).values()
    export default app\n`
  writeFileSync(join(folder, name), head + body)
  return join(folder, name)
}

describe('onceward run', () => {
  test.for([
    ['app.mjs', 'lines.print()'],
    ['app.ts', 'enum Count { Few = 5 }; lines.print(Count.Few as number)'],
  ])('drains %s, with JSON logs on stderr and print on stdout', async ([name, body], { db }) => {
    const worker = onceward(['run', project(name, body), '--drain', '--port', '0'], { DATABASE_URL: db.url })
    expect(await worker.exited, worker.stderr).toBe(0)
    expect(worker.stdout).toMatch(/^--- .* ---\n'a'\n'b'\n$/)
    expect(worker.logs).toContainEqual(expect.objectContaining({ level: 'info', records: 2, lag: 0 }))
    expect(worker.stderr.trim().split('\n')).toHaveLength(worker.logs.length)
  })

  test('finishes the batch in flight on SIGTERM', async ({ db }) => {
    const body = `lines.to(sql('slow', async (trx) => {
      console.log('in flight')
      await new Promise((resolve) => process.once('SIGTERM', resolve))
      await trx.raw('SELECT pg_sleep(0.2)')
    }))`
    const worker = onceward(['run', project('app.mjs', body)], { DATABASE_URL: db.url })
    await until(() => worker.stdout)
    expect(await worker.kill('SIGTERM')).toBe(0)
    expect(await db.number('SELECT next_offset FROM onceward.offsets')).toBe(4)
  })

  test('has a tracing SDK export the spans that it still holds', async ({ db }) => {
    const sdk = (name) => createRequire(import.meta.url).resolve(`@opentelemetry/${name}`)
    const body = `import { trace } from '${sdk('api')}'
      import { BasicTracerProvider, BatchSpanProcessor, ConsoleSpanExporter } from '${sdk('sdk-trace-base')}'
      const processor = new BatchSpanProcessor(new ConsoleSpanExporter(), { scheduledDelayMillis: 600_000 })
      trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [processor] }))
      lines.print()`
    const worker = onceward(['run', project('app.mjs', body), '--drain'], { DATABASE_URL: db.url })
    expect(await worker.exited, worker.stderr).toBe(0)
    expect(worker.stdout).toContain("name: 'onceward.batch'")
  })

  test('shows readable progress in a terminal', async ({ db, skip }) => {
    const command = `${process.execPath} ${CLI} run ${project('app.mjs', 'lines.print()')} --drain`
    const env = { ...process.env, DATABASE_URL: db.url }
    const { stdout } = await promisify(execFile)(
      requireProgram('script', skip),
      ['-qec', command, '/dev/null'],
      { env },
    )
    expect(stdout).toMatch(/2 records · .*\/s · lag 0/)
    expect(stdout).not.toContain('{')
  })

  test('exits 1 with the cause for a fatal error, and 2 for wrong usage', async ({ db }) => {
    const failure = async (args, env = { DATABASE_URL: db.url }) => {
      const worker = onceward(args, env)
      return [await worker.exited, worker.logs.at(-1)?.msg ?? worker.stderr]
    }
    const throwing = project('app.mjs', `lines.map(() => { throw new Error('my bug') }).print()`)
    const empty = join(scratch(), 'empty.mjs')
    writeFileSync(empty, '')
    expect(await failure(['run', throwing])).toEqual([
      1,
      expect.stringMatching(/my bug.*operator map#1.*offset 0/),
    ])
    expect(await failure(['run', throwing], { DATABASE_URL: '' })).toEqual([
      1,
      expect.stringContaining('Is DATABASE_URL set?'),
    ])
    expect(await failure(['run', empty])).toEqual([1, expect.stringContaining('does not export a pipeline')])
    expect(await failure(['run', 'missing.ts'])).toEqual([1, expect.stringContaining('There is no file')])
    expect(await failure(['run', empty, '--drian'])).toEqual([2, expect.stringContaining('--drain')])
  })
})

describe('npm start', () => {
  const demo = (env) =>
    startNode(['--import', 'tsx', repositoryPath('packages/examples/demo/main.ts'), '--seconds', '2'], env)
  const SHOW = /Killed the worker.*Top ten.* 10\. page\d{3}\.html.*Exactly once/s

  test.runIf(brokers)('shows the top ten, kills the worker and checks the table', async ({ db }) => {
    const run = demo({ KAFKA_BROKERS: brokers, DATABASE_URL: db.url })
    expect(await run.exited, run.stderr).toBe(0)
    expect(run.stdout).toMatch(SHOW)
  })

  test('runs from a file, and says why in one line, where there is no Java', async () => {
    const path = scratch()
    for (const name of ['id', 'test', 'chmod', 'sh'])
      symlinkSync([`/usr/bin/${name}`, `/bin/${name}`].find(existsSync), join(path, name))
    const run = demo({ PATH: path, KAFKA_BROKERS: '', DATABASE_URL: '' })
    expect(await run.exited, run.stderr).toBe(0)
    expect(run.stdout.split('\n')[0]).toMatch(/Java was not found.*append-only file/)
    expect(run.stdout).toMatch(SHOW)
  })
})

describe.runIf(brokers)('with Kafka', () => {
  test('page-popularity scores visits, however they are padded', async ({ db, cluster }) => {
    const topic = await cluster.createTopic()
    await cluster.send(topic, [
      'page001.html|1|0.5|1',
      '\ufeff page002.html | 2 | 1.5 | -1 \r\n',
      'page002.html|1|0|0',
      'page003.html|1|x|1',
      'page003.html|1|1|2',
      'a\0|1|1|1',
      '',
    ])
    const worker = onceward(['run', example('page-popularity'), '--drain'], {
      KAFKA_BROKERS: brokers,
      DATABASE_URL: db.url,
      TOPIC: topic,
    })
    expect(await worker.exited, worker.stderr).toBe(0)
    expect(await db.rows('SELECT * FROM page_popularity ORDER BY page')).toEqual([
      { page: 'page001.html', score: expect.closeTo(2.2, 9) },
      { page: 'page002.html', score: expect.closeTo(2.6, 9) },
    ])
    expect(await db.number('SELECT count(*) FROM onceward.dead_letters')).toBe(4)
  })

  test('an idle pipeline spins no timer, writes nothing, warns of nothing and lets its process end', async ({
    db,
    cluster,
  }) => {
    const env = {
      KAFKA_BROKERS: brokers,
      DATABASE_URL: db.url,
      TOPIC: await cluster.createTopic(),
      SECONDS: '3',
    }
    const idle = startNode([repositoryPath('test/e2e/commands/idle.js')], env)
    expect([await idle.exited, idle.stderr]).toEqual([0, ''])
    const { timers, runMs } = JSON.parse(idle.stdout)
    expect(timers / runMs).toBeLessThan(0.05)
    expect(await db.number('SELECT count(*) FROM onceward.batches')).toBe(0)
  })
})

describe('onceward services', () => {
  async function start(env) {
    // Root cannot lend a private folder to PostgreSQL's account, so this one is open.
    const folder = scratch()
    spawnSync('chmod', ['755', folder])
    const services = onceward(['services', '--json'], {
      KAFKA_BROKERS: '',
      DATABASE_URL: '',
      TMPDIR: folder,
      ...env,
    })
    await until(() => services.stdout.endsWith('\n') || !services.running)
    const leftovers = () => [
      ...readdirSync(folder),
      ...spawnSync('pgrep', ['-f', folder], { encoding: 'utf8' }).stdout.split('\n').filter(Boolean),
    ]
    return { services, leftovers, ...JSON.parse(services.stdout) }
  }

  test.runIf(brokers)('prints one line when both answer, and leaves nothing after SIGTERM', async () => {
    const { services, leftovers, ...addresses } = await start()
    expect(addresses).toEqual({
      brokers: expect.stringMatching(/^127\.0\.0\.1:\d+$/),
      databaseUrl: expect.stringMatching(/^postgres:/),
    })
    const cluster = connectCluster(addresses.brokers)
    await cluster.createTopic()
    await cluster.close()
    await (await createDatabase(addresses.databaseUrl)).drop()
    expect(leftovers()).not.toEqual([])
    expect(await services.kill('SIGTERM')).toBe(0)
    expect(leftovers()).toEqual([])
  })

  test('leaves nothing after SIGKILL either', async () => {
    const { services, leftovers, databaseUrl } = await start({ KAFKA_BROKERS: '127.0.0.1:1' })
    await services.kill('SIGKILL')
    await until(() => leftovers().length === 0)
    await expect(createDatabase(databaseUrl)).rejects.toThrow('ECONNREFUSED')
  })
})
