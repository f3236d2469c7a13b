// The steps that generated pipelines are made of. Each takes streams of `{ id, key, n, own }`, and gives more of them,
// so that any can follow any other. `own` marks an item that stems from one record.
import { listState, mapState } from '@onceward/core'
import fc from 'fast-check'

export const KEYS = ['a', 'b', 'c']
const MINUTE = 60_000

const keyed = (stream) => stream.keyBy(({ key }) => key)
const small = (min, max) => fc.integer({ min, max })
/** Phases are seven minutes apart, so no expiry comes close enough to a record for a batch's milliseconds to matter. */
const anyTtl = fc.constantFrom(undefined, '3m', '10m')
/** A step fails on a record's item whose `n` is a multiple of this. 0 is for never. */
const anyFlaw = fc.constantFrom(0, 0, 3, 5, 7)

function unlessFlawed(flaw, item) {
  if (flaw > 0 && item.own && item.n % flaw === 0) throw new Error(`${item.id} is flawed`)
  return item
}

/** `mix` depends on the order of the items, and `count` shows whether any is lost. */
export const tally = {
  initial: () => ({ count: 0, sum: 0, mix: 0 }),
  add(total, { n }) {
    total.count++
    total.sum += n
    total.mix = (total.mix * 31 + n) % 1009
    return total
  },
  merge: (a, b) => ({ count: a.count + b.count, sum: a.sum + b.sum, mix: (a.mix * 37 + b.mix) % 1009 }),
}

export const anyWindow = fc.record({
  shape: fc.oneof(
    small(3, 15).map((size) => ({ tumbling: `${size}ms` })),
    small(2, 5).map((every) => ({ hopping: '9ms', every: `${every}ms` })),
    small(2, 8).map((gap) => ({ session: `${gap}ms` })),
  ),
  lateness: fc.constantFrom(0, 0, 4, 12),
})

/** Also writes what goes in and comes out of the window to outputs of their own, for `checkWindows`. */
export function watchedWindow({ name, watch }, input, { shape, lateness }, emit = 'close') {
  const options = { ...shape, emit, allowedLateness: `${lateness}ms` }
  const results = keyed(input).eventWindow(name, tally, options)
  watch({ name, shape, lateness, emit }, { input, results, late: results.late() })
  return results
}

class Price {
  #cents
  constructor(cents) {
    this.#cents = cents
  }
  get cents() {
    return this.#cents
  }
}

/** The first input adds to a map and a list, and the second takes from them. Either may fail half-way. */
function collecting({ flaw, ttl, keep }) {
  const [counts, latest] = [mapState('counts', { ttl }), listState('latest', { ttl })]
  return {
    collections: [counts, latest],
    onItem(item, context) {
      const [map, list] = [context.map(counts), context.list(latest)]
      map.set(item.n % 5, (map.get(item.n % 5) ?? 0) + 1)
      list.push(item.n)
      const oldest = list.length > keep ? list.shift() : 0
      unlessFlawed(flaw, item)
      context.emit({ ...item, n: [...map].flat().reduce((mix, n) => (mix * 7 + n) % 101, oldest) })
    },
    onOther(item, context) {
      const [map, list] = [context.map(counts), context.list(latest)]
      if (item.n % 6 === 0) map.clear()
      else map.delete(item.n % 5)
      const newest = list.pop() ?? 0
      unlessFlawed(flaw, item)
      context.emit({ ...item, n: [...list].reduce((mix, n) => (mix * 7 + n) % 101, newest) })
    },
  }
}

function timers({ period, repeats, lead, wall, flaw }) {
  return {
    onItem(item, context) {
      const state = context.state ?? { n: 0, left: 0, next: null }
      context.state = state
      state.n = (state.n * 3 + item.n) % 101
      state.left = repeats
      if (Number.isFinite(context.eventTime)) {
        if (item.n % 3 === 0 && state.next !== null) context.deleteTimer('event', state.next)
        state.next = context.eventTime + lead
        context.setTimer('event', state.next)
      }
      if (wall) context.setTimer('wall', (Math.floor(context.now / MINUTE) + 2) * MINUTE)
      unlessFlawed(flaw, item)
      if (item.n % 2 === 0) context.emit({ ...item, id: `${item.id}@${context.watermark}`, n: state.n })
    },
    onTimer({ clock, time }, context) {
      const { key, state } = context
      context.emit({ id: `${clock}${time}@${context.watermark}`, key, n: state?.n ?? -1, own: false })
      if (!state || state.left-- <= 0) return
      state.n = (state.n + 7) % 101
      context.setTimer(clock, time + (clock === 'wall' ? MINUTE : period))
    },
  }
}

const pairOf = ([key, [left, right]]) => ({
  id: `${left?.id}+${right?.id}`,
  key,
  n: (left?.n ?? 20) - (right?.n ?? 3),
  own: false,
})

