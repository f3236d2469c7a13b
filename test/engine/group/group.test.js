import { TransientError } from '@onceward/core'
import { murmur2 } from '@onceward/core/internal'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { forAll, groups, inAnyOrder, range, sum, T0 } from '../../support/memory-pipelines.js'
import { MemoryGroup } from './memory-group.js'

const ONE = { workers: 1 }
const SUM = { initial: () => 0, add: (total, { n }) => total + n }
const MERGING_SUM = { ...SUM, merge: (a, b) => a + b }
const keyed = (input, options) => input.keyBy(({ key }) => key, options)
const timed = (input, name = 'time') => input.eventTime(name, { time: ({ at }) => at, idleAfter: false })
const partitionOf = (key, partitions = 4) => murmur2(Buffer.from(key)) % partitions
const lastByKey = (pairs) => Object.fromEntries(pairs)
const byKey = (records, fold) =>
  Object.fromEntries(
    groups(records.map((record) => [record.key, record])).map(([key, own]) => [key, fold(own)]),
  )
const total = (records) => sum(records.map(({ n }) => n))
const windowTotals = (records, sizeMs, keyOf) =>
  groups(records.map((each) => [`${keyOf(each)} ${Math.floor(each.at / sizeMs) * sizeMs}`, each])).map(
    ([id, own]) => [id, total(own)],
  )
const shown = (results) => results.map(({ key, start, value }) => [`${key} ${start.getTime()}`, value])
const real = (input) => input.filter(({ key }) => key !== 'end')

const sums = (aggregator, options) => ({
  build: ({ from, to }) => keyed(real(from()), options).aggregate('sum', aggregator).to(to()),
  check: (group, sent) => expect(lastByKey(group.output())).toEqual(byKey(sent, total)),
})
const windows = (options) => ({
  build: ({ from, to }) =>
    keyed(real(timed(from())), options)
      .eventWindow('window', SUM, { tumbling: '10s' })
      .to(to()),
  check: (group, sent) =>
    expect(inAnyOrder(shown(group.output()))).toEqual(
      inAnyOrder(windowTotals(sent, 10_000, ({ key }) => key)),
    ),
})

