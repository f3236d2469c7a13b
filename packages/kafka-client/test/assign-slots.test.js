import fc from 'fast-check'
import { expect, test } from 'vitest'
import { assignSlots } from '../src/group/assign-slots.ts'

test('each slot has one owner, shares differ by one at most, and a member either gains or loses', () => {
  const anyGroup = fc.uniqueArray(fc.constantFrom(...'abcdefg'), { minLength: 1 })
  const property = fc.property(fc.integer({ min: 1, max: 40 }), fc.array(anyGroup), (slots, history) => {
    let owned = new Map()
    for (const members of history) {
      const next = assignSlots(new Map(members.map((id) => [id, { slots, owned: owned.get(id) ?? [] }])))
      const sizes = [...next.values()].map(({ length }) => length)
      expect([...next.values()].flat().sort((a, b) => a - b)).toEqual([...Array(slots).keys()])
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1)
      for (const [id, now] of next) {
        const before = owned.get(id) ?? []
        expect(now.filter((slot) => before.includes(slot))).toHaveLength(Math.min(now.length, before.length))
      }
      owned = next
    }
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})

test('a slot that two members think theirs goes to one, and the widest view counts', () => {
  const members = new Map([
    ['a', { slots: 2, owned: [0, 1] }],
    ['b', { slots: 4, owned: [0, 1] }],
  ])
  expect([...assignSlots(members).values()]).toEqual([
    [0, 1],
    [2, 3],
  ])
})
