import fc from 'fast-check'
import { expect, test } from 'vitest'
import { EntryList } from '../dist/runs/entry-list.js'
import { BlockReader, BlockWriter } from '../dist/runs/format/block.js'
import { Entry } from '../dist/runs/format/entry.js'
import { buildFilter, filterHash, mayContain } from '../dist/runs/format/filter.js'
import { numberOfOrdered, orderedNumber } from '../dist/runs/format/keys.js'
import { DamagedPage, packPage, unpackPage } from '../dist/runs/format/page.js'
import { readIndex, writeIndex } from '../dist/runs/format/segment-index.js'

const check = (property, numRuns = 300) => fc.assert(property, { seed: 20_261_220, numRuns })

const anyKey = fc.string({ unit: fc.constantFrom('\0', 'a', 'b', '\xff'), maxLength: 70, size: 'max' })
const anyEntries = fc
  .uniqueArray(
    fc.record({
      key: fc.oneof(
        anyKey,
        anyKey.map((key) => key.slice(0, 4)),
      ),
      value: fc.option(fc.uint8Array({ maxLength: 90 }).map((bytes) => Buffer.from(bytes))),
      due: fc.double(),
      version: fc.constantFrom(1, 2, 32_767),
    }),
    { selector: ({ key }) => key, minLength: 1, maxLength: 60, size: 'max' },
  )
  .map((entries) =>
    entries
      .map((entry) => (entry.value ? entry : { ...entry, due: Number.NaN, version: 1 }))
      .sort((a, b) => (a.key < b.key ? -1 : 1)),
  )

function listOf(entries) {
  const list = new EntryList(entries.length)
  for (const { key, value = null, due, version } of entries) list.bytes(key).add(value, due, version)
  return list
}

const entryOf = (key) => listOf([{ key }]).read(0, new Entry())
const hashOf = (key) => filterHash(Buffer.from(key), key.length)

function blockOf(entries) {
  const writer = new BlockWriter()
  const list = listOf(entries)
  for (const index of entries.keys()) writer.add(list.read(index, new Entry()))
  return Buffer.from(writer.finish())
}

function entriesIn(block) {
  const reader = new BlockReader()
  const { entry } = reader
  const entries = []
  for (reader.open(block, block.length); reader.next(); ) {
    const { isTombstone, due, version, valueStart, valueEnd } = entry
    if (!(valueStart >= 0 && valueStart <= valueEnd && valueEnd <= block.length))
      throw new Error('a value is outside')
    entries.push({ key: entry.keyText(), value: isTombstone ? null : entry.value(), due, version })
  }
  return entries
}

/** Bytes with some of them replaced, and perhaps cut short. */
const damaged = (anyBytes) =>
  fc
    .tuple(
      anyBytes,
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 }),
      fc.option(fc.nat(), { freq: 2 }),
    )
    .map(([bytes, changes, length]) => {
      const copy = Buffer.from(bytes)
      for (const [at, byte] of changes) copy[at % copy.length] = byte
      return length === null ? copy : copy.subarray(0, length % copy.length)
    })

/** Counts how often `read` refuses its input. Any other error fails the test. */
function refusals(anyInput, read) {
  let refused = 0
  const property = fc.property(anyInput, (input) => {
    try {
      read(input)
    } catch (error) {
      if (!(error instanceof DamagedPage)) throw error
      refused++
    }
  })
  check(property, 2000)
  return refused
}

test('a block gives back its entries, and finds the first that is not before a key', () => {
  const property = fc.property(anyEntries, fc.array(anyKey), (entries, others) => {
    const block = blockOf(entries)
    expect(entriesIn(block)).toEqual(entries)
    const reader = new BlockReader()
    reader.open(block, block.length)
    const keys = [...others, ...entries.map(({ key }) => key)]
    expect(keys.map((key) => (reader.seek(entryOf(key)) ? reader.entry.keyText() : undefined))).toEqual(
      keys.map((key) => entries.find((entry) => entry.key >= key)?.key),
    )
  })
  check(property)
})