/** Each has a pipeline, and what its output must be after these records, however they were shared out. */
const CASES = {
  'a fold': sums(SUM),
  'a fold that is combined before the shuffle': sums(MERGING_SUM),
  'a fold of input that is partitioned by the key': { ...sums(SUM, { partitioned: true }), byKey: true },
  'an event-time window': windows(),
  'an event-time window of input that is partitioned by the key': {
    ...windows({ partitioned: true }),
    byKey: true,
  },
  'windows of windows, behind a dedupe': {
    build: ({ from, to }) =>
      keyed(real(timed(from())).dedupe('once', { key: ({ id }) => id, ttl: '1d' }))
        .eventWindow('small', SUM, { tumbling: '5s' })
        .map(({ key, value }) => [key < 'c', { n: value }])
        .eventWindow('large', SUM, { tumbling: '20s' })
        .to(to()),
    check: (group, sent) =>
      expect(inAnyOrder(shown(group.output()))).toEqual(
        inAnyOrder(windowTotals(sent, 20_000, ({ key }) => key < 'c')),
      ),
  },
  'the order of a key within its partition': {
    build: ({ from, to }) =>
      keyed(real(from()))
        .aggregate('ids', { initial: () => [], add: (ids, { id }) => [...ids, id] })
        .to(to()),
    check: (group, sent) =>
      expect(lastByKey(group.output())).toEqual(byKey(sent, (own) => own.map(({ id }) => id))),
    byKey: true,
  },
  'a ranking of running sums': {
    build: ({ from, to }) =>
      keyed(real(from()))
        .aggregate('sum', MERGING_SUM)
        .runningTop('best', { count: 2, by: (n) => n })
        .to(to()),
    check: (group, sent) =>
      expect(
        group
          .output()
          .at(-1)
          ?.map(([, n]) => n) ?? [],
      ).toEqual(
        Object.values(byKey(sent, total))
          .sort((a, b) => b - a)
          .slice(0, 2),
      ),
  },
  'the top of all state': {
    build: ({ from, to }) =>
      keyed(real(from()))
        .updateStateByKey('sum', (values, state = 0) => state + total(values))
        .top(2, ([, n]) => n)
        .to(to()),
    check: (group, sent) =>
      expect(
        group.outputs
          .get('out')
          .at(-1)
          ?.map(([, n]) => n) ?? [],
      ).toEqual(
        Object.values(byKey(sent, total))
          .sort((a, b) => b - a)
          .slice(0, 2),
      ),
  },
  'counts and reductions of batches': {
    build({ from, to }) {
      const input = real(from())
      input.count().to(to('count'))
      input
        .map(({ n }) => n)
        .reduce((a, b) => a + b)
        .to(to('reduce'))
      input
        .map(({ key }) => key)
        .countByValue()
        .to(to('byValue'))
      input.top(1, ({ n }) => n).to(to('top'))
    },
    check(group, sent) {
      expect([sum(group.output('count')), sum(group.output('reduce'))]).toEqual([sent.length, total(sent)])
      const counts = groups(group.output('byValue')).map(([key, own]) => [key, sum(own)])
      expect(lastByKey(counts)).toEqual(byKey(sent, (own) => own.length))
      expect(Math.max(...group.output('top').map(({ n }) => n))).toBe(Math.max(...sent.map(({ n }) => n)))
    },
  },
  'a window over batch time': {
    build: ({ from, to }) =>
      real(from())
        .map(({ key, n }) => [key, n])
        .windowChanges(
          'recent',
          { reduce: (a, b) => a + b, inverse: (a, b) => a - b },
          { length: '1d', slide: '2s' },
        )
        .to(to()),
    check: (group, sent) => expect(lastByKey(group.output())).toEqual(byKey(sent, total)),
  },
  timers: {
    build: ({ from, to }) =>
      keyed(real(timed(from())))
        .process('alarm', {
          onItem: ({ at }, keyed) => keyed.setTimer('event', at + 1),
          onTimer: ({ time }, keyed) => keyed.emit([keyed.key, time]),
        })
        .to(to()),
    check: (group, sent) =>
      expect(inAnyOrder(group.output())).toEqual(inAnyOrder(sent.map(({ key, at }) => [key, at + 1]))),
  },
  'an interval join': {
    build({ from, to }) {
      const input = real(timed(from()))
      const side = (parity) => keyed(input.filter(({ n }) => n % 2 === parity)).mapValues(({ id }) => id)
      side(0).intervalJoin('join', side(1), { after: '6s', type: 'left' }).values().to(to())
    },
    check(group, sent) {
      const pairs = sent
        .filter(({ n }) => n % 2 === 0)
        .flatMap((left) => {
          const found = sent.filter(
            ({ key, n, at }) => key === left.key && n % 2 === 1 && at >= left.at && at <= left.at + 6000,
          )
          return found.length > 0 ? found.map(({ id }) => [left.id, id]) : [[left.id, undefined]]
        })
      expect(inAnyOrder(group.output())).toEqual(inAnyOrder(pairs))
    },
  },
}

const anyRecord = fc.record({
  key: fc.constantFrom('a', 'b', 'c', 'd', 'e'),
  n: fc.integer({ min: 1, max: 99 }),
  partition: fc.nat(3),
  gapMs: fc.integer({ min: 1, max: 3000 }),
})
const anyStep = fc.record({
  records: fc.array(anyRecord, { maxLength: 6 }),
  event: fc.constantFrom('join', 'join', 'leave', 'die', 'freeze', 'stall', 'thaw', 'alone', 'none'),
  target: fc.nat(5),
  /** How far the workers get before the event. */
  turns: fc.nat(150),
  waitMs: fc.constantFrom(0, 30, 400, 1500),
})

