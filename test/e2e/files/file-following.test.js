import { copyFileSync, readFileSync, renameSync, rmSync, truncateSync, utimesSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { csv, directory, file } from '@onceward/source-files'
import { expect } from 'vitest'
import { fileCollector, logOnly, scratchFolder } from '../../support/files.js'
import { failureOf, test } from '../../support/fixtures.js'

function follow(db, source, options) {
  const folder = scratchFolder()
  folder.write('app.log', '')
  const sourceOf = (more) => file({ path: folder.at('app.log'), discoverEvery: '10ms', ...source, ...more })
  const log = {
    append: (text) => folder.append('app.log', text),
    rename: (to, from = 'app.log') => renameSync(folder.at(from), folder.at(to)),
    copy: (to) => copyFileSync(folder.at('app.log'), folder.at(to)),
    truncate: () => truncateSync(folder.at('app.log')),
    compress(name) {
      folder.write(`${name}.gz`, gzipSync(readFileSync(folder.at(name))))
      rmSync(folder.at(name))
    },
  }
  return { folder, log, sourceOf, app: fileCollector(db, folder, sourceOf(), options) }
}

test.for([{}, { maxRecords: 1 }, { maxBytes: 1 }])(
  'a line is read once, when it is complete, with the limits %j',
  async (limits, { db }) => {
    const { log, app } = follow(db, {}, { limits })
    log.append('\ufeffé\r\n\r\n\nb\nhal')
    await app.start()
    expect(await app.waitFor(2)).toEqual(['é', 'b'])
    log.append(`f\n${'x'.repeat(100_000)}\n`)
    expect(await app.waitFor(2)).toEqual(['half', 'x'.repeat(100_000)])
  },
)

test('a last line with no ending is held with a warning, and read by a drain', async ({ db }) => {
  const { log, app } = follow(db)
  log.append('a\nb')
  const run = await app.start()
  await app.waitForLog(/app.log:2 is not complete/)
  expect(await app.waitFor(1)).toEqual(['a'])
  await run.stop()
  expect(await app.drainValues()).toEqual(['b'])
  log.append('\nc\n')
  expect(await app.drainRecords()).toEqual([{ path: 'app.log', line: 3, value: 'c' }])
})

test('if a line goes on after it was taken for finished, the rest is a bad record', async ({ db }) => {
  const { log, app } = follow(db, { finishedAfter: '0s' })
  log.append('12')
  await app.drain()
  log.append('34\n')
  expect((await failureOf(app.drain())).message).toMatch(/app.log:1: this is the rest of a line/)
})

test('a row is held while its quote is open', async ({ db }) => {
  const { log, app } = follow(db, { value: csv({ fields: { n: 'integer', note: 'text' } }) })
  log.append('n;note\n1;a\n2;"b\n')
  await app.start()
  expect(await app.waitFor(1)).toEqual([{ n: 1, note: 'a' }])
  log.append('c"\n')
  expect(await app.waitFor(1)).toEqual([{ n: 2, note: 'b\nc' }])
})

const ROTATIONS = {
  rename: (log) => log.rename('app.log.1'),
  'rename to any name': (log) => log.rename('previous'),
  'copy and truncate': (log) => [log.copy('app.log-20300101'), log.truncate()],
  'rename and compress': (log) => [log.rename('app.log.1'), log.compress('app.log.1')],
  'copy, truncate and compress': (log) => [log.copy('app.log.1'), log.truncate(), log.compress('app.log.1')],
}

test.for(Object.keys(ROTATIONS))(
  'committed, logged and new lines survive a rotation by %s',
  async (name, { db }) => {
    const { folder, log, app, sourceOf } = follow(db)
    log.append('committed\n')
    expect(await app.drainValues()).toEqual(['committed'])
    log.append('logged\n')
    await logOnly(db, folder, sourceOf())
    log.append('unseen\n')
    ROTATIONS[name](log)
    log.append('the new file, longer than the old one\n')
    expect(await app.drainValues()).toEqual(['logged', 'unseen', 'the new file, longer than the old one'])
  },
)

test('a renamed file is followed while its writer has it open, and its last line needs no ending', async ({
  db,
}) => {
  const { folder, log, app } = follow(db)
  log.append('a\n')
  await app.start()
  await app.waitFor(1)
  log.rename('app.log.1')
  log.append('b\n')
  expect(await app.waitFor(1)).toEqual(['b'])
  folder.append('app.log.1', 'late')
  expect(await app.waitFor(1)).toEqual(['late'])
})

test('files that were rotated while it was stopped are read, but not those from before it began', async ({
  db,
}) => {
  const { folder, log, app } = follow(db, { rotated: 'app-*.log' })
  folder.write('app-0.log', 'history\n')
  utimesSync(folder.at('app-0.log'), 5, 5)
  log.append('a\n')
  expect(await app.drainValues()).toEqual(['a'])
  for (const n of [1, 2, 3]) {
    log.append(`${n}\n`)
    log.rename(`app-${n}.log`)
  }
  log.append('b\n')
  expect((await app.drainValues()).sort()).toEqual(['1', '2', '3', 'b'])
})

test('a copy is not read, and stands in for the original even if it lacks the last lines', async ({ db }) => {
  const { log, app } = follow(db)
  log.append('a\n')
  await app.drainValues()
  log.copy('app.log.1')
  log.append('b\n')
  expect(await app.drainValues()).toEqual(['b'])
  log.truncate()
  log.append('c\n')
  expect(await app.drainValues()).toEqual(['c'])
  expect(app.logs).toContainEqual(expect.stringContaining('lacks its last lines'))
})

test('a rotated file whose compression stalls is not read a second time', async ({ db }) => {
  const { folder, log, app } = follow(db)
  log.append('a\n')
  const run = await app.start()
  await app.waitFor(1)
  log.rename('app.log.1')
  const whole = gzipSync('a\n')
  folder.write('app.log.1.gz', whole.subarray(0, -4))
  await app.waitForLog(/app.log.1.gz is not a complete gzip file/)
  folder.append('app.log.1.gz', whole.subarray(-4))
  rmSync(folder.at('app.log.1'))
  log.append('b\n')
  await run.stop()
  expect(await app.drainValues()).toEqual(['b'])
})

test.for(['', 'c\nd\ne\n'])(
  'a file that is replaced by %j with no copy stops the pipeline',
  async (text, { db }) => {
    const { folder, log, app } = follow(db)
    log.append('a\nb\n')
    await app.drain()
    folder.write('app.log', text)
    expect(await failureOf(app.drain())).toMatchObject({ code: 'INPUT_REWRITTEN' })
  },
)

test('bytes that change between their logging and their reading are never read', async ({ db }) => {
  const { folder, log, app, sourceOf } = follow(db)
  const edge = 'x'.repeat(1000)
  log.append(`${edge}\n1\n${edge}\n`)
  await logOnly(db, folder, sourceOf())
  folder.write('app.log', `${edge}\n2\n${edge}\n`)
  expect(await failureOf(app.drain())).toMatchObject({ code: 'INPUT_LOST' })
})

test('a deletion is a warning, or a loss if a line was half written', async ({ db }) => {
  const { folder, log, app } = follow(db)
  log.append('a\n')
  const run = await app.start()
  await app.waitFor(1)
  rmSync(folder.at('app.log'))
  await app.waitForLog(/app.log was deleted/)
  log.append('b\nhal')
  expect(await app.waitFor(1)).toEqual(['b'])
  rmSync(folder.at('app.log'))
  expect((await failureOf(run.done)).message).toMatch(/app.log, from line 2 on, was deleted/)
})

test('a directory of logs is followed, each through its own rotation', async ({ db }) => {
  const folder = scratchFolder()
  const app = fileCollector(db, folder, directory({ path: folder.path, pattern: '*.log', follow: true }))
  for (const name of ['a.log', 'b.log']) folder.write(name, 'start\n')
  expect(await app.drainValues()).toEqual(['start', 'start'])
  folder.write('a.log.1', 'start\na\n')
  folder.write('a.log', 'new\n')
  folder.append('b.log', 'b\n')
  expect((await app.drainValues()).sort()).toEqual(['a', 'b', 'new'])
})
