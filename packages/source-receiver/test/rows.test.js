import fc from 'fast-check'
import { expect, test } from 'vitest'
import { RowCursor } from '../dist/rows/row-format.js'
import { RowPacker } from '../dist/rows/row-packer.js'
import { sliceOf } from '../dist/rows/slice-of.js'

function recordsOf(cursor) {
  const records = []
  const field = (start, end) => (start < 0 ? null : cursor.bytes.toString('latin1', start, end))
  while (cursor.next()) {
    records.push({
      offset: cursor.offset(),
      timestamp: cursor.timestamp(),
      key: field(cursor.keyStart, cursor.keyEnd),
      value: field(cursor.valueStart, cursor.valueEnd),
      headers: cursor.headers().map(({ name, value }) => [String(name), value?.toString('latin1') ?? null]),
    })
  }
  return records
}

const bytes = (text) => (text === null ? null : Buffer.from(text, 'latin1'))

test('reads back what was packed, with holes, nulls and headers, in slices of any size', () => {
  const field = fc.constantFrom(null, '', '\0\xff', 'text', 'x'.repeat(150_000))
  const record = fc.record(
    {
      hole: fc.constantFrom(0n, 0n, 3n, 2n ** 33n),
      timestamp: fc.integer({ min: -1 }),
      key: field,
      value: field,
      headers: fc.array(fc.tuple(fc.constantFrom('', 'name'), field), { maxLength: 2 }),
    },
    { noNullPrototype: true },
  )
  const limits = [fc.integer({ min: 1, max: 5 }), fc.constantFrom(1, 100, 1e6)]
  const property = fc.property(fc.array(record), ...limits, (given, maxRecords, maxBytes) => {
    const start = 2n ** 60n
    let next = start
    const records = given.map(({ hole, ...rest }) => {
      next += hole + 1n
      return { ...rest, offset: next - 1n }
    })
    const packer = new RowPacker(start)
    for (const { offset, timestamp, key, value, headers } of records) {
      const raw = headers.map(([name, content]) => ({ name: bytes(name), value: bytes(content) }))
      packer.add({ timestamp, key: bytes(key), value: bytes(value), headers: raw }, offset)
    }
    const until = next + 2n
    const rows = packer.finish(until)

    const read = []
    for (let position = { topic: 't', partition: 0, offset: start }; position.offset < until; ) {
      const ahead = rows.filter((row) => row.until > position.offset)
      const slice = sliceOf(ahead, { position, until, maxRecords }, maxBytes)
      const sliced = recordsOf(slice.cursor())
      expect(sliced).toHaveLength(slice.records)
      expect(slice.records).toBeLessThanOrEqual(maxBytes === 1 ? 1 : maxRecords)
      expect(slice.next.offset).toBeGreaterThan(position.offset)
      read.push(...sliced)
      position = slice.next
    }
    expect(read).toEqual(records)
  })
  fc.assert(property, { seed: 5, numRuns: 100 })
})

test('reads the stored format, and refuses a newer one', () => {
  const record = '000000000002 4000000000000000 00000001 ffffffff 00000002 6869 00000001 68 00000000'
  const row = (version) => ({
    from: 10n,
    until: 13n,
    payload: Buffer.from(version + record.replaceAll(' ', ''), 'hex'),
  })
  expect(recordsOf(new RowCursor([row('01')]))).toEqual([
    { offset: 12n, timestamp: 2, key: null, value: 'hi', headers: [['h', '']] },
  ])
  expect(() => new RowCursor([row('02')]).next()).toThrow(expect.objectContaining({ code: 'SCHEMA_TOO_NEW' }))
})