async function play({ build, check, byKey: isByKey }, steps, ending) {
  const group = new MemoryGroup(build, { limits: { maxRecords: 4 } })
  const sent = []
  const frozen = []
  let living = []
  let at = T0 - 3_600_000
  const replaceAll = (options) => {
    for (const worker of [...living, ...frozen.splice(0)]) group.freeze(worker)
    living = options ? [Object.assign(group.start(options), { isAlone: !options.workers })] : []
  }
  replaceAll(ONE)

  for (const { records, event, target, turns, waitMs } of steps) {
    for (const { key, n, partition, gapMs } of records) {
      at += gapMs
      sent.push({ key, n, at, id: sent.length })
      group.send(sent.at(-1), isByKey ? partitionOf(key) : partition)
    }
    for (let turn = 0; turn < turns; turn++) await undefined
    const take = () => living.splice(target % living.length, 1)[0]
    if (event === 'alone') replaceAll({})
    else if (living[0]?.isAlone) replaceAll(ONE)
    else if (event === 'join' || living.length === 0) living.push(group.start())
    else if (event === 'leave') take().stopping.abort()
    else if (event === 'die') group.freeze(take())
    else if (event === 'freeze' || event === 'stall') {
      frozen.push(take())
      group.freeze(frozen.at(-1), event === 'freeze')
    } else if (event === 'thaw' && frozen.length > 0) {
      living.push(frozen.pop())
      living.at(-1).gate.thaw()
    }
    await group.clock.advance(waitMs)
  }

  replaceAll()
  for (const worker of group.workers) group.freeze(worker)
  for (const partition of range(4)) group.send({ key: 'end', at: at + 100_000 }, partition)
  await group.drain(...ending)
  check(group, sent)
  expect([group.contents.outbox.rows, group.contents.deadLetters]).toEqual([[], []])
}

describe('while workers join, leave, freeze and die, a group gives the result of one worker for', () => {
  test.for(Object.keys(CASES))('%s', (name) =>
    forAll(
      fc.tuple(
        fc.array(anyStep, { minLength: 1, maxLength: 12, size: 'max' }),
        fc.constantFrom([{}], [ONE], [ONE, ONE, ONE]),
      ),
      ([steps, ending]) => play(CASES[name], steps, ending),
    ),
  )
})

describe('the shuffle', () => {
  const sendMany = (group) => {
    for (const id of range(400)) group.send({ key: `k${id % 2}`, n: 1 }, id % 4)
  }

  test('carries one partial result per key and batch for a fold that can merge, and every item otherwise', async () => {
    const lines = []
    for (const aggregator of [MERGING_SUM, SUM]) {
      const group = new MemoryGroup(sums(aggregator).build)
      sendMany(group)
      await group.drain(ONE)
      lines.push(group.shuffled.length)
    }
    expect(lines).toEqual([2, 400])
  })

  test('is skipped for partitioned input, and a record in the wrong partition stops the worker', async () => {
    const group = new MemoryGroup(sums(SUM, { partitioned: true }).build)
    group.send({ key: 'a', n: 1 }, partitionOf('a'))
    await group.drain(ONE, ONE)
    expect([group.output(), group.shuffled]).toEqual([[['a', 1]], []])

    group.send({ key: 'a', n: 2 }, (partitionOf('a') + 1) % 4)
    await expect(group.drain(ONE)).rejects.toThrow(
      /not partitioned by the key.*operator sum.*key "a".*Remove partitioned/,
    )
    group.failures.length = 0
    await group.drain({})
    expect(group.output().at(-1)).toEqual(['a', 3])
  })

  test('is emptied before more input is read, once it is far behind', { tags: 'slow' }, async () => {
    const backlogs = []
    // Each record makes ten messages, and each batch takes only one.
    const fanOut = (n) => {
      const { offset } = [...group.contents.positions.values()].find(({ source }) => source !== 'in')
      backlogs.push(group.shuffled.length / 500 - Number(offset))
      return range(5000, () => [n, 1])
    }
    const group = new MemoryGroup(({ from, to }) => from().flatMap(fanOut).groupByKey().count().to(to()), {
      partitions: 1,
      limits: { maxRecords: 1 },
    })
    for (const n of range(40)) group.send(n, 0)
    await group.drain(ONE)
    expect(Math.max(...backlogs)).toBeGreaterThan(150)
    expect(Math.max(...backlogs)).toBeLessThan(260)
  })

  test('makes a dead letter of the one item that fails behind it', async () => {
    const add = (state, { n }) => (n === 13 ? JSON.parse('unlucky') : state + n)
    const group = new MemoryGroup(sums({ ...SUM, add }).build)
    for (const n of [1, 13, 2]) group.send({ key: 'a', n }, 0)
    await group.drain(ONE, ONE)
    expect(lastByKey(group.output())).toEqual({ a: 3 })
    expect(
      group.contents.deadLetters.map(({ source, operator, value }) => [source, operator, String(value)]),
    ).toEqual([['onceward.shuffle', 'sum', '["sum/0/key","item",["a",{"key":"a","n":13}]]']])
  })

  test('refuses an instance of a class, and items that changed code does not take', async () => {
    const strange = new MemoryGroup(({ from, to }) =>
      from()
        .map(({ key }) => [key, new URL('x:y')])
        .groupByKey()
        .to(to()),
    )
    strange.send({ key: 'a' }, 0)
    await expect(strange.drain(ONE)).rejects.toThrow(/cannot be sent to another worker: an instance of URL/)

    const group = new MemoryGroup(sums(SUM).build)
    group.freeze(await startAndRest(group), false)
    const follower = await startAndRest(group)
    group.send({ key: 'a', n: 1 }, 1)
    await group.clock.advance(100)
    for (const worker of group.workers) group.freeze(worker)
    expect([follower.running, group.contents.outbox.rows.length]).toEqual([true, 1])
    group.start({}, sums(MERGING_SUM).build)
    await group.clock.advance(1000)
    expect(group.failures.splice(0)).toMatchObject([{ code: 'INCOMPATIBLE_STATE' }])
    await group.drain({})
    expect(group.output()).toEqual([['a', 1]])
    expect([...group.contents.positions.values()].map(({ source }) => source)).toEqual([
      'in',
      'in',
      'in',
      'in',
    ])
  })
})

