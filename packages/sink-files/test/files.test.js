import { files } from '@onceward/sink-files'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parquetFormat } from '../dist/formats/parquet.js'
import { decodeManifest, filesOf, newManifest } from '../dist/manifest.js'
import { escapePart } from '../dist/path-part.js'
import { inParallel } from '../dist/targets/in-parallel.js'

const awkward = fc.constantFrom(
  ...'._ %/\\:\0\n~2EFae张😀',
  '\ud800',
  '\udc00',
  '\ufffd',
  '%2E',
  'empty',
  'x'.repeat(120),
)
const parts = fc.string({ unit: awkward, maxLength: 5 })

test('every text has a visible, valid directory name of its own', () => {
  const texts = new Set(fc.sample(parts, { seed: 1, numRuns: 30_000 }))
  const names = [...texts].map(escapePart)
  expect(new Set(names).size).toBe(texts.size)
  const isFit = (name) =>
    /^[^._]/.test(name) && !/[/\\:\0\n]/.test(name) && name.isWellFormed() && Buffer.byteLength(name) <= 255
  expect(names.filter((name) => !isFit(name))).toEqual([])
})

test('a long part keeps its start, and its name never changes', () => {
  expect(escapePart('x'.repeat(300))).toBe(
    `${'x'.repeat(100)}%~2c19f09126b9b23510251aa9696686d0be38c54b3c990e989150c64efbb3bd16`,
  )
})

test("a file is named for its batch's lowest partition, and apart from others where case is ignored", () => {
  const output = { name: 'o'.repeat(100), pipelineId: 'id', epoch: 2n ** 63n - 1n }
  const batch = {
    pipeline: 'p'.repeat(100),
    generation: 12,
    time: 0,
    ranges: [{ partition: 10 }, { partition: 9 }],
  }
  const [upper, lower] = filesOf(newManifest(output, batch, '.objects.jsonl.gz', ['Ann', 'ann']))
  expect(upper.published).toContain('-g12-19700101T000000000Z-p9-')
  expect(upper.published.length).toBeLessThan(200)
  expect(upper.published.toLowerCase()).not.toBe(lower.published.toLowerCase())
})

test('an outbox entry of another version or kind is refused', () => {
  expect(() => decodeManifest(Buffer.from('{"version":2}'))).toThrow(/not a known manifest/)
  expect(() => decodeManifest(Buffer.of(1, 2))).toThrow(/not a known manifest/)
})

test('staging and publishing share one limit, and start nothing once the attempt has ended', async () => {
  const ended = new AbortController()
  const each = inParallel(3, ended.signal)
  const seen = { open: 0, most: 0, started: 0 }
  const work = async () => {
    seen.most = Math.max(seen.most, ++seen.open)
    if (++seen.started === 15) ended.abort()
    await new Promise(setImmediate)
    seen.open--
  }
  await Promise.allSettled([each(Array(10).keys(), work), each(Array(10).keys(), work)])
  expect(seen).toMatchObject({ most: 3, started: 15 })
})

test.for([
  [() => files(undefined), /must be a path, or a webhdfs/],
  [() => files('gs://bucket'), /unknown scheme 'gs'/],
  [() => files('s3://key:hush@bucket/x'), /no valid bucket name/],
  [() => files('webhdfs://me:hush@host/x'), /holds a password/],
  [() => files('webhdfs://host/x?delegation=hush'), /holds '\?'/],
  [() => files('hdfs:///x'), /no valid host/],
  [() => files(`/${'x/'.repeat(200)}`), /over 300 bytes/],
  [() => files('out', { name: '../x' }), /name must be/],
  [() => files('out', { maxOpenFiles: 0 }), /maxOpenFiles must be/],
  [() => files('out', { hdfs: 'hush' }), /hdfs must be of type object/],
  [() => files('out', { s3: { forcePathStyle: 'hush' } }), /s3.forcePathStyle must be of type boolean/],
  [() => files('out', { s3: { credentials: { secretAccessKey: 'hush' } } }), /must have accessKeyId/],
  [() => files('out').text({ compression: 'zstd' }), /compression must be 'none' or 'gzip'/],
  [() => files('out').jsonLines({ directory: 'a' }), /directory must be a function/],
  [() => files('out').csv({ columns: ['a', 'a'] }), /different field names/],
  [() => files('out').parquet({ fields: { a: 'string' } }), /field 'a' must be 'text' or/],
])('a wrong option is refused at once, and no secret is shown: %$', ([build, message]) => {
  expect(build).toThrow(message)
  expect(build).not.toThrow('hush')
})

test.for([
  ['files()', 'maxOpenFiles', (options) => files('out', options)],
  ['hdfs', 'delegationToken', (hdfs) => files('out', { hdfs })],
  ['s3', 'endpoint', (s3) => files('out', { s3 })],
  ['s3.credentials', 'sessionToken', (credentials) => files('out', { s3: { credentials } })],
  ['text()', 'line', files('out').text],
  ['jsonLines()', 'compression', files('out').jsonLines],
  ['objects()', 'directory', files('out').objects],
  ['csv()', 'columns', files('out').csv],
  ['parquet()', 'fields', files('out').parquet],
])('%s refuses an unknown option, and names the nearest: %s', ([, option, build]) => {
  expect(() => build({ [option.slice(0, -1)]: undefined })).toThrow(`Did you mean '${option}'?`)
})

test("a Parquet 'integer' is a safe one, as in delimited(), and a 'bigint' has 64 bits", () => {
  const { rowOf } = parquetFormat({ fields: { small: 'integer', big: 'bigint' } })
  expect(rowOf({ small: 5n, big: 5 })).toEqual([5n, 5n])
  expect(rowOf({ small: 1 - 2 ** 53, big: -(2n ** 63n) })).toEqual([1n - 2n ** 53n, -(2n ** 63n)])
  for (const row of [{ small: 2n ** 53n }, { small: '5' }, { big: 2 ** 53 }, { big: 2n ** 63n }])
    expect(() => rowOf(row)).toThrow('cannot hold')
})
