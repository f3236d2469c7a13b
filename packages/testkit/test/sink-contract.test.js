import { describe, expect, test } from 'vitest'
import { sinkContract } from '../dist/index.js'

const keyOf = ({ time, ranges }) =>
  `${time} ${ranges.map(({ partition, from, until }) => [partition, from, until])}`

/** For each delivery, a writer on a target of named lists. `flaws` switch its mechanisms off. */
const WRITERS = {
  transactional: ({ put }, flaws) => ({
    methods: (items) => ({
      async write(transaction) {
        const rows = [...items]
        if (flaws.ownTransaction) put(rows)
        else transaction.stage(() => put(rows))
      },
    }),
  }),
  staged: ({ put, hidden }, flaws, { epoch }) => ({
    methods(items) {
      let name
      return {
        async stage({ time }) {
          name = `${epoch}-${time}`
          hidden.set(name, [...items])
          if (flaws.publishesEarly) put(items, name)
          return [Buffer.from(name)]
        },
        discard: async () => void (flaws.noDiscard || hidden.delete(name)),
      }
    },
    relay: {
      async deliver(entries) {
        for (const name of entries.map(({ payload }) => String(payload))) {
          if (hidden.has(name)) put(hidden.get(name), name)
          hidden.delete(name)
        }
      },
      async sweep(isAbandoned) {
        for (const name of hidden.keys()) {
          if (!flaws.noSweep && isAbandoned(BigInt(name.split('-')[0]))) hidden.delete(name)
        }
      },
    },
  }),
  relayed: (target, flaws, { epoch }) => ({
    methods: (items) => ({ stage: async () => [Buffer.from(JSON.stringify(items))] }),
    relay: {
      async recover() {
        target.epoch = epoch
        const { receipt = [] } = target
        if (flaws.consumesReceipt) target.receipt = []
        return flaws.noReceipt ? [] : receipt
      },
      async deliver(entries) {
        if (target.epoch !== epoch && !flaws.noFence) throw new Error('fenced')
        target.put(entries.flatMap(({ payload }) => JSON.parse(payload)))
        target.receipt = entries.map(({ token }) => token)
      },
    },
  }),
  idempotent: ({ put }, flaws, { epoch }) => ({
    methods: (items) => ({
      send: async (batch) => put(items, `${keyOf(batch)} ${flaws.keyedByEpoch && epoch}`),
    }),
  }),
  'at-least-once': ({ put }, flaws) => ({
    methods: (items) => ({
      async send() {},
      [flaws.sendsLate ? 'committed' : 'send']: async () => put(items),
    }),
  }),
  'at-most-once': ({ put }, flaws) => ({
    methods: (items) => ({
      committed() {},
      [flaws.sendsEarly ? 'send' : 'committed']: async () => put(items),
    }),
  }),
}

function rulesFor(delivery, flaws = {}) {
  function create() {
    const shown = new Map()
    const target = { hidden: new Map(), put: (items, key = Symbol()) => void shown.set(key, [...items]) }
    async function open(context) {
      const { methods, relay } = WRITERS[delivery](target, flaws, context)
      const shared = []
      function buffer() {
        const items = flaws.sharesBuffers ? shared : []
        return {
          add(item) {
            if (flaws.keepsBadItem || item > 0) items.push(item)
            if (item < 0 && !flaws.swallowsBadItem) throw new Error('negative')
            if (flaws.losesItem && item === 7) items.pop()
          },
          truncate: (count) => void items.splice(flaws.truncatesOne ? -1 : count),
          ...methods(items),
        }
      }
      return { buffer, relay }
    }
    return {
      sink: () => ({ name: 'target', delivery, open }),
      read: () => [...shown.values()].flat(),
      leftovers: () => [...target.hidden.keys()],
    }
  }
  return sinkContract({ delivery, create, item: (id) => id, badItems: [-1] })
}

describe.for(Object.keys(WRITERS))('a sound %s sink', (delivery) => {
  test.for(rulesFor(delivery))('keeps the rule $name', ({ check }) => check())
})

/** The sink, its flaw, the rule that must notice, and what it must say. */
const BROKEN = [
  ['transactional', 'losesItem', 'every item arrives', /\[ 7 \] are missing/],
  ['transactional', 'sharesBuffers', 'dropped', /no good record gave/],
  ['transactional', 'truncatesOne', 'truncate', /no good record gave/],
  ['transactional', 'keepsBadItem', 'a bad item', /no good record gave/],
  ['transactional', 'swallowsBadItem', 'a bad item', /no good record gave/],
  ['transactional', 'ownTransaction', 'another output', /no good record gave/],
  ['transactional', 'ownTransaction', 'a retry', /fault after write, .* more than once/],
  ['transactional', 'ownTransaction', 'a crash', /show before their batch is committed/],
  ['staged', 'publishesEarly', 'a crash', /fault after stage.* show before/],
  ['staged', 'noDiscard', 'another output', /left over|no good record/],
  ['staged', 'noSweep', 'a crash', /is left over/],
  ['relayed', 'noReceipt', 'a crash', /more than once/],
  ['relayed', 'consumesReceipt', 'a crash', /and another after recover, .* more than once/],
  ['relayed', 'noFence', 'replaced', /frozen before deliver, .* more than once/],
  ['idempotent', 'keyedByEpoch', 'a retry', /fault after send, .* more than once/],
  ['at-least-once', 'sendsLate', 'a crash', /are missing/],
  ['at-most-once', 'sendsEarly', 'a crash', /show before/],
]

test.for(BROKEN)("a %s sink with the flaw %s breaks '%s'", async ([delivery, flaw, words, fault]) => {
  const { name, check } = rulesFor(delivery, { [flaw]: true }).find((rule) => rule.name.includes(words))
  const { message } = (await check().catch((error) => error)) ?? {}
  expect(message).toContain(`The rule '${name}' is broken`)
  expect(message).toMatch(fault)
})

test('every rule is seen to fail', () => {
  expect(
    rulesFor('staged').filter(({ name }) => !BROKEN.some(([, , words]) => name.includes(words))),
  ).toEqual([])
})
