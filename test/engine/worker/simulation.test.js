// The real engine on a memory store and a manual clock, under random faults, against a plain fold.

import { json, OncewardError, pipeline } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { tinyRuns } from '../../support/tiny-runs.js'

const SEED = Number(process.env.SEED ?? 20_261_217)
const SCHEDULES = Number(process.env.SCHEDULES ?? 600)
const quiet = { debug() {}, info() {}, warn() {}, error() {} }
const never = () => new Promise(() => {})

// Each record moves money in accounts of its own partition. An overdraft makes it a bad record, so
// whether it is bad depends on exactly which records before it took effect.
const anyRecord = fc.record({
  partition: fc.nat(2),
  holeBefore: fc.oneof({ arbitrary: fc.constant(0), weight: 4 }, fc.nat(50)),
  moves: fc.array(fc.record({ account: fc.nat(3), cents: fc.integer({ min: -6, max: 9 }) }), {
    maxLength: 3,
  }),
  poison: fc.oneof(
    { arbitrary: fc.constant('none'), weight: 6 },
    fc.constantFrom('decode', 'flatMap', 'count', 'encode', 'row'),
  ),
})

const FAULTS = ['slow', 'fail', 'hang', 'freeze', 'crash', 'takeover']
const anySchedule = fc.record({
  records: fc.array(anyRecord, { maxLength: 40, size: 'max' }),
  upFront: fc.nat(40),
  // One is used up before, and one after, each call to the source, the sink or the store.
  faults: fc.array(fc.oneof({ arbitrary: fc.constant('none'), weight: 7 }, fc.constantFrom(...FAULTS)), {
    maxLength: 250,
    size: 'max',
  }),
  maxRecords: fc.integer({ min: 1, max: 20 }),
  maxBytes: fc.constantFrom(1, 300, 1e6),
  maxCacheBytes: fc.constantFrom(0, 700, 1e6),
  trigger: fc.constantFrom('continuous', { every: '100ms' }),
})

/** The oracle: one record after another, each all or nothing. */
function fold(records) {
  const result = { entries: [], balances: {}, counts: {}, dead: [] }
  for (const { id, partition, offset, moves, poison } of records) {
    const balances = { ...result.balances }
    let good = poison === 'none' || (moves.length === 0 && poison !== 'decode' && poison !== 'flatMap')
    for (const { account, cents } of moves) {
      const key = `${partition}/${account}`
      balances[key] = (balances[key] ?? 0) + cents
      good &&= balances[key] >= 0
    }
    if (!good) {
      result.dead.push(`${partition}@${offset}`)
      continue
    }
    result.balances = balances
    for (const [index, { account }] of moves.entries()) {
      result.entries.push(`${id}.${index}`)
      result.counts[account] = (result.counts[account] ?? 0) + 1
    }
  }
  return { ...result, entries: result.entries.sort(), dead: result.dead.sort() }
}

class World {
  clock = new ManualClock(1_000_000)
  store = new MemoryStore()
  log = new MemoryLog('moves', 2, this.clock)
  tables = { entries: [], balances: {} }
  produced = []
  workers = []
  violations = []
  injected = {}

  constructor(schedule, breakStore = (store) => store) {
    this.schedule = schedule
    this.faults = [...schedule.faults]
    this.brokenStore = breakStore(this.store)
  }

  produce({ holeBefore, ...record }) {
    if (record.partition === this.log.partitions) this.log.addPartition()
    const id = this.produced.length
    this.log.skip(record.partition, holeBefore)
    const value = record.poison === 'decode' ? '{' : JSON.stringify({ id, ...record })
    this.produced.push({ id, ...record, offset: this.log.append({ partition: record.partition, value }) })
  }

  snapshot() {
    const contents = this.store.contents('sim')
    const counts = [...contents.state.read('count')].map(([key, { bytes }]) => [key, Number(bytes)])
    const dead = contents.deadLetters.map(({ partition, offset }) => `${partition}@${offset}`)
    return {
      entries: this.tables.entries.toSorted(),
      balances: { ...this.tables.balances },
      counts: Object.fromEntries(counts),
      dead: dead.sort(),
    }
  }

  committedRecords() {
    const positions = [...this.store.contents('sim').positions.values()]
    return this.produced.filter(({ partition, offset }) =>
      positions.some((at) => at.partition === partition && at.offset > offset),
    )
  }

  checkConsistent() {
    try {
      expect(this.snapshot()).toEqual(fold(this.committedRecords()))
    } catch (error) {
      this.violations.push(error)
    }
  }

  startWorker() {
    const worker = { dead: false, ended: false }
    this.workers.push(worker)
    this.build(worker)
      .start({ logger: quiet })
      .then((run) => run.done)
      .catch((error) => {
        if (error.code !== 'FENCED') this.violations.push(error)
      })
      .finally(() => {
        worker.ended = true
      })
  }

  async fault(worker) {
    if (worker.dead) return never()
    const kind = this.faults.shift() ?? 'none'
    const wait = (ms) => new Promise((resolve) => this.clock.after(ms, resolve))
    this.injected[kind] = (this.injected[kind] ?? 0) + 1
    if (kind === 'fail') throw new OncewardError('STORE_UNAVAILABLE', 'injected')
    if (kind === 'slow') await wait(30)
    // Longer than the timeout: the call goes on after its attempt has been given up.
    if (kind === 'freeze') await wait(1500)
    if (kind === 'crash') worker.dead = true
    if (kind === 'crash' || kind === 'takeover') this.startWorker()
    if (kind === 'takeover') await wait(10 * (this.faults.length % 3))
    if (kind === 'hang' || worker.dead) return never()
  }

