import { linkSync, renameSync, rmSync, utimesSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { csv, directory, file } from '@onceward/source-files'
import { expect } from 'vitest'
import { fileCollector, logOnly, scratchFolder } from '../../support/files.js'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { until } from '../../support/until.js'
import { withSteps } from '../../support/with-steps.js'

function watch(db, source, options) {
  const folder = scratchFolder()
  const sourceOf = (more) => directory({ path: folder.path, discoverEvery: '10ms', ...source, ...more })
  return { folder, sourceOf, app: fileCollector(db, folder, sourceOf(), options) }
}

const rowsIn = (db, table) => db.number(`SELECT count(*) FROM onceward.${table}`)

test.for([
  [{}, ['old', 'b', 'other']],
  [{ pattern: '*.txt', recursive: true }, ['old', 'b', 'deep']],
  [{ pattern: 'sub/**', recursive: true }, ['deep']],
])(
  'with %j it reads the visible files that match, oldest first, once',
  async ([source, expected], { db }) => {
    const { folder, app } = watch(db, source)
    const files = { 'z.txt': 'old', 'b.txt': 'b', 'c.md': 'other', 'sub/x/d.txt': 'deep' }
    for (const [index, [name, line]] of Object.entries(files).entries()) {
      folder.write(name, `${line}\n`)
      utimesSync(folder.at(name), 1000 + index, 1000 + index)
    }
    for (const name of ['.a.txt', '_a.txt', '_temporary/a.txt', 'sub/.x/a.txt'])
      folder.write(name, 'hidden\n')
    expect(await app.drainValues()).toEqual(expected)
    expect(await app.drainValues()).toEqual([])
  },
)

test('a drain waits for the last line of a file that has just been written', async ({ db }) => {
  const { folder, app } = watch(db)
  folder.write('a', 'one\n\ntwo')
  expect(await app.drainRecords()).toEqual([
    { path: 'a', line: 1, value: 'one' },
    { path: 'a', line: 3, value: 'two' },
  ])
})

test('a file that is renamed, linked, touched, compressed or copied over with the same bytes is not new', async ({
  db,
}) => {
  const { folder, app } = watch(db)
  for (const name of 'abcde') folder.write(name, `${name}\n`)
  expect(await app.drainValues()).toHaveLength(5)
  renameSync(folder.at('a'), folder.at('renamed'))
  linkSync(folder.at('b'), folder.at('linked'))
  utimesSync(folder.at('c'), 5, 5)
  folder.write('d.gz', gzipSync('d\n'))
  rmSync(folder.at('d'))
  folder.write('.e', 'e\nmore\n')
  renameSync(folder.at('.e'), folder.at('e'))
  expect(await app.drainValues()).toEqual(['more'])
})

test('a file with the bytes of a deleted one is new, and nothing is stored once all are deleted', async ({
  db,
}) => {
  const { folder, app } = watch(db)
  folder.write('a', 'same\n')
  await app.start()
  expect(await app.waitFor(1)).toEqual(['same'])
  rmSync(folder.at('a'))
  folder.write('b', 'same\n')
  expect(await app.waitFor(1)).toEqual(['same'])
  rmSync(folder.at('b'))
  await until(async () => (await rowsIn(db, 'files')) + (await rowsIn(db, 'file_segments')) === 0)
})

test("a file that changes in the middle stops the pipeline, or is read again with onRewrite: 'read'", async ({
  db,
}) => {
  const { folder, app, sourceOf } = watch(db)
  const edge = 'x'.repeat(1000)
  folder.write('a', `${edge}\n1\n${edge}\n`)
  utimesSync(folder.at('a'), 5, 5)
  await app.drain()
  folder.write('a', `${edge}\n2\n${edge}\n`)
  expect(await failureOf(app.drain())).toMatchObject({ code: 'INPUT_REWRITTEN' })
  const again = fileCollector(db, folder, sourceOf({ onRewrite: 'read' }))
  expect(await again.drainValues()).toEqual([edge, '2', edge])
  expect(again.logs).toContainEqual(expect.stringContaining('truncated or replaced'))
})

test('a file that is deleted unread stops the pipeline until it is put back', async ({ db }) => {
  const { folder, app, sourceOf } = watch(db)
  folder.write('a', 'one\n')
  await logOnly(db, folder, sourceOf())
  rmSync(folder.at('a'))
  expect(await failureOf(app.drain())).toMatchObject({
    code: 'INPUT_LOST',
    reason: expect.stringContaining(folder.at('a')),
  })
  folder.write('a', 'one\n')
  expect(await app.drainValues()).toEqual(['one'])
})

test("with onDataLoss: 'skip', what is lost is a gap and the rest is read", async ({ db }) => {
  const { folder, app, sourceOf } = watch(db, { onDataLoss: 'skip' })
  for (const name of 'abc') folder.write(name, `${name}\n`)
  await logOnly(db, folder, sourceOf())
  rmSync(folder.at('b'))
  expect(await app.drainValues()).toEqual(['a', 'c'])
  expect(await db.rows('SELECT from_offset::int, until_offset::int FROM onceward.gaps')).toEqual([
    { from_offset: 2, until_offset: 4 },
  ])
})

test('gzip is not read until it is whole', async ({ db }) => {
  const { folder, app } = watch(db, { finishedAfter: '0s' })
  const whole = gzipSync('a\nb\n')
  folder.write('a.gz', whole.subarray(0, -4))
  await app.start()
  await app.waitForLog(/a.gz is not a complete gzip file/)
  expect(await rowsIn(db, 'file_segments')).toBe(0)
  folder.append('a.gz', whole.subarray(-4))
  expect(await app.waitFor(2)).toEqual(['a', 'b'])
})

test('a file that was refused can be removed', async ({ db }) => {
  const { folder, app } = watch(db, { value: csv({ fields: { n: 'integer' } }), finishedAfter: '0s' })
  folder.write('a', 'n\n1\n')
  folder.write('b', 'other\n2\n')
  expect(await failureOf(app.drain())).toMatchObject({ code: 'INPUT_CORRUPT' })
  rmSync(folder.at('b'))
  expect(await app.drainValues()).toEqual([{ n: 1 }])
})

test('files of many segments keep their order and line numbers across restarts', async ({ db }) => {
  const { folder, app, sourceOf } = watch(db, { value: csv({ fields: { n: 'integer', text: 'text' } }) })
  const numbers = Array.from({ length: 3000 }, (_, n) => n)
  const text = `n,text\n${numbers.map((n) => `${n},"${'x\n'.padEnd(n === 7 ? 2 ** 21 : 900, 'y')}"\n`).join('')}`
  folder.write('a', text)
  folder.write('b', gzipSync(text))
  let reads = 0
  const failing = withSteps(
    sourceOf(),
    (step) => step === 'before read' && ++reads === 5 && Promise.reject(new Error()),
  )
  const first = fileCollector(db, folder, failing, { limits: { maxRecords: 1100 } })
  await failureOf(first.drain())
  const records = [...first.take(), ...(await app.drainRecords())]
  expect(records.map(({ path, line, value }) => `${path}:${line} ${value.n}`)).toEqual(
    ['a', 'b'].flatMap((path) => numbers.map((n) => `${path}:${2 * n + 2} ${n}`)),
  )
})

test('thousands of files share one offset, and one more is noticed', async ({ db }) => {
  const { folder, app } = watch(db)
  for (let n = 0; n < 2100; n++) folder.write(`${n}`, `${n}\n`)
  await app.start()
  expect(new Set(await app.waitFor(2100)).size).toBe(2100)
  folder.write('new', 'new\n')
  folder.append('1500', 'more\n')
  expect((await app.waitFor(2)).sort()).toEqual(['more', 'new'])
  expect(await rowsIn(db, 'offsets')).toBe(1)
})

test('a worker that was taken over cannot write to the log', async ({ db }) => {
  const { folder, app, sourceOf } = watch(db)
  let release
  const held = withSteps(
    sourceOf(),
    (step) => step === 'before ends' && !release && new Promise((go) => (release = go)),
  )
  const stale = await fileCollector(db, folder, held).start()
  await until(() => release)
  await app.drain()
  folder.write('a', 'one\n')
  release()
  expect(await failureOf(stale.done)).toMatchObject({ code: 'FENCED' })
  expect([await rowsIn(db, 'files'), await rowsIn(db, 'file_segments')]).toEqual([0, 0])
})

test('after a reset, all files are read again', async ({ db }) => {
  const { folder, app } = watch(db)
  folder.write('a', 'one\n')
  await app.drainValues()
  await db.rows('DELETE FROM onceward.offsets')
  expect(await app.drainValues()).toEqual(['one'])
})

test('a wrong path and too many files are refused', async ({ db }) => {
  const { folder, app } = watch(db, { maxFiles: 2 })
  for (const name of 'abc') folder.write(name, 'x\n')
  expect(await failureOf(app.drain())).toMatchObject({ code: 'INPUT_TOO_LARGE' })
  for (const source of [
    file({ path: folder.path }),
    file({ path: folder.at('x') }),
    directory({ path: folder.at('a') }),
  ]) {
    const wrong = testPipeline(db, { name: 'wrong' })
    wrong.from(source).print()
    expect(await failureOf(wrong.start())).toMatchObject({ code: 'INPUT_NOT_FOUND' })
  }
})