test('the reader of blocks ends, stays within its bytes, and throws only DamagedPage', () => {
  const anyBlock = fc.oneof(
    damaged(anyEntries.map(blockOf)),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  )
  const read = ([block, key]) => {
    const reader = new BlockReader()
    reader.open(block, block.length)
    reader.seek(entryOf(key))
    entriesIn(block)
  }
  expect(refusals(fc.tuple(anyBlock, anyKey), read)).toBeGreaterThan(500)
})

test('the reader of indexes ends, and throws only DamagedPage', () => {
  const anyIndex = fc
    .array(anyKey, { minLength: 1 })
    .map((lastKeys) => writeIndex({ lastKeys, starts: [0, ...lastKeys.map((_, page) => 300 * (page + 1))] }))
  expect(refusals(damaged(anyIndex), readIndex)).toBeGreaterThan(500)
})

test('a page is refused if a bit of it has changed, or if it is in the wrong place', () => {
  const anyContent = fc.tuple(fc.string({ minLength: 1 }), fc.integer({ min: 1, max: 900 }))
  const property = fc.property(anyContent, fc.nat(), ([text, times], bit) => {
    const content = Buffer.from(text.repeat(times))
    const page = packPage(content, 'id', 7, true)
    expect(unpackPage(page, 'id', 7).equals(content)).toBe(true)
    if (content.length > 4000) expect(page.length).toBeLessThan(content.length / 4)
    expect(() => unpackPage(page, 'id', 8)).toThrow(DamagedPage)
    expect(() => unpackPage(page, 'other', 7)).toThrow(DamagedPage)
    page[(bit >>> 3) % page.length] ^= 1 << (bit & 7)
    expect(() => unpackPage(page, 'id', 7)).toThrow(DamagedPage)
  })
  check(property)
})

test('a filter passes all of its keys, and under 1% of others that are much like them', () => {
  const hashes = Array.from({ length: 60_000 }, (_, n) => hashOf(`"account-${n}"`))
  const filter = buildFilter(hashes.filter((_, n) => n % 20 === 0))
  const passing = [...hashes.keys()].filter((n) => mayContain(filter, filter.length, hashes[n]))
  expect(passing.filter((n) => n % 20 === 0)).toHaveLength(3000)
  expect(passing.length - 3000).toBeLessThan(570)
})

test('ordered numbers sort as numbers do, and come back the same', () => {
  const anyNumber = fc.oneof(fc.double({ noNaN: true }), fc.integer())
  const property = fc.property(anyNumber, anyNumber, (a, b) => {
    expect(numberOfOrdered(orderedNumber(a))).toBe(a + 0)
    expect(orderedNumber(a) < orderedNumber(b)).toBe(a < b)
  })
  check(property, 2000)
})

test('the stored forms do not change', () => {
  const entries = [
    { key: '"ab"', value: Buffer.from('1'), due: 2, version: 3 },
    { key: '"ac"', value: null, due: Number.NaN, version: 1 },
  ]
  expect(blockOf(entries).toString('hex')).toBe('00040e2261622200000000000000400331020201632200000100')
  expect(buildFilter(['"a"', '"b"', '1'].map(hashOf)).toString('hex')).toMatchInlineSnapshot(`"54b620124dc1"`)
  expect(Buffer.from(orderedNumber(1.5)).toString('hex')).toBe('0b7f6000000000000000')
})

test('a list of entries sorts its keys by their bytes', () => {
  const anyText = fc.string({ unit: fc.constantFrom('\0', 'a', 'b', '\xff'), maxLength: 11 })
  const anyKeys = fc
    .tuple(anyText, fc.array(anyText, { maxLength: 300, size: 'max' }))
    .map(([prefix, rests]) => rests.flatMap((rest) => [prefix + rest, prefix + '\0'.repeat(rest.length)]))
  const property = fc.property(anyKeys, (keys) => {
    const order = listOf(keys.map((key) => ({ key }))).order()
    expect(Array.from(order, (index) => keys[index])).toEqual(keys.toSorted())
    expect(new Set(order).size).toBe(keys.length)
  })
  fc.assert(property, { seed: 1, numRuns: 150 })
})
