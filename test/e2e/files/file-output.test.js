import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { DuckDBInstance } from '@duckdb/node-api'
import { files } from '@onceward/sink-files'
import { table } from '@onceward/sink-postgres'
import { file, objects } from '@onceward/source-files'
import { afterAll, describe, expect } from 'vitest'
import { startDisk } from '../../support/file-systems.js'
import { auditTree, CLEAN_TREE, linesOf, visiblePaths } from '../../support/file-tree.js'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { until } from '../../support/until.js'

const disk = await startDisk()
afterAll(disk.stop)

/** Drains `values` into the sink that `sinkOf` makes. `refused` has the dead letters' errors. */
async function write(db, values, sinkOf, options) {
  const root = disk.newRoot()
  const app = testPipeline(db, { onBadRecord: 'dead-letter', ...options })
  app.from(items(values)).to(sinkOf(files(root.url)))
  await app.drain()
  const tree = await root.read()
  const [path] = visiblePaths(tree)
  const refused = await db.column('SELECT error FROM onceward.dead_letters ORDER BY record_offset')
  return { app, root, tree, path, content: tree.get(path), refused }
}

async function duck(query, path) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })
  const connection = await instance.connect()
  const rows = (await connection.runAndReadAll(query, [path])).getRowObjectsJS()
  connection.closeSync()
  instance.closeSync()
  return rows
}

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern))

describe('formats', () => {
  test('text keeps each line as it is, and refuses what would not read back as one line', async ({ db }) => {
    const values = ['plain', '', ' "张" \0', 'a\nb', 'a\rb', '\ud800', 7]
    const { path, content, refused } = await write(db, values, (out) => out.text())
    expect(path).toMatch(/\.txt$/)
    expect(content.toString()).toBe('plain\n\n "张" \0\n')
    expect(refused).toEqual(matching(/line break/, /line break/, /surrogate/, /cannot be 7/))
  })

  test('JSON Lines writes a bigint in full, refuses what JSON would alter, and can be gzipped', async ({
    db,
  }) => {
    const values = [{ big: 2n ** 63n, text: 'a\nb', at: new Date(0) }, null, { n: Number.NaN }, new Map()]
    const { path, content, refused } = await write(db, values, (out) =>
      out.jsonLines({ compression: 'gzip' }),
    )
    expect(path).toMatch(/\d\.jsonl\.gz$/)
    expect(gunzipSync(content).toString()).toBe(
      '{"big":9223372036854775808,"text":"a\\nb","at":"1970-01-01T00:00:00.000Z"}\nnull\n',
    )
    expect(refused).toEqual(matching(/NaN/, /Map/))
  })

  test('object files come back through source-files with their types', async ({ db }) => {
    const values = [
      { id: 2n ** 70n, at: new Date(5), tags: new Set(['a\n']) },
      new Map([[1, Buffer.of(0, 255)]]),
      '',
      '\ud800',
    ]
    const { root, path } = await write(db, values, (out) => out.objects())
    expect(path).toMatch(/\.objects\.jsonl$/)

    const reader = testPipeline(db, { name: 'reader' })
    const read = []
    reader
      .from(file({ path: join(root.url, path), value: objects() }))
      .values()
      .foreachBatch('collect', (batch) => void read.push(...batch))
    await reader.drain()
    expect(read).toEqual(values)
  })

  test('DuckDB reads CSV back, with null apart from empty text', async ({ db }) => {
    const texts = ['plain', '', null, 'a;b', '"quoted"', 'two\r\nlines', ' padded ', '=1+1']
    const rows = texts.map((text, index) => ({
      'the;text': text,
      n: 2n ** 60n + BigInt(index),
      at: new Date(index),
    }))
    const format = (out) => out.csv({ columns: ['the;text', 'n', 'at'], separator: ';', compression: 'gzip' })
    const { root, refused } = await write(db, [...rows, { n: {} }, 'no row'], format)
    const query = `SELECT * FROM read_csv($1, delim = ';', header = true, allow_quoted_nulls = false, types = {'at': 'TIMESTAMP'})`
    expect(await duck(query, `${root.url}/*.csv.gz`)).toEqual(rows)
    expect(refused).toEqual(matching(/column 'n' cannot hold an object/, /must be an object/))
  })

  test('CSV can do without a header, and never writes a blank line', async ({ db }) => {
    const { content, refused } = await write(db, [{ a: 'x,y', b: 1 }, { a: null }], (out) =>
      out.csv({ columns: ['a'], header: false }),
    )
    expect(content.toString()).toBe('"x,y"\n')
    expect(refused).toEqual(matching(/blank line/))
  })

  test('DuckDB reads Parquet back, with its types, nulls and Hive partitions', async ({ db }) => {
    const fields = {
      id: 'bigint',
      name: 'text',
      score: 'number',
      ok: 'boolean',
      at: 'timestamp',
      raw: 'bytes',
    }
    const rows = range(3000, (index) => ({
      id: BigInt(index),
      name: ['', '张\0😀', null, `name ${index}`][index % 4],
      score: [Number.NaN, -1.5, Number.POSITIVE_INFINITY, null, index][index % 5],
      ok: [true, false, null][index % 3],
      at: index % 7 === 0 ? null : new Date((index - 50) * 86_400_001),
      raw: index % 2 === 0 ? null : Buffer.of(index % 256, 0),
    }))
    rows.push({ id: 2n ** 63n - 1n, name: null, score: null, ok: null, at: null, raw: null })
    const bad = [{ id: 2n ** 63n }, { id: 1.5 }, { id: 1n, name: 5 }, { id: 1n, at: new Date(Number.NaN) }]
    const shardOf = ({ id }) => (id > 3000 ? 'last' : 'rest')
    const format = (out) => out.parquet({ fields, directory: (row) => [`shard=${shardOf(row)}`] })
    const { root, refused } = await write(db, [...rows, ...bad], format)

    const read = await duck('SELECT * FROM read_parquet($1) ORDER BY id', `${root.url}/**/*.parquet`)
    expect(read.map((row) => ({ ...row, raw: row.raw && Buffer.from(row.raw) }))).toEqual(
      rows.map((row) => ({ ...row, shard: shardOf(row) })),
    )
    expect(refused).toEqual(
      matching(/bigint column 'id'/, /cannot hold 1.5/, /text column 'name'/, /invalid Date/),
    )
  })
})

