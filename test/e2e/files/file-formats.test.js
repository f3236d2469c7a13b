import { gzipSync } from 'node:zlib'
import { json } from '@onceward/core'
import { stringifyTagged } from '@onceward/core/internal'
import { csv, directory, objects } from '@onceward/source-files'
import fc from 'fast-check'
import { describe, expect } from 'vitest'
import { z } from 'zod'
import { fileCollector, scratchFolder } from '../../support/files.js'
import { failureOf, test } from '../../support/fixtures.js'

const utf16 = (text) => Buffer.from(text, 'utf16le')

/** Drains a directory with these files, and gives the values of each. */
async function read(db, files, source, options) {
  const folder = scratchFolder()
  for (const [name, content] of Object.entries(files)) folder.write(name, content)
  const all = directory({ path: folder.path, finishedAfter: '0s', ...source })
  const records = await fileCollector(db, folder, all, options).drainRecords()
  const valuesOf = (name) => records.filter(({ path }) => path === name).map(({ value }) => value)
  return Object.fromEntries(Object.keys(files).map((name) => [name, valuesOf(name)]))
}

const each = (files, expected) => Object.fromEntries(Object.keys(files).map((name) => [name, expected]))

const savedInEveryWay = (text) => ({
  clean: text,
  'byte-order mark': `\ufeff${text}`,
  crlf: text.replaceAll('\n', '\r\n'),
  'no last line feed': text.trimEnd(),
  'blank lines': `\n${text}  \n\n\x1a`,
  'utf-16le': utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'utf-16be': utf16(`\ufeff${text.trimEnd()}`).swap16(),
  gzip: gzipSync(text.trimEnd()),
  'gzip of two members': Buffer.concat([gzipSync(text.slice(0, 3)), gzipSync(text.slice(3))]),
})

describe('lines', () => {
  // In UTF-16, the bytes of these two letters include those of a line feed.
  const items = [{ name: 'Zoë \u0a05\u0100\u0a05' }, { name: '😀' }]
  const text = items.map((item) => `${JSON.stringify(item)}\n`).join('')

  test('JSON Lines give the same items however they were saved', async ({ db }) => {
    const files = { ...savedInEveryWay(text), cr: text.replaceAll('\n', '\r'), hole: '\0'.repeat(99) + text }
    expect(await read(db, files, { value: json() })).toEqual(each(files, items))
  })

  test('a declared encoding applies unless a file has a byte-order mark', async ({ db }) => {
    const files = { legacy: Buffer.from([0x80, 0x35, 0xe9, 0x0a]), marked: '\ufeff€5é\n' }
    expect(await read(db, files, { encoding: 'windows-1252' })).toEqual(each(files, ['€5é']))
  })

  test('object files keep the types that JSON lacks', async ({ db }) => {
    const items = [
      { n: 2n ** 70n, at: new Date(5) },
      new Map([[1, new Set(['\n'])]]),
      '',
      Buffer.from([0, 255]),
    ]
    const text = items.map((item) => `${stringifyTagged(item)}\n`).join('')
    const files = { 'a.objects.jsonl': text, 'b.objects.jsonl.gz': gzipSync(text) }
    expect(await read(db, files, { pattern: '*.objects.jsonl{,.gz}', value: objects() })).toEqual(
      each(files, items),
    )
  })

  test.for([
    ['an undeclared code page', Buffer.from('ok\ncafé\n', 'latin1'), /f:2: not valid utf-8.*option encoding/],
    ['UTF-16 with no mark', utf16('abc\n'), /needs encoding: 'utf-16le'/],
    ['a workbook', 'PK\x03\x04rest', /Excel workbook/],
    ['gzip that ends early', gzipSync('a\nb\n').subarray(0, -4), /incomplete gzip/],
    ['a line past the limit', gzipSync(Buffer.alloc(65 * 2 ** 20, 'x')), /f:1: a record is longer than/],
  ])('%s stops the pipeline with the cause', async ([, content, message], { db }) => {
    expect((await failureOf(read(db, { f: content }))).message).toMatch(message)
  })
})

