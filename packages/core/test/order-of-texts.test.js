import fc from 'fast-check'
import { expect, test } from 'vitest'
import { orderOfTexts } from '../src/shared/order-of-texts.ts'

const byComparison = (texts) =>
  [...texts.keys()].sort((a, b) => (texts[a] > texts[b]) - (texts[a] < texts[b]))

test('texts come in the order of <, and equal ones as they were', () => {
  const anyText = fc.string({ unit: fc.constantFrom(...'\0ab\x7f\x80é\ud800\uffff'), maxLength: 5 })
  const property = fc.property(
    fc.array(anyText, { maxLength: 1500, size: 'max' }),
    fc.constantFrom('', 'account-', 'é', 'long'.repeat(20)),
    (endings, start) => {
      const texts = endings.map((ending) => start + ending)
      expect([...orderOfTexts(texts)]).toEqual(byComparison(texts))
    },
  )
  fc.assert(property, { seed: 3, numRuns: 100 })
})

test('texts that each begin the next are sorted, however many', () => {
  const texts = Array.from({ length: 500 }, (_, index) => 'a'.repeat(500 - index))
  expect([...orderOfTexts(texts)]).toEqual([...texts.keys()].reverse())
})
