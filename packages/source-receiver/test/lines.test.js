import fc from 'fast-check'
import { expect, test } from 'vitest'
import { LineSplitter } from '../dist/line-splitter.js'

const shown = (line) =>
  Buffer.isBuffer(line) ? line.toString() : { bad: Buffer.from(line.value).toString('hex') }

function split(chunks, maxBytes) {
  const splitter = new LineSplitter(maxBytes)
  const lines = chunks.flatMap((chunk) => {
    const reused = Buffer.from(chunk)
    const found = splitter.split(reused).map(shown)
    reused.fill(0)
    return found
  })
  const rest = splitter.rest()
  return rest ? [...lines, shown(rest)] : lines
}

test('gives the same lines however the bytes are split, with or without a byte-order mark and CRLF', () => {
  const line = fc.string({ unit: fc.constantFrom('a', ' ', 'é', '語', '😀'), maxLength: 8 })
  const cuts = fc.array(fc.nat(120))
  const property = fc.property(fc.array(line), fc.boolean(), fc.boolean(), cuts, (lines, mark, crlf, at) => {
    const bytes = Buffer.from((mark ? '\ufeff' : '') + lines.join(crlf ? '\r\n' : '\n'))
    const bounds = [0, ...at.toSorted((a, b) => a - b)]
    const chunks = bounds.map((from, index) => bytes.subarray(from, bounds[index + 1]))
    const expected = lines
      .filter(Boolean)
      .map((each) =>
        Buffer.byteLength(each) > 10 ? { bad: Buffer.from(each).toString('hex', 0, 10) } : each,
      )
    expect(split(chunks, 10)).toEqual(expected)
  })
  fc.assert(property, { seed: 5, numRuns: 500 })
})

test('keeps only the start of an endless line, and goes on with the next', () => {
  const splitter = new LineSplitter(4)
  const chunk = Buffer.alloc(1 << 20, 'x')
  // More than a Buffer can hold on Node 20.
  for (let count = 0; count < 4200; count++) splitter.split(chunk)
  expect(splitter.split(Buffer.from('\nnext\n')).map(shown)).toEqual([{ bad: '78787878' }, 'next'])
})

test('refuses every line of a connection that starts as UTF-16', () => {
  const lines = new LineSplitter(100).split(Buffer.from('\ufeffa\nb\n', 'utf16le'))
  expect(lines.map(({ reason }) => reason)).toEqual(Array(2).fill('UTF-16 where UTF-8 was expected'))
})