  build(worker) {
    const { trigger, maxRecords, maxBytes, maxCacheBytes } = this.schedule
    const faulty =
      (call) =>
      async (...args) => {
        await this.fault(worker)
        const result = await call(...args)
        await this.fault(worker)
        return result
      }
    const faultyLease = (lease) => ({
      ...lease,
      state: {
        ...lease.state,
        readRanges: faulty(lease.state.readRanges),
        rewrite: faulty(lease.state.rewrite),
      },
      commit: faulty((commit) => lease.commit(commit).finally(() => this.checkConsistent())),
    })
    const store = {
      capabilities: this.store.capabilities,
      open: (context) => {
        const session = this.brokenStore.open(context)
        return { ...session, claim: faulty((request) => session.claim(request).then(faultyLease)) }
      },
    }
    const decoder = json()
    const source = {
      name: 'memory',
      open: () => ({ ...this.log.reader(), read: faulty(this.log.reader().read) }),
      decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
    }
    const sink = (name, apply) => ({
      name,
      delivery: 'transactional',
      open: async () => ({
        buffer() {
          const rows = []
          const rejected = () =>
            rows.flatMap((row, index) => (row.poison === 'row' ? { index, error: new Error('row') } : []))
          const write = faulty(async (transaction) => {
            if (rejected().length > 0) throw new OncewardError('DATA_REJECTED', 'row')
            transaction.stage(() => rows.forEach(apply))
          })
          return {
            add: (row) => rows.push(throwIf(row, 'encode')),
            truncate: (count) => rows.splice(count),
            write,
            screen: async (transaction) =>
              rejected().length > 0 ? rejected().slice(0, 2) : write(transaction).then(() => []),
          }
        },
      }),
    })
    const clock = {
      now: () => this.clock.now(),
      elapsed: () => this.clock.elapsed(),
      yield: () => this.clock.yield(),
      after: (ms, callback) => this.clock.after(ms, () => worker.dead || callback()),
    }

    const sim = pipeline('sim', {
      store,
      trigger,
      onBadRecord: 'dead-letter',
      timeout: '1200ms',
      retry: { maxDelay: '200ms', giveUpAfter: '1d' },
      limits: { maxRecords, maxBytes, maxCacheBytes },
    })
    const moves = sim.from(source).flatMap(function* ({ id, partition, moves, poison }) {
      for (const [index, move] of moves.entries()) yield { ...move, id: `${id}.${index}`, partition, poison }
      throwIf({ poison }, 'flatMap')
    })
    moves
      .keyBy((move) => [move.partition, move.account])
      .aggregate('balance', {
        initial: () => ({ cents: 0 }),
        add(balance, move) {
          balance.cents += move.cents
          if (balance.cents < 0) throw new Error('overdrawn')
          return balance
        },
      })
      .to(
        sink('balances', ([key, { cents }]) =>
          Object.assign(this.tables.balances, { [key.join('/')]: cents }),
        ),
      )
    moves
      .keyBy((move) => move.account)
      .aggregate('count', { initial: () => 0, add: (count, move) => throwIf(move, 'count') && count + 1 })
    moves.to(sink('entries', ({ id }) => this.tables.entries.push(id)))
    return reconfigure(sim, () => ({ clock, runTuning: tinyRuns() }))
  }

  async play() {
    const waiting = [...this.schedule.records]
    for (const record of waiting.splice(0, this.schedule.upFront)) this.produce(record)
    this.startWorker()
    for (let step = 0; waiting.length > 0 || this.committedRecords().length < this.produced.length; step++) {
      if (waiting.length > 0) this.produce(waiting.shift())
      // As a supervisor would: a late claim by a worker that has since died can fence all the living.
      if (this.workers.every(({ dead, ended }) => dead || ended)) this.startWorker()
      await this.clock.step()
      if (this.violations.length > 0) throw this.violations[0]
      if (step > 20_000) throw new Error('The pipeline makes no progress')
    }
    // Calls that were frozen may still land.
    await this.clock.advance(2000)
    if (this.violations.length > 0) throw this.violations[0]
    expect(this.snapshot()).toEqual(fold(this.produced))
  }
}

function throwIf(item, poison) {
  if (item.poison === poison) throw new Error(poison)
  return item
}

test('output, state and dead letters equal a fold over the committed prefix, after every commit', async () => {
  const injected = new Set()
  const property = fc.asyncProperty(anySchedule, async (schedule) => {
    const world = new World(schedule)
    await world.play()
    for (const kind of Object.keys(world.injected)) injected.add(kind)
  })
  await fc.assert(property, { seed: SEED, numRuns: SCHEDULES })
  expect([...injected]).toEqual(expect.arrayContaining(FAULTS))
})

test('the simulation catches a store that now and then forgets a state change', async () => {
  const forgetful = (store) => ({
    open(context) {
      const session = store.open(context)
      const forget = (commit) => (commit.batch.time % 7 === 0 ? { ...commit, state: [] } : commit)
      const claim = async (request) => {
        const lease = await session.claim(request)
        return { ...lease, commit: (commit) => lease.commit(forget(commit)) }
      }
      return { ...session, claim }
    },
  })
  const property = fc.asyncProperty(anySchedule, (schedule) => new World(schedule, forgetful).play())
  const { failed, errorInstance } = await fc.check(property, { seed: SEED, numRuns: 200, endOnFailure: true })
  expect(failed).toBe(true)
  expect(errorInstance.name).toBe('AssertionError')
})