describe('csv()', () => {
  const fields = { name: 'text', cents: 'integer', note: 'text' }
  const value = csv({ fields })
  const text = 'name,cents,note\nZoë,-5,"a, ""b""\nc"\nAnn,1200,5" disk\n'
  const rows = [
    { name: 'Zoë', cents: -5, note: 'a, "b"\nc' },
    { name: 'Ann', cents: 1200, note: '5" disk' },
  ]

  test('gives the same rows however the file was saved', async ({ db }) => {
    const separatedBy = (separator) => text.replace(/,(?! )/g, separator)
    const files = {
      ...savedInEveryWay(text),
      semicolons: separatedBy(';'),
      tabs: separatedBy('\t'),
      'excel hint': `sep=;\r\n${separatedBy(';')}`,
      title: `"Payments,\nMay",,\n,,\n${text},,\n"","",""\n`,
      'old mac': 'name,cents,note\rZoë,-5,"a, ""b""\nc"\rAnn,1200,5" disk\r',
      'other columns': ' Note ,extra,CENTS,name,\n "a, ""b""\nc" ,1,−5, Zoë,\n5" disk,2,1200.0,Ann\n',
    }
    expect(await read(db, files, { value })).toEqual(each(files, rows))
  })

  test('reads back any quoted table, in batches of any size', async ({ db }) => {
    const cell = fc.string({ unit: fc.constantFrom('a', '"', ',', ';', '\n', ' ', 'é', '😀'), maxLength: 6 })
    const row = fc.record({ name: cell, cents: fc.integer(), note: cell })
    const tables = fc.sample(fc.array(row), { seed: 1, numRuns: 60 })
    const quote = (each) => `"${String(each).replaceAll('"', '""')}"`
    const textOf = (table) =>
      ['name,cents,note', ...table.map((row) => [row.name, row.cents, row.note].map(quote).join())].join('\n')
    const files = { ...tables.map((table, n) => (n % 2 ? textOf(table) : utf16(`\ufeff${textOf(table)}`))) }
    expect(await read(db, files, { value }, { limits: { maxRecords: 13 } })).toEqual({ ...tables })
  })

  test('takes a file with no header, a decimal comma and a schema', async ({ db }) => {
    const schema = z.object({ rate: z.number() }).transform(({ rate }) => rate * 2)
    const value = csv({
      fields: { id: 'text', rate: 'number' },
      header: false,
      separator: ';',
      decimal: ',',
      schema,
    })
    expect(await read(db, { f: 'a;1,25\nb;-3\n' }, { value })).toEqual({ f: [2.5, -6] })
  })

  test.for([
    ['id,rat\na,1\n', /no header with 'rate'. The nearest row is 'id,rat'/],
    ['Title\rid,rate,note\na,1,x\nb,2,y\n', /no header with 'id', 'rate'/],
    ['id,rate,rate\na,1,2\n', /has 'rate' more than once/],
    ['id;rate\na;1,5\n', /f:2: rate: '1,5' has a comma.*decimal: ','/],
    ['id;rate\na;1.234\n', /f:2: rate: '1.234' may have a thousands separator/],
    ['id,rate\na,1,5\n', /f:2: expected 2 fields separated by ',', found 3/],
    ['id,rate\n"a,1\nb,2\n', /f:2: field 1 opens a quote and does not close it/],
  ])('refuses %j by its cause', async ([content, message], { db }) => {
    const value = csv({ fields: { id: 'text', rate: 'number' } })
    expect((await failureOf(read(db, { f: content }, { value }))).message).toMatch(message)
  })

  test('a dead letter has the file, the line, the byte and the bytes as they were', async ({ db }) => {
    const files = { f: `Title\n${text}Bob,many,x\nEve,1,y\n` }
    expect((await read(db, files, { value }, { onBadRecord: 'dead-letter' })).f).toHaveLength(3)
    const [letter, ...others] = await db.rows('SELECT * FROM onceward.dead_letters')
    const path = `${letter.topic}/f`
    expect(others).toEqual([])
    expect(letter.error).toBe(`${path}:6: cents: 'many' is not a safe integer`)
    expect(String(letter.value)).toBe('Bob,many,x')
    expect(letter.header_names.map(String)).toEqual(['path', 'line', 'byte', 'dialect'])
    expect(letter.header_values.slice(0, 3).map(String)).toEqual([
      path,
      '6',
      `${Buffer.from(files.f).indexOf('Bob')}`,
    ])
  })
})
