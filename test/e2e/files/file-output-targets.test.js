import { randomUUID } from 'node:crypto'
import { setMaxListeners } from 'node:events'
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { files } from '@onceward/sink-files'
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished } from 'vitest'
import { bundled } from '../../support/bundle.js'
import { startDisk, startHdfs, startS3 } from '../../support/file-systems.js'
import { auditTree, CLEAN_TREE, hiddenPaths, linesOf, visiblePaths } from '../../support/file-tree.js'
import { brokers, failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { startProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'
import { example, killWorkers, onceward, repositoryPath, startNode } from '../../support/worker.js'
import { drainLines } from './lines-to-files.js'

const WORKER = await bundled('test/e2e/files/lines-to-files.js')
const STARTERS = { disk: startDisk, S3: startS3, HDFS: startHdfs }
// Kafka's tests are skipped where there is no Java or Maven, and these servers need both.
const NAMES = brokers ? Object.keys(STARTERS) : ['disk']
const started = {}
const system = (name) => (started[name] ??= STARTERS[name]())
const newRoot = async (name) => (await system(name)).newRoot()

// The servers start while the disk is tested. One that fails does so in its own tests.
beforeAll(() => void Promise.allSettled(NAMES.map(system)))
afterEach(killWorkers)
afterAll(() => Promise.allSettled(Object.values(started).map(async (each) => (await each).stop())))

/** One worker's view of an output whose items are `[directory, line]`. All its batches have the same time. */
async function openOutput({ url, options }, { epoch = 1n, pipelineId = 'id', name } = {}) {
  const ended = new AbortController()
  setMaxListeners(0, ended.signal)
  onTestFinished(() => ended.abort())
  const warnings = []
  const logger = { warn: (_fields, message) => warnings.push(message) }
  const sink = files(url, { ...options, name }).text({
    directory: ([directory]) => [directory].flat(),
    line: ([, line]) => line,
  })
  const writer = await sink.open({ pipeline: 'app', pipelineId, epoch, logger, signal: ended.signal })
  return {
    warnings,
    relay: writer.relay,
    async stage(pairs) {
      const buffer = writer.buffer()
      for (const pair of pairs) buffer.add(pair)
      const payloads = await buffer.stage({ pipeline: 'app', generation: 1, time: 0, ranges: [] })
      return { buffer, entries: payloads.map((payload) => ({ token: randomUUID(), payload })) }
    },
  }
}

const pairs = (count) => range(count, (index) => [`d${String(index).padStart(2, '0')}`, `line ${index}`])
const linesIn = async (root) => [...linesOf(await root.read())]

async function tracedLines(db, root) {
  const input = join((await system('disk')).folder, randomUUID())
  const job = { databaseUrl: db.url, input, url: root.url, options: root.options }
  const args = ['--import', repositoryPath('test/support/trace-steps.js'), WORKER]
  return { job, start: (env) => startNode([...args, JSON.stringify(job)], env) }
}

describe.for(NAMES)('files on %s', (name) => {
  beforeAll(() => system(name))

  test('are hidden until they are published, and leave nothing behind', async () => {
    const root = await newRoot(name)
    const { stage, relay } = await openOutput(root)
    const { entries } = await stage([...pairs(2), ['d00', 'again'], [[], 'at the root']])
    expect(visiblePaths(await root.read())).toEqual([])
    expect(hiddenPaths(await root.read())).toHaveLength(3)

    await relay.deliver(entries)
    await relay.release(entries)
    expect(await linesIn(root)).toEqual([
      ['.', 'at the root'],
      ['d00', 'line 0'],
      ['d00', 'again'],
      ['d01', 'line 1'],
    ])
    expect(visiblePaths(await root.read())).toHaveLength(3)
    expect(hiddenPaths(await root.read())).toEqual([])
  })

  test('appear once when two workers publish at the same time, and again later', async () => {
    const root = await newRoot(name)
    const [stale, current] = [await openOutput(root), await openOutput(root, { epoch: 2n })]
    const { entries } = await stale.stage(pairs(20))
    await Promise.all([stale.relay.deliver(entries), current.relay.deliver(entries)])
    await current.relay.release(entries)
    await stale.relay.deliver(entries)
    expect(await linesIn(root)).toEqual(pairs(20))
    expect(hiddenPaths(await root.read())).toEqual([])
    expect([...stale.warnings, ...current.warnings]).toEqual([])
  })

  test('that a reader has taken away are not written again, and that is logged', async () => {
    const root = await newRoot(name)
    const { stage, relay } = await openOutput(root)
    const { entries } = await stage(pairs(2))
    await relay.deliver(entries)
    await root.remove('d00')

    const next = await openOutput(root, { epoch: 2n })
    await next.relay.deliver(entries)
    expect(await linesIn(root)).toEqual([['d01', 'line 1']])
    expect(next.warnings).toEqual([expect.stringMatching(/1 files, such as .*d00\/.* moved by a reader/)])
  })

  test('that are lost after their commit stop the pipeline, and the rest are published', async ({ db }) => {
    const root = await newRoot(name)
    const sink = files(root.url, root.options).text({ directory: (line) => [line] })
    const losing = async (context) => {
      const { buffer, relay } = await sink.open(context)
      const loseFirst = (inner) => async (batch) => {
        const payloads = await inner.stage(batch)
        await root.remove(hiddenPaths(await root.read())[0])
        return payloads
      }
      return { relay, buffer: (inner = buffer()) => ({ ...inner, stage: loseFirst(inner) }) }
    }
    const app = testPipeline(db)
    app.from(items(['a', 'b'])).to({ ...sink, open: losing })

    const error = await failureOf(app.drain())
    const [token] = await db.column('SELECT token FROM onceward.outbox')
    expect(error.code).toBe('OUTPUT_REFUSED')
    expect(error.message).toMatch(/1 committed files are neither staged nor published.* meant for a\//)
    expect(error.remedy).toContain(token)
    expect(app.retries.map(({ code }) => code)).toEqual(['OUTPUT_UNAVAILABLE'])
    expect(await linesIn(root)).toEqual([['b', 'b']])

    expect((await app.manage.outbox.list()).entries).toMatchObject([{ token }])
    expect((await failureOf(app.manage.outbox.drop(['slip']))).code).toBe('CHANGE_REFUSED')
    await (await app.manage.outbox.drop([token])).apply()
    await app.drain()
  })

  test('of abandoned epochs are swept, and those of other workers, outputs and pipelines stay apart', async () => {
    const root = await newRoot(name)
    const sweeper = await openOutput(root)
    await sweeper.stage([['d', 'orphan']])
    await (await sweeper.stage([['d', 'discarded']])).buffer.discard()
    expect(hiddenPaths(await root.read())).toHaveLength(1)

    const others = []
    for (const who of [{ epoch: 10n }, { epoch: 10n }, { name: 'other' }, { pipelineId: 'other' }]) {
      const output = await openOutput(root, who)
      others.push({ ...output, ...(await output.stage([['d', `kept ${others.length}`]])) })
    }
    await sweeper.relay.sweep((epoch) => epoch === 1n)
    expect(hiddenPaths(await root.read())).toHaveLength(4)
    for (const { relay, entries } of others) await relay.deliver(entries)
    expect((await linesIn(root)).map(([, line]) => line).sort()).toEqual(range(4, (index) => `kept ${index}`))
  })

  test('have a visible directory under the root for every value, and no two share one', async () => {
    const ordinary = [
      'alice',
      'Alice',
      'u-17',
      'user_3',
      '2026',
      'a b',
      'a+b@c.org',
      'day=1&x;y',
      "o'b#",
      '张三',
      '😀',
    ]
    const escaped = {
      '..': '%2E%2E',
      '.': '%2E',
      '../x': '%2E.%2Fx',
      '/': '%2F',
      '%2F': '%252F',
      '': '%empty',
      '%empty': '%25empty',
      _x: '%5Fx',
      '.onceward': '%2Eonceward',
      'a\0\n': 'a%00%0A',
      'c:\\?': 'c%3A%5C%3F',
      ' a ': '%20a%20',
      '\ud800': '%ED%A0%80',
      '\ufffd': '\ufffd',
    }
    const long = ['x'.repeat(255), 'x'.repeat(256), 'x'.repeat(100_000), '张'.repeat(90), '/'.repeat(90)]
    const values = [...ordinary, ...Object.keys(escaped), ...long]
    const root = await newRoot(name)
    const { stage, relay, warnings } = await openOutput(root)
    const { entries } = await stage(values.map((value, index) => [value, String(index)]))
    // The second time, as after a crash, each is looked for under its name.
    await relay.deliver([...entries, ...entries])
    expect(warnings).toEqual([])

    const directories = (await linesIn(root)).sort((a, b) => a[1] - b[1]).map(([directory]) => directory)
    expect(directories.slice(0, -4)).toEqual([...ordinary, ...Object.values(escaped), long[0]])
    expect(new Set(directories).size).toBe(values.length)
    expect(directories.filter((directory) => directory.includes('/'))).toEqual([])
  })

  test('hold every line once after a SIGKILL at each step, though the code is not deterministic', async ({
    db,
  }) => {
    const root = await newRoot(name)
    const { job, start } = await tracedLines(db, root)
    const expected = new Map()
    const killedAt = []
    for (let step = 1; ; step++) {
      const lines = range(4, (index) => String(expected.size + index))
      appendFileSync(job.input, `${lines.join('\n')}\n`)
      const worker = start({ KILL_AT_STEP: step })
      const ending = await worker.exited
      const hasCommitted = /^INSERT outbox\n./m.test(worker.stdout)
      const early = auditTree(await root.read(), expected)
      expect(early).toMatchObject({ missing: 0, repeated: 0, ...(hasCommitted ? {} : { unknown: 0 }) })

      if (ending === 'SIGKILL') await drainLines(job)
      else expect(ending, worker.stderr).toBe(0)
      for (const line of lines) expected.set(line, undefined)
      expect(auditTree(await root.read(), expected), worker.stdout).toEqual(CLEAN_TREE)
      if (ending === 0) break
      killedAt.push(worker.stdout.trim().split('\n').at(-1))
    }
    expect(killedAt.indexOf('INSERT outbox')).toBeGreaterThanOrEqual(2)
    expect(killedAt.indexOf('DELETE outbox') - killedAt.indexOf('INSERT outbox')).toBeGreaterThan(4)
    expect(killedAt.at(-1)).toContain('.onceward')
  })

  if (name === 'disk') return

  test('are where the log-router app puts its lines, given a URL', async ({ db, cluster }) => {
    const { url, options, read } = await newRoot(name)
    const topic = await cluster.createTopic()
    const line = '{"user":"ann","time":"2020-01-02T03:04:05Z"}'
    await cluster.send(topic, [line])
    const worker = onceward(['run', example('log-router'), '--drain'], {
      KAFKA_BROKERS: brokers,
      DATABASE_URL: db.url,
      TOPIC: topic,
      OUTPUT_DIR: url,
      HADOOP_USER_NAME: 'tester',
      ...(options.s3 && {
        AWS_ENDPOINT_URL_S3: options.s3.endpoint,
        AWS_REGION: options.s3.region,
        AWS_ACCESS_KEY_ID: options.s3.credentials.accessKeyId,
        AWS_SECRET_ACCESS_KEY: options.s3.credentials.secretAccessKey,
        AWS_PROFILE: undefined,
        AWS_EC2_METADATA_DISABLED: 'true',
      }),
    })
    expect(await worker.exited, worker.stderr).toBe(0)
    expect([...linesOf(await read())]).toEqual([['ann/2020/01/02/03/delay', line]])
  })

  test('are written once the server is back from an outage', async ({ db }) => {
    const root = await newRoot(name)
    const { port } = await system(name)
    // It goes down between the commit and the first move.
    let state = 'up'
    const proxy = await startProxy({ host: '127.0.0.1', port }, (link) => {
      link.toServer = (chunk) => {
        if (state === 'up' && /op=RENAME|x-amz-copy-source/.test(chunk)) state = 'down'
        state === 'down' ? link.cut() : link.server.write(chunk)
      }
    })
    onTestFinished(proxy.close)
    const [url, options] = JSON.parse(
      JSON.stringify([root.url, root.options]).replace(`:${port}`, `:${proxy.port}`),
    )
    const app = testPipeline(db)
    app.from(items(['a', 'b'])).to(files(url, options).text())
    const run = await app.start({ drain: true })
    await until(() => app.retries.length >= 2)
    state = 'back'
    await run.done
    expect(new Set(app.retries.map(({ code }) => code))).toEqual(new Set(['OUTPUT_UNAVAILABLE']))
    expect(auditTree(await root.read(), new Map([['a'], ['b']]))).toEqual(CLEAN_TREE)
  })
})

describe('the local disk', () => {
  test('syncs files and directories before their manifest commits, and again before it is removed', async ({
    db,
  }) => {
    const root = await newRoot('disk')
    const { job, start } = await tracedLines(db, root)
    writeFileSync(job.input, '0\n1\n')
    const worker = start()
    expect(await worker.exited, worker.stderr).toBe(0)
    const trace = worker.stdout.split('\n')
    const pathsOf = (verb, steps) =>
      steps.filter((step) => step.startsWith(verb)).map((step) => step.split(' ')[1])
    const upToRoot = (path) => (path === root.url ? [path] : [path, ...upToRoot(dirname(path))])

    const beforeCommit = trace.slice(0, trace.indexOf('INSERT outbox'))
    const staged = pathsOf('write', beforeCommit)
    expect(staged).toHaveLength(2)
    expect(pathsOf('synced', beforeCommit)).toEqual(
      expect.arrayContaining([dirname(root.url), ...staged.flatMap(upToRoot)]),
    )

    const afterMoves = trace.slice(
      trace.findLastIndex((step) => step.startsWith('rename')),
      trace.indexOf('DELETE outbox'),
    )
    const published = visiblePaths(await root.read()).map((path) => dirname(join(root.url, path)))
    expect(published).toHaveLength(2)
    expect(pathsOf('synced', afterMoves)).toEqual(expect.arrayContaining(published.flatMap(upToRoot)))
  })

  test('refuses a root that is a file, and loses nothing to a file in the way of a directory', async () => {
    const root = await newRoot('disk')
    mkdirSync(root.url)
    writeFileSync(join(root.url, 'd00'), 'in the way\n')
    expect((await failureOf(openOutput({ url: join(root.url, 'd00') }))).code).toBe('OUTPUT_REFUSED')

    const { stage, relay } = await openOutput(root)
    const { entries } = await stage(pairs(1))
    expect((await failureOf(relay.deliver(entries))).code).toBe('OUTPUT_REFUSED')
    await root.remove('d00')
    await relay.deliver(entries)
    expect(await linesIn(root)).toEqual(pairs(1))
  })
})

test.runIf(brokers)("HDFS's data nodes sync a file before its manifest commits", async () => {
  const { port, newRoot } = await system('HDFS')
  const syncs = async () => {
    const reply = await fetch(
      `http://127.0.0.1:${port}/jmx?qry=Hadoop:service=DataNode,name=DataNodeActivity*`,
    )
    return (await reply.json()).beans[0].FsyncCount
  }
  const before = await syncs()
  await (await openOutput(newRoot())).stage(pairs(3))
  // The figures are cached for a second.
  await until(async () => (await syncs()) >= before + 3, { everyMs: 200 })
})

describe.runIf(brokers)('a wrong setting is named at the start', () => {
  test('for HDFS: no permission', async () => {
    const { url, options } = await newRoot('HDFS')
    const error = await failureOf(openOutput({ url: url.replace(/\/open.*/, ''), options }))
    expect(error).toMatchObject({ code: 'ACCESS_DENIED', message: expect.stringContaining('user=tester') })
  })

  test('for HDFS: another kind of server, whose error page repeats the token', async () => {
    const urls = []
    const server = createServer((request, response) => {
      urls.push(request.url)
      response.writeHead(404).end(`No ${request.url}`)
    })
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
    onTestFinished(() => void server.close())
    const options = { hdfs: { delegationToken: 'hush' } }
    const error = await failureOf(openOutput({ url: `hdfs://127.0.0.1:${server.address().port}/x`, options }))
    expect(urls).toEqual(['/webhdfs/v1/x/?op=MKDIRS&delegation=hush'])
    expect(error).toMatchObject({ code: 'OUTPUT_REFUSED', message: expect.stringContaining('HTTP port') })
    expect(error.message).not.toContain('hush')
  })

  test('for S3: a missing bucket, or a wrong key', async () => {
    const { url, options } = await newRoot('S3')
    const missing = await failureOf(openOutput({ url: 's3://missing', options }))
    expect(missing).toMatchObject({
      code: 'OUTPUT_REFUSED',
      message: expect.stringContaining('NoSuchBucket'),
    })

    const s3 = { ...options.s3, credentials: { accessKeyId: 'test', secretAccessKey: 'wrong' } }
    expect((await failureOf(openOutput({ url, options: { s3 } }))).code).toBe('ACCESS_DENIED')
  })
})