async function startAndRest(group, ...start) {
  const worker = group.start(...start)
  await group.clock.advance(500)
  return worker
}

describe('event time in a group', () => {
  const build = ({ from, to }) => {
    const results = keyed(from().eventTime('time', { time: ({ at }) => at, idleAfter: '5s' })).eventWindow(
      'w',
      SUM,
      { tumbling: '10s' },
    )
    results.to(to())
    results.late().to(to('late'))
  }

  test('runs on when all partitions are idle, so the last window closes', async () => {
    const group = new MemoryGroup(build)
    for (const _ of range(3)) await startAndRest(group)
    group.send({ key: 'a', n: 1, at: T0 + 1000 }, 1)
    await group.clock.advance(8000)
    expect(group.output()).toEqual([])
    await group.clock.advance(4000)
    expect(shown(group.output())).toEqual([[`a ${T0}`, 1]])
  })

  test('waits for a worker that froze while its partition was idle', async () => {
    const group = new MemoryGroup(build)
    await startAndRest(group)
    const slow = await startAndRest(group)
    await group.clock.advance(7000)
    group.freeze(slow, false)
    group.send({ key: 'a', n: 1, at: T0 + 9000 }, 1)
    for (const second of range(30)) {
      group.send({ key: 'a', n: 10, at: T0 + 9000 + 1000 * second }, 0)
      await group.clock.advance(1000)
    }
    expect(group.output()).toEqual([])
    group.evict(slow)
    await group.clock.advance(8000)
    expect([shown(group.output())[0], group.output('late')]).toEqual([[`a ${T0}`, 11], []])
  })

  test('keeps a window open while the one before it, on the same worker, has results left over', {
    tags: 'slow',
  }, async () => {
    const keys = 45_000
    const group = new MemoryGroup(
      ({ from, to }) =>
        real(timed(from()))
          .flatMap(() => range(keys, (key) => [key, { n: 1 }]))
          .eventWindow('small', SUM, { tumbling: '5s' })
          .map(({ value }) => ['all', { n: value }])
          .eventWindow('large', SUM, { tumbling: '10s' })
          .sortBy(({ value }) => value)
          .to(to()),
      { partitions: 1, runSizes: { blockBytes: 16_000, segmentBytes: 400_000 } },
    )
    group.send({ key: 'a', at: T0 - 60_000 }, 0)
    await group.drain(ONE)
    group.send({ key: 'end', at: T0 }, 0)
    await group.drain(ONE)
    expect(shown(group.output())).toEqual([[`all ${T0 - 60_000}`, keys]])
  })

  describe('does not open a window again that a group has closed', () => {
    const windowsOf =
      (...topics) =>
      ({ from, to }) => {
        const inputs = topics.map((topic) => timed(from(topic), topic))
        const results = keyed(inputs.reduce((a, b) => a.union(b))).eventWindow('w', SUM, { tumbling: '10s' })
        results.to(to())
        results.late().to(to('late'))
      }
    const send = (group, ...where) => {
      for (const at of [T0 - 60_000, T0 - 59_000, T0]) group.send({ key: 'a', n: 1, at }, ...where)
    }
    async function closeAndThen(change) {
      const group = new MemoryGroup(windowsOf('in'), { partitions: 1, limits: { maxRecords: 1 } })
      send(group, 0)
      await group.drain(ONE)
      change(group)
      await group.clock.advance(3000)
      expect([shown(group.output()), group.output('late').length]).toEqual([[[`a ${T0 - 60_000}`, 2]], 2])
    }

    test('for a partition that a single worker finds', () =>
      closeAndThen((group) => {
        group.log('in').addPartition()
        send(group, 1)
        group.start({})
      }))

    test('for a source that a single worker adds', () =>
      closeAndThen((group) => {
        send(group, 0, 'other')
        group.start({}, windowsOf('other', 'in'))
      }))

    test('for a source that is added', () =>
      closeAndThen((group) => {
        send(group, 0, 'other')
        group.start(ONE, windowsOf('other', 'in'))
      }))
  })

  test('does not open a closed window again for a partition that is added', async () => {
    const group = new MemoryGroup(build)
    for (const _ of range(2)) await startAndRest(group)
    for (const partition of range(4))
      for (const at of [T0 - 60_000, T0]) group.send({ key: 'a', n: 1, at }, partition)
    await group.clock.advance(3000)
    group.log('in').addPartition()
    for (const at of [T0 - 60_000, T0 + 1]) group.send({ key: 'a', n: 1, at }, 4)
    await group.clock.advance(20_000)
    expect(shown(group.output())).toEqual([
      [`a ${T0 - 60_000}`, 4],
      [`a ${T0}`, 5],
    ])
    expect([group.output('late').length, group.failures]).toEqual([1, []])
  })
})