/**
 * `options` is what is drawn for a step, and `build` returns its streams. `timed` steps need event times. `context` has
 * the step's `name`, and says whether wall timers may be used.
 */
export const STEPS = {
  map: {
    options: { flaw: anyFlaw, shift: small(0, 2) },
    build: (_, [input], { flaw, shift }) => [
      input.map((item) => ({
        ...unlessFlawed(flaw, item),
        key: KEYS[(KEYS.indexOf(item.key) + shift * item.n * item.n) % 3],
      })),
    ],
  },
  filter: {
    options: { every: small(2, 4) },
    build: (_, [input], { every }) => [input.filter(({ n }) => n % every !== 1)],
  },
  flatMap: {
    options: { flaw: anyFlaw, key: fc.constantFrom(...KEYS) },
    build: (_, [input], { flaw, key }) => [
      input.flatMap(function* (item) {
        yield item
        yield unlessFlawed(flaw, { ...item, id: `${item.id}'`, key, n: 2 - item.n })
      }),
    ],
  },
  mapAsync: {
    options: { flaw: anyFlaw, isPlain: fc.boolean(), concurrency: small(1, 4) },
    build: (_, [input], { flaw, isPlain, concurrency }) => [
      input
        .mapAsync(
          async (item) => {
            for (let turn = 0; turn < Math.abs(item.n % 4); turn++) await undefined
            unlessFlawed(flaw, item)
            return { item: { ...item }, price: isPlain ? { cents: item.n + 1 } : new Price(item.n + 1) }
          },
          { concurrency },
        )
        // It changes the answer in place, which must not show in a later pass.
        .map(({ item, price }) => Object.assign(item, { n: item.n + price.cents })),
    ],
  },
  lookup: {
    options: {},
    build(_, [input]) {
      const rows = {
        name: 'rates',
        open: async () => async (keys) =>
          keys.map((key) => (key === 'c' ? undefined : { rate: key.charCodeAt(0) % 5 })),
      }
      return [
        keyed(input)
          .lookup(rows)
          .map(([, [item, row]]) => ({ ...item, n: item.n + (row?.rate ?? 0) })),
      ]
    },
  },
  dedupe: {
    options: { ttl: fc.constantFrom('3m', '10m'), by: fc.constantFrom('id', 'n', 'key') },
    build: ({ name }, [input], { ttl, by }) => [input.dedupe(name, { key: (item) => item[by], ttl })],
  },
  balance: {
    options: { refusesOverdraft: fc.boolean() },
    build: ({ name }, [input], { refusesOverdraft }) => [
      keyed(input).mapWithState(name, (_key, item, state) => {
        const account = state.get() ?? { cents: 5 }
        state.update(account)
        account.cents += item.n
        if (refusesOverdraft && item.own && account.cents < 0) throw new Error('overdrawn')
        return { ...item, n: account.cents }
      }),
    ],
  },
  process: {
    options: {
      period: small(1, 6),
      repeats: small(0, 3),
      lead: small(-4, 9),
      wall: fc.boolean(),
      flaw: anyFlaw,
      ttl: anyTtl,
    },
    build: ({ name, hasWallTimers }, [input], { ttl, wall, ...options }) => [
      keyed(input).process(name, { ...timers({ ...options, wall: wall && hasWallTimers }), ttl }),
    ],
  },
  collections: {
    options: { flaw: anyFlaw, ttl: anyTtl, keep: small(1, 5) },
    build: ({ name }, [first, second], options) => [
      keyed(first).connect(keyed(second)).process(name, collecting(options)),
    ],
  },
  union: {
    options: {},
    build: (_, [first, second]) => [first.union(second)],
  },
  joinTable: {
    options: { ttl: anyTtl },
    build: ({ name }, [input, changes], { ttl }) => [
      keyed(input)
        .joinTable(
          name,
          keyed(changes).mapValues(({ n }) => (n % 4 === 0 ? null : { n })),
          { ttl },
        )
        .map(([, [item, row]]) => ({ ...item, n: item.n + (row?.n ?? 1) })),
    ],
  },
  window: {
    timed: true,
    options: { window: anyWindow },
    build(context, [input], { window }) {
      const results = watchedWindow(context, input, window)
      const itemOf = ({ key, start, end, value }) => ({
        id: `${+start}-${+end}`,
        key,
        n: (value.mix % 19) - 6,
        own: false,
      })
      return [results.late().values(), results.map(itemOf)]
    },
  },
  intervalJoin: {
    timed: true,
    options: {
      type: fc.constantFrom('inner', 'left', 'right', 'full'),
      before: small(0, 4),
      after: small(0, 6),
    },
    build({ name }, [left, right], { type, before, after }) {
      const joined = keyed(left).intervalJoin(name, keyed(right), {
        type,
        before: `${before}ms`,
        after: `${after}ms`,
      })
      return [joined.late().map(pairOf), joined.map(pairOf)]
    },
  },
}