describe('batches', () => {
  test('2,000 directories get one file each, named for its batch', async ({ db }) => {
    const lines = range(6000, String)
    const directory = (line) => [line % 40, `u${line % 2000}`]
    const { app, tree, path } = await write(db, lines, (out) => out.text({ directory }), {
      backpressure: false,
    })
    expect(auditTree(tree, new Map(lines.map((line) => [line, directory(line).join('/')])))).toEqual(
      CLEAN_TREE,
    )
    expect(tree.size).toBe(2000)
    const time = new Date(app.batches[0].time).toISOString().replace(/\W/g, '')
    expect(path).toMatch(new RegExp(`^0/u0/test-files-g1-${time}-p0-e1-[0-9a-f]{16}-0\\.txt$`))
  })

  test('a record with no usable directory is a dead letter, and leaves none of its lines', async ({ db }) => {
    const root = disk.newRoot()
    const app = testPipeline(db, { onBadRecord: 'dead-letter' })
    app
      .from(items([[7], ['7'], [undefined], [{}], range(3, () => 'x'.repeat(200))]))
      .flatMap((parts) => [[`first of ${parts[0]}`.slice(0, 12)], parts])
      .to(files(root.url).text({ directory: (parts) => parts, line: (parts) => typeof parts[0] }))
    await app.drain()
    const tree = await root.read()
    expect([...linesOf(tree)].map((pair) => pair.join())).toEqual([
      '7,number',
      '7,string',
      'first of 7,string',
      'first of 7,string',
    ])
    expect(tree.size).toBe(2)
    expect(await db.column('SELECT error FROM onceward.dead_letters ORDER BY record_offset')).toEqual(
      matching(/is undefined/, /of type object/, /longer than 512 bytes/),
    )
  })

  test('a directory function that returns no list stops the pipeline', async ({ db }) => {
    const error = await failureOf(write(db, ['a'], (out) => out.text({ directory: () => 'a/b' })))
    expect(error).toMatchObject({
      code: 'INVALID_OPTION',
      message: expect.stringContaining('a list of parts'),
    })
  })

  test('a record that a table rejects is in no file either', async ({ db }) => {
    await db.rows('CREATE TABLE numbers (n int CHECK (n <> 2))')
    const root = disk.newRoot()
    const app = testPipeline(db, { onBadRecord: 'dead-letter' })
    const numbers = app.from(items([1, 2, 3]))
    numbers.to(files(root.url).jsonLines())
    numbers.map((n) => ({ n })).to(table('numbers').insert())
    await app.drain()
    expect(auditTree(await root.read(), new Map([['1'], ['3']]))).toEqual(CLEAN_TREE)
    expect(await db.column('SELECT n FROM numbers')).toEqual([1, 3])
  })

  test('after a reset, other input at the same offsets gets files of the new generation', async ({ db }) => {
    const { root } = await write(db, ['before'], (out) => out.text())
    await db.rows('UPDATE onceward.pipelines SET generation = 2; DELETE FROM onceward.offsets')
    const app = testPipeline(db)
    app.from(items(['after'])).to(files(root.url).text())
    await app.drain()
    const tree = await root.read()
    expect(visiblePaths(tree)).toEqual(matching(/-g1-/, /-g2-/))
    expect([...linesOf(tree)].map(([, line]) => line)).toEqual(['before', 'after'])
  })

  test('tiny and empty batches leave no empty file, and no manifest or staged file while it runs', async ({
    db,
  }) => {
    const count = process.env.FULL_SIZE ? 10_000 : 300
    const root = disk.newRoot()
    const app = testPipeline(db, { limits: { maxRecords: 1 } })
    app
      .from(items(range(count)))
      .filter((n) => n % 3 === 0)
      .to(files(root.url).jsonLines())
    await app.start()
    await until(() => app.batches.length === count, { limitMs: 280_000 })
    const area = join(root.url, '.onceward')
    await until(async () => readdirSync(join(area, readdirSync(area)[0])).length === 0)

    const tree = await root.read()
    const kept = range(count).filter((n) => n % 3 === 0)
    expect(auditTree(tree, new Map(kept.map((n) => [String(n), '.'])))).toEqual(CLEAN_TREE)
    expect(tree.size).toBe(kept.length)
    expect(await db.number('SELECT count(*) FROM onceward.outbox')).toBe(0)
  })
})
