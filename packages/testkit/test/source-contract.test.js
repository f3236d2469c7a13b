import { systemClock } from '@onceward/core/internal'
import { expect, test } from 'vitest'
import { sourceContract } from '../dist/index.js'
import { MemoryLog } from '../dist/internal.js'

const never = () => new Promise(() => {})
const text = ({ bytes, valueStart, valueEnd }) => bytes.toString('utf8', valueStart, valueEnd)

/** A log with holes. `breakReader` gets a sound reader and what outlives it, and gives the methods to replace. */
function rulesFor(breakReader = () => ({}), { decode = text, timeout } = {}) {
  const create = () => {
    const log = new MemoryLog('log', 2, { ...systemClock, after: (_, wake) => systemClock.after(1, wake) })
    const lasting = {}
    const open = () => ({ ...log.reader(), ...breakReader(log.reader(), lasting) })
    const append = (texts) => {
      for (const [index, value] of texts.entries()) {
        log.append({ partition: index % 2, value })
        if (index % 3 === 0) log.skip(0, 2)
      }
    }
    return { source: () => ({ name: 'log', open, decode }), append }
  }
  return sourceContract({ create, textOf: (item) => item, timeout })
}

test.for(rulesFor())('a sound source keeps the rule $name', ({ check }) => check())

const withRequests = (change) => (reader) => ({
  read: (requests, maxBytes) => reader.read(requests.map(change), maxBytes),
})
const withSlices = (change) => (reader) => ({
  read: async (requests, maxBytes) =>
    (await reader.read(requests, maxBytes)).map((slice, index) => ({
      ...slice,
      ...change(slice, requests[index]),
    })),
})
const withCursors = (change) =>
  withSlices((slice, request) => ({ cursor: () => Object.assign(slice.cursor(), change(request)) }))
const hangs = { timeout: '300ms' }

/** What is wrong, the rule that must notice, and what it must say. */
const BROKEN = [
  [
    'cuts values short',
    'read once',
    /Decoding gave/,
    undefined,
    { decode: (record) => text(record).slice(1) },
  ],
  [
    'miscounts its records',
    'read once',
    /counts \d+ records has/,
    withSlices(({ records }) => ({ records: records + 1 })),
  ],
  ['numbers records from 0', 'read once', /offset 0, outside/, withCursors(() => ({ offset: () => 0n }))],
  ['hides its input', 'read once', /only 0 of 6|did not end/, () => ({ ends: async () => [0n, 0n] }), hangs],
  [
    'ignores maxRecords',
    'however its reads',
    /maxRecords of 1/,
    withRequests((each) => ({ ...each, maxRecords: 99 })),
  ],
  [
    'skips what a limit leaves',
    'however its reads',
    /Reading with/,
    withSlices(({ next }, { until }) => ({ next: { ...next, offset: until } })),
  ],
  [
    'stamps records by the read',
    'however its reads',
    /timestamp/,
    withCursors(({ position }) => ({ timestamp: () => Number(position.offset) })),
  ],
  [
    'stalls at a large record',
    'however its reads',
    /no slice of a read advanced/,
    (reader) => ({ read: (requests, maxBytes) => reader.read(requests, maxBytes - 1) }),
  ],
  [
    'sorts its slices',
    'however its reads',
    /order of the requests/,
    (reader) => ({
      read: async (...given) =>
        (await reader.read(...given)).sort((a, b) => a.next.partition - b.next.partition),
    }),
  ],
  [
    'reads past until',
    'ends at until',
    /a read of .* ended at/,
    (reader) => ({
      async read(requests, maxBytes) {
        const ends = await reader.ends(requests.map(({ position }) => position))
        return reader.read(
          requests.map((each, index) => ({ ...each, until: ends[index] })),
          maxBytes,
        )
      },
    }),
  ],
  [
    'ignores maxBytes',
    'keeps to maxBytes',
    /bytes came for/,
    (reader) => ({ read: (requests) => reader.read(requests, 1e9) }),
  ],
  [
    'drops what an earlier reader has read',
    'resumes',
    /Resuming at 0,0 gave nothing/,
    (reader, lasting) => {
      const consumed = lasting.opened
      lasting.opened = true
      return consumed ? withSlices(() => ({ records: 0, cursor: () => ({ next: () => false }) }))(reader) : {}
    },
  ],
  [
    'shares one cursor between passes',
    'each cursor',
    /A later cursor/,
    withSlices((slice) => {
      const shared = {}
      const cursor = () => {
        const own = slice.cursor()
        const next = () => own.next() && !!Object.assign(shared, own, { next })
        return Object.assign(shared, { next })
      }
      return { cursor }
    }),
  ],
  [
    'reuses its buffers',
    'each cursor',
    /A later cursor/,
    (reader) => {
      let reads = 0
      return withSlices((slice) => {
        const read = ++reads
        const cursor = () => {
          const own = slice.cursor()
          const { next } = own
          return Object.assign(own, {
            next: () => next() && !!Object.assign(own, reads > read + 1 && { bytes: Buffer.alloc(99) }),
          })
        }
        return { cursor }
      })(reader)
    },
  ],
  ['waits for ever', 'waitForInput', /did not end/, () => ({ waitForInput: never }), hangs],
  ['leaves a call pending', 'close ends', /did not end/, () => ({ waitForInput: never }), hangs],
  ['never closes', 'close ends', /did not end/, () => ({ close: never }), hangs],
]

test.for(BROKEN)("a source that %s breaks '%s'", async ([, words, fault, breakReader, options]) => {
  const { name, check } = rulesFor(breakReader, options).find((rule) => rule.name.includes(words))
  const { message } = await check().catch((error) => error)
  expect(message).toContain(`The rule '${name}' is broken`)
  expect(message).toMatch(fault)
})

test('every rule is seen to fail', () => {
  expect(rulesFor().filter(({ name }) => !BROKEN.some(([, words]) => name.includes(words)))).toEqual([])
})