describe('a group', () => {
  test.for([
    [
      'join#1',
      ({ from, to }) =>
        keyed(from())
          .join(keyed(from('other')))
          .to(to()),
    ],
    ["'api'", ({ from }) => from().foreachBatch('api', () => {})],
    ['time', ({ from, to }) => timed(from().dedupe('once', { key: ({ id }) => id, ttl: '1d' })).to(to())],
    [
      'join#1',
      ({ from, to }) => {
        const lines = keyed(timed(from('file', { cluster: undefined })))
        lines.join(lines).to(to())
        from().to(to('other'))
      },
    ],
    [
      "'api'",
      ({ from }) =>
        keyed(from())
          .aggregate('sum', SUM)
          .foreachPartition('api', () => {}),
    ],
  ])('refuses %s by name, before it claims', async ([name, build]) => {
    const group = new MemoryGroup(build)
    await expect(group.drain(ONE)).rejects.toThrow(`${name} cannot run on several workers`)
    expect(group.contents.epoch).toBe(0n)
  })

  test('refuses partitioned input of two sizes', async () => {
    const group = new MemoryGroup(({ from, to }) =>
      keyed(from(), { partitioned: true })
        .joinTable('t', keyed(from('other'), { partitioned: true }))
        .to(to()),
    )
    group.log('other', 3)
    await expect(group.drain(ONE)).rejects.toThrow('in has 4, other has 3')
  })

  test("holds items for joinTable until other workers have read the table's earlier changes", async () => {
    const group = new MemoryGroup(({ from, to }) =>
      keyed(from())
        .joinTable('t', keyed(from('table')))
        .map(([, [, row]]) => row?.n)
        .to(to()),
    )
    await startAndRest(group)
    const slow = await startAndRest(group)
    group.freeze(slow, false)
    // The frozen worker has the odd partitions. The other has the items, and the key's part of the shuffle.
    const key = ['a', 'b', 'c', 'd', 'e'].find((each) => partitionOf(each) % 2 === 0)
    group.send({ key, n: 7 }, 1, 'table')
    group.send({ key }, 0)
    await group.clock.advance(3000)
    expect(group.output()).toEqual([])
    slow.gate.thaw()
    await group.clock.advance(3000)
    expect(group.output()).toEqual([7])
  })

  test('ends a drain with joinTable after a retry, though the table has grown since it began', async () => {
    const failing = new Set([20, 21])
    const failOnce = (item) => {
      if (failing.delete(item.n)) throw new TransientError('once')
      return item
    }
    const build = ({ from, to }) =>
      keyed(from().map(failOnce))
        .joinTable('t', keyed(from('table')))
        .to(to())
    const group = new MemoryGroup(build, { limits: { maxRatePerPartition: 4 } })
    for (const n of range(40)) group.send({ key: 'a', n }, n % 4)
    const workers = range(2, () => group.start({ workers: 1, drain: true }))
    for (let step = 0; step < 120 && workers.some(({ running }) => running); step++) {
      if (step < 6) for (const partition of range(4)) group.send({ key: 'a' }, partition, 'table')
      await group.clock.advance(250)
    }
    expect([workers.filter(({ running }) => running), group.output().length]).toEqual([[], 40])
  })

  test('reads a source that cannot be split on one worker only', async () => {
    let claims = 0
    const group = new MemoryGroup(({ from, to }) => {
      const open = () => ({ ...group.log('file').reader(), claimed: async () => claims++ })
      keyed(from().union(from('file', { cluster: undefined, open })))
        .aggregate('sum', SUM)
        .to(to())
    })
    for (const _ of range(3)) await startAndRest(group)
    claims = 0
    for (const partition of range(4))
      for (const topic of ['in', 'file']) group.send({ key: 'a', n: 1 }, partition, topic)
    await group.clock.advance(2000)
    const owners = [...group.contents.positions.values()]
      .filter(({ source }) => source === 'file')
      .map(({ owner }) => owner)
    expect([lastByKey(group.output()), new Set(owners).size, claims]).toEqual([{ a: 8 }, 1, 0])
  })

  test('gives way to a single worker, even its member that has only waited', async () => {
    const group = new MemoryGroup(sums(SUM).build, { partitions: 1 })
    const members = [await startAndRest(group), await startAndRest(group)]
    expect(members.map(({ run }) => run.status.state)).toEqual(['running', 'standby'])
    const single = await startAndRest(group, {})
    await group.clock.advance(15_000)
    expect([...members, single].map(({ running }) => running)).toEqual([false, false, true])
  })

  test.for([
    ['only its own partitions', () => {}, 2],
    ['every partition if it spreads keys in another way', () => sums(SUM, { partitioned: true }).build, 1],
    ['every partition if it finds a new one', (group) => group.log('in').addPartition(), 1],
  ])('lets a worker that joins fence %s', async ([, change, owners]) => {
    const group = new MemoryGroup(sums(SUM).build)
    group.freeze(await startAndRest(group), false)
    await startAndRest(group, ONE, change(group))
    expect(new Set([...group.contents.positions.values()].map(({ owner }) => owner)).size).toBe(owners)
  })

  test('stops the workers whose code spreads keys in another way', async () => {
    const group = new MemoryGroup(sums(SUM).build)
    const old = await startAndRest(group)
    await startAndRest(group, ONE, sums(SUM, { partitioned: true }).build)
    await group.clock.advance(6000)
    expect([old.running, group.failures.map(({ code }) => code)]).toEqual([false, ['FENCED']])
  })

  test('repeats a pending batch with its keys, on whichever workers have its partitions', async () => {
    const calls = []
    const build =
      (fails) =>
      ({ from }) =>
        from().foreachPartition('api', (items, { key, time }) => {
          calls.push(JSON.stringify({ key, time, items }))
          return fails && new Promise(() => {})
        })
    const group = new MemoryGroup(build(false))
    for (const partition of range(4)) group.send(partition, partition)
    group.freeze(await startAndRest(group, {}, build(true)))
    const before = calls.splice(0)
    for (const partition of range(4)) group.send(10 + partition, partition)
    await group.drain(ONE, ONE, ONE)
    expect(before).toHaveLength(4)
    expect([...new Set(calls.filter((call) => !call.includes('[1') || call.includes('[1]')))].sort()).toEqual(
      before.sort(),
    )
    expect(new Set(calls).size).toBe(8)
  })

  test('keeps the pending batch of one former worker while it repeats that of another', async () => {
    const calls = []
    const build =
      (hangs) =>
      ({ from }) =>
        from().foreachPartition('api', (items, { key }) => {
          calls.push([key, items])
          return hangs && new Promise(() => {})
        })
    const group = new MemoryGroup(build(false), { partitions: 2 })
    for (const _ of range(2)) await startAndRest(group, ONE, build(true))
    for (const partition of range(2)) {
      group.send(partition, partition)
      await group.clock.advance(100)
    }
    for (const worker of group.workers) group.freeze(worker)
    const before = [...calls]
    group.freeze(await startAndRest(group, ONE, build(true)))
    await group.drain(ONE)
    expect(calls).toEqual([before[0], before[1], before[0], ...before])
  })

  test('never gives the results of two workers one key', async () => {
    const keys = []
    const group = new MemoryGroup(
      ({ from }) =>
        keyed(from(), { partitioned: true })
          .aggregate('sum', SUM)
          .foreachPartition('api', (_items, { key }) => void keys.push(key), { idempotent: false }),
      { trigger: { every: '1s' } },
    )
    for (const _ of range(4)) await startAndRest(group)
    for (const key of range(20, String)) group.send({ key, n: 1 }, partitionOf(key))
    await group.clock.advance(2000)
    expect([keys.length, new Set(keys).size]).toEqual([4, 4])
  })

  /** An input that has only the partitions that `isRead` accepts. */
  const chosen = (group, isRead) => ({
    open() {
      const reader = group.log('in').reader()
      return { ...reader, partitions: async () => (await reader.partitions()).filter(isRead) }
    },
  })

  test('has a leader though it does not read partition 0', async () => {
    const delivered = []
    const buffer = (items = []) => ({
      add: (item) => items.push(item),
      stage: async () => items.map((item) => Buffer.from(String(item))),
    })
    const relay = {
      deliver: async (entries) => delivered.push(...entries.map(({ payload }) => Number(payload))),
    }
    const sink = { name: 'out', delivery: 'relayed', open: async () => ({ buffer, relay }) }
    const group = new MemoryGroup(({ from }) =>
      from(
        'in',
        chosen(group, ({ partition }) => partition > 1),
      ).to(sink),
    )
    for (const partition of range(4)) group.send(partition, partition)
    await group.drain(ONE, ONE)
    expect(delivered.sort()).toEqual([2, 3])
  })

  test('drains an input that has no partitions yet, and reads them once it has', async () => {
    let exists = false
    const group = new MemoryGroup(({ from, to }) =>
      from(
        'in',
        chosen(group, () => exists),
      ).to(to()),
    )
    await group.drain(ONE, ONE)
    for (const _ of range(2)) await startAndRest(group)
    exists = true
    for (const partition of range(4)) group.send(partition, partition)
    await group.clock.advance(3000)
    expect(group.output().sort()).toEqual([0, 1, 2, 3])
  })

  describe('with a full outbox and a dead leader', () => {
    async function stuck() {
      const group = new MemoryGroup(sums(SUM).build, { limits: { maxOutboxBytes: 1 } })
      const [leader, follower] = [await startAndRest(group), await startAndRest(group)]
      group.freeze(leader, false)
      for (const n of [1, 2]) {
        group.send({ key: 'a', n }, 1)
        await group.clock.advance(500)
      }
      expect(group.contents.outbox.rows).toHaveLength(1)
      return { group, leader, follower }
    }

    test('goes on under a new leader that was waiting for room', async () => {
      const { group, leader } = await stuck()
      group.evict(leader)
      await group.clock.advance(2000)
      expect(lastByKey(group.output())).toEqual({ a: 3 })
    })

    test('lets a worker stop at once', async () => {
      const { group, follower } = await stuck()
      follower.stopping.abort()
      await group.clock.advance(100)
      expect([follower.running, group.failures]).toEqual([false, []])
    })
  })

  test('lets a standby wait, and take over when the other has gone', async () => {
    const group = new MemoryGroup(sums(SUM).build)
    const [first, second] = [
      await startAndRest(group, { standby: true }),
      await startAndRest(group, { standby: true }),
    ]
    group.send({ key: 'a', n: 1 }, 1)
    await group.clock.advance(2000)
    expect([first, second].map(({ run }) => run.status.state)).toEqual(['running', 'standby'])
    group.freeze(first)
    group.send({ key: 'a', n: 2 }, 2)
    await group.clock.advance(2000)
    expect([second.run.status.state, group.output(), group.shuffled]).toEqual([
      'running',
      [
        ['a', 1],
        ['a', 3],
      ],
      [],
    ])
  })
})
