// One contract, for every store.

import { randomBytes, randomUUID } from 'node:crypto'
import { OncewardError } from '@onceward/core'
import { postgresStore } from '@onceward/state-store'
import { MemoryStore } from '@onceward/testkit/internal'
import { describe, expect } from 'vitest'
import { test } from '../../support/fixtures.js'
import { claimedTable, claimRequest, rowWrite, sessionOf } from '../../support/store-port.js'

const STORES = {
  async memory() {
    const store = new MemoryStore()
    const outputs = []
    return {
      store,
      write: async (transaction, value) => transaction.stage(() => outputs.push(value)),
      outputs: async () => outputs,
      async loseCommit(id) {
        const { leases } = store.contents('p')
        leases.set(id, { ...leases.get(id), commits: leases.get(id).commits - 1 })
      },
      traces: async () => [store.contents('p').deadLetters.length, store.contents('p').gaps.length],
    }
  },
  async postgres(db) {
    await db.rows('CREATE TABLE outputs (value text)')
    return {
      store: postgresStore(db.url),
      write: (transaction, value) => transaction.query('INSERT INTO outputs VALUES ($1)', [value]),
      loseCommit: (id) => db.rows('UPDATE onceward.leases SET commits = commits - 1 WHERE id = $1', [id]),
      outputs: () => db.column('SELECT value FROM outputs'),
      traces: () =>
        Promise.all(
          ['dead_letters', 'gaps'].map((name) => db.number(`SELECT count(*) FROM onceward.${name}`)),
        ),
    }
  },
}

const at = (partition, offset, fingerprint = null) => ({
  source: 's',
  topic: 't',
  partition,
  offset,
  fingerprint,
})
const SUM = claimedTable('sum')
const row = (key, value) => ({ key, value })
/** The code of the error that a call rejects with, if it does. */
const codeOf = (call) =>
  call.then(
    () => undefined,
    (error) => error.code ?? error,
  )

const segmentOf = ({ data = Buffer.from('opaque'), ...more } = {}) => ({
  ...{ id: randomUUID(), tree: 'keys', run: 1, firstKey: '"a"', lastKey: '"z"', entries: 2, tombstones: 0 },
  ...{ share: { modulus: 1, remainders: [0] }, exclusions: [], data, bytes: data.length, indexBytes: 1 },
  ...more,
})
const segmentWrite = (...segments) => ({ ...rowWrite('sum', []), segments })
const rewriteOf = (more) => ({ table: 'sum', added: [], moved: [], excluded: [], foldedKeys: [], ...more })

function commitOf({ from = 0n, until = 5n, rows = [], time = 1000, ...rest } = {}) {
  return {
    batch: {
      pipeline: 'p',
      generation: 1,
      time,
      ranges: [{ source: 's', topic: 't', partition: 0, from, until }],
    },
    positions: [at(0, until, 'mark')],
    records: 3,
    shuffled: 0,
    bytes: 30,
    timing: { schedulingDelayMs: 0, readMs: 1, processMs: 1 },
    state: rows.length > 0 ? [rowWrite('sum', rows)] : [],
    deadLetters: [],
    lateRecords: 0,
    gaps: [],
    outbox: [],
    unpins: [],
    writeOutputs: async () => {},
    ...rest,
  }
}

const TRACES = {
  deadLetters: [
    {
      ...at(0, 1n),
      timestamp: 0,
      key: null,
      value: Buffer.from('x'),
      headers: [],
      stage: 'decode',
      operator: 's',
      error: 'no',
    },
  ],
  gaps: [{ source: 's', topic: 't', partition: 0, from: 0n, until: 1n }],
}

describe.for(Object.keys(STORES))('the %s store', (kind) => {
  const contract = test.extend({
    async subject({ db }, use) {
      const subject = await STORES[kind](db)
      const open = async (pipeline = 'p') => {
        const session = sessionOf(subject.store, { pipeline })
        return { session, ...(await session.inspect()) }
      }
      const claim = async ({ pipeline, ...request } = {}) =>
        (await open(pipeline)).session.claim(
          claimRequest({
            startPositions: [at(0, 0n), at(1, 7n)],
            operators: [SUM],
            ...request,
          }),
        )
      const offsets = async (pipeline) => (await open(pipeline)).positions.map(({ offset }) => offset)
      const texts = async (lease, keys) =>
        Object.fromEntries(
          (await lease.state.rows.loadKeys('sum', keys)).map(({ key, bytes }) => [key, String(bytes)]),
        )
      await use({ ...subject, open, claim, offsets, texts })
    },
  })

  contract(
    'stores start positions at the first claim, and never replaces them',
    async ({ subject: { open, claim, offsets } }) => {
      expect(await open()).toMatchObject({ firstRun: true, positions: [] })
      const first = await claim()
      const second = await claim({ startPositions: [at(0, 99n), at(2, 2n ** 62n + 1n)] })
      expect(second.epoch).toBeGreaterThan(first.epoch)
      expect(second.positions).toHaveLength(3)
      expect((await offsets()).sort((a, b) => Number(a - b))).toEqual([0n, 7n, 2n ** 62n + 1n])
      expect((await open()).firstRun).toBe(false)
    },
  )

  contract(
    'commits output, state, traces and offsets together',
    async ({ subject: { claim, write, outputs, traces, texts } }) => {
      const lease = await claim()
      const rows = [row('"a"', '1'), row('"b"', Buffer.from('2'))]
      expect(
        await codeOf(
          lease.commit(commitOf({ rows, ...TRACES, writeOutputs: (transaction) => write(transaction, 'x') })),
        ),
      ).toBeUndefined()
      const next = await claim()
      expect(next.positions.find(({ partition }) => partition === 0)).toMatchObject(at(0, 5n, 'mark'))
      expect(next.recentBatches).toEqual([{ time: 1000, records: 3, deadLetters: 1 }])
      expect(await texts(next, ['"a"', '"b"', '"c"'])).toEqual({ '"a"': '1', '"b"': '2' })
      expect([await outputs(), await traces()]).toEqual([['x'], [1, 1]])
    },
  )

  contract(
    'applies nothing if an output fails, and the lease still stands',
    async ({ subject: { claim, write, outputs, traces, texts, offsets } }) => {
      const lease = await claim()
      const writeOutputs = async (transaction) => {
        await write(transaction, 'x')
        throw new OncewardError('DATA_REJECTED', 'no')
      }
      expect(await codeOf(lease.commit(commitOf({ rows: [row('"a"', '1')], ...TRACES, writeOutputs })))).toBe(
        'DATA_REJECTED',
      )
      expect([await outputs(), await traces(), await texts(lease, ['"a"']), await offsets()]).toEqual([
        [],
        [0, 0],
        {},
        [0n, 7n],
      ])
      expect(await codeOf(lease.commit(commitOf()))).toBeUndefined()
    },
  )

  contract('overwrites and deletes state, under long keys too', async ({ subject: { claim, texts } }) => {
    const lease = await claim()
    const [long, longer] = ['a', 'b'].map((end) => JSON.stringify(`${randomUUID().repeat(300)}${end}`))
    await lease.commit(commitOf({ rows: [row(long, '1'), row(longer, '2'), row('"c"', '3')] }))
    await lease.commit(
      commitOf({ from: 5n, until: 6n, rows: [row(long, null), row(longer, '4'), row('"c"', null)] }),
    )
    expect(await texts(lease, [long, longer, '"c"'])).toEqual({ [longer]: '4' })
  })

  contract(
    'fences a lease once another worker has claimed, even at the same offsets',
    async ({ subject: { claim, write, outputs, offsets } }) => {
      const old = await claim()
      await claim()
      expect(
        await codeOf(old.commit(commitOf({ writeOutputs: (transaction) => write(transaction, 'x') }))),
      ).toBe('FENCED')
      await expect(old.verify()).rejects.toMatchObject({ code: 'FENCED' })
      expect([await outputs(), await offsets()]).toEqual([[], [0n, 7n]])
    },
  )

  contract(
    "voids a worker's own earlier lease, and refuses its claim once it is superseded",
    async ({ subject: { claim } }) => {
      const worker = randomUUID()
      const first = await claim({ worker })
      const second = await claim({ worker, lastEpoch: first.epoch })
      expect(await codeOf(first.commit(commitOf()))).toBe('STORE_CHANGED')
      const rival = await claim()
      expect(await codeOf(claim({ worker, lastEpoch: second.epoch }))).toBe('FENCED')
      await rival.verify()
    },
  )

  contract(
    'gives a claim that races a commit either all of that commit or none',
    async ({ subject: { claim, write, outputs } }) => {
      const old = await claim()
      let racing
      const writeOutputs = async (transaction) => {
        await write(transaction, 'x')
        racing = claim()
        await new Promise((resolve) => setTimeout(resolve, 200))
      }
      const committed = (await codeOf(old.commit(commitOf({ writeOutputs })))) === undefined
      const { offset } = (await racing).positions.find(({ partition }) => partition === 0)
      expect([offset, await outputs()]).toEqual(committed ? [5n, ['x']] : [0n, []])
    },
  )

  contract(
    'gives back slices of segments, and lists them at the next claim',
    async ({ subject: { claim } }) => {
      const lease = await claim()
      const segment = segmentOf({ firstKey: '\0\xff', lastDue: 0.1 + 0.2, data: randomBytes(20_000) })
      await lease.commit(commitOf({ state: [segmentWrite(segment)] }))
      const slices = [
        { segment: segment.id, start: 19_990, length: 10 },
        { segment: randomUUID(), start: 0, length: 1 },
        { segment: segment.id, start: 0, length: 9000 },
      ]
      const { data, ...info } = segment
      expect(await lease.state.readRanges(slices)).toEqual([
        data.subarray(19_990),
        undefined,
        data.subarray(0, 9000),
      ])
      expect((await claim()).state.tables.get('sum').segments).toMatchObject([info])
    },
  )

  contract('deletes a segment once every worker has excluded its keys', async ({ subject: { claim } }) => {
    const [shared, moved, added] = [segmentOf(), segmentOf(), segmentOf()]
    await (await claim()).commit(commitOf({ state: [segmentWrite(shared, moved)] }))
    const claimOnly = (partition) => claim({ share: { layout: 'a', partitions: [at(partition)] } })
    const [even, odd] = [await claimOnly(0), await claimOnly(1)]
    const excluding = (remainder, before) =>
      rewriteOf({ excluded: [{ id: shared.id, exclusion: { modulus: 2, remainders: [remainder], before } }] })
    const isStored = async () =>
      (await even.state.readRanges([{ segment: shared.id, start: 0, length: 1 }]))[0]

    await Promise.all([even.state.rewrite(excluding(0)), odd.state.rewrite(excluding(1, '"m\0'))])
    expect(await isStored()).toBeDefined()
    await odd.state.rewrite({ ...excluding(1), added: [added], moved: [{ id: moved.id, run: 9 }] })
    expect(await isStored()).toBeUndefined()
    expect(await codeOf(odd.state.rewrite({ ...excluding(1), added: [segmentOf()] }))).toBe('STORE_CHANGED')
    const runs = (await claim()).state.tables.get('sum').segments.map(({ id, run }) => [id, run])
    expect(Object.fromEntries(runs)).toEqual({ [moved.id]: 9, [added.id]: 1 })
  })

  contract('refuses the rewrite of a lease that has ended', async ({ subject: { claim } }) => {
    const old = await claim()
    await claim()
    expect(await codeOf(old.state.rewrite(rewriteOf({ added: [segmentOf()] })))).toBe('FENCED')
    expect((await claim()).state.tables.get('sum').segments).toEqual([])
  })

  contract(
    'numbers every commit and plan of a lease, and none that is rolled back',
    async ({ subject: { claim, open } }) => {
      const lease = await claim()
      const { lease: id, number } = lease.capabilities.lastCommit()
      expect(number).toBe(0)
      await lease.pin([{ ...at(0), pinned: { until: 5n, time: 1, caughtUp: true, isRegular: true } }])
      await lease.commit(commitOf())
      const writeOutputs = () => Promise.reject(new OncewardError('DATA_REJECTED', 'no'))
      expect(await codeOf(lease.commit(commitOf({ positions: [], writeOutputs })))).toBe('DATA_REJECTED')
      await lease.forget('s')
      expect(lease.capabilities.lastCommit()).toEqual({ lease: id, number: 3 })
      const { session } = await open()
      expect([...(await session.capabilities.findLeases([id, randomUUID()]))]).toMatchObject([
        [id, { commits: 3, ended: false }],
      ])
    },
  )

  contract(
    'refuses all use of a lease that has lost a commit which moved no offset',
    async ({ subject: { claim, loseCommit } }) => {
      const lease = await claim()
      await lease.commit(commitOf({ positions: [], rows: [row('"a"', '1')] }))
      await loseCommit(lease.capabilities.lastCommit().lease)
      const lost = { code: 'STORE_CHANGED', reason: 'The store lacks the last 1 commit of this worker' }
      const writeOutputs = () => Promise.reject(new Error('An output ran before the fence'))
      await expect(lease.commit(commitOf({ writeOutputs }))).rejects.toMatchObject(lost)
      const uses = [
        () => lease.verify(),
        () => lease.pin([]),
        () => lease.forget('s'),
        () => lease.state.rows.loadKeys('sum', ['"a"']),
        () => lease.state.rows.loadPage('sum', '', 9),
        () => lease.state.rows.loadDue('sum', 5, 5),
        () => lease.state.rewrite(rewriteOf()),
      ]
      for (const use of uses) await expect(use()).rejects.toMatchObject(lost)
    },
  )

  contract(
    'ends the leases that lose a partition to a claim, and no others',
    async ({ subject: { claim, open } }) => {
      const claimOnly = (partition) => claim({ share: { layout: 'a', partitions: [at(partition)] } })
      const leases = [await claim(), await claimOnly(0), await claimOnly(1), await claimOnly(1)]
      const ids = leases.map((lease) => lease.capabilities.lastCommit().lease)
      const stored = await (await open()).session.capabilities.findLeases(ids)
      expect(ids.map((id) => stored.get(id).ended)).toEqual([true, false, true, false])
      await expect(leases[2].state.rows.loadPage('sum', '', 9)).rejects.toMatchObject({ code: 'REBALANCED' })
      expect(await codeOf(leases[1].commit(commitOf()))).toBeUndefined()
    },
  )

  contract('keeps pipelines apart', async ({ subject: { claim, texts, offsets } }) => {
    const [one, other] = [await claim(), await claim({ pipeline: 'other' })]
    expect(await codeOf(one.commit(commitOf({ rows: [row('"a"', '1')] })))).toBeUndefined()
    expect([await texts(other, ['"a"']), await offsets('other')]).toEqual([{}, [0n, 7n]])
  })

  contract(
    'refuses a claim that would orphan state, and leaves the owner in place',
    async ({ subject: { claim } }) => {
      const lease = await claim({ operators: [SUM, { ...SUM, name: 'unused' }] })
      await lease.commit(commitOf({ rows: [row('"a"', '1')] }))
      expect(await codeOf(claim({ operators: [{ ...SUM, name: 'renamed' }] }))).toBe('INCOMPATIBLE_STATE')
      expect(await codeOf(claim({ operators: [{ ...SUM, kind: 'window' }] }))).toBe('INCOMPATIBLE_STATE')
      await lease.verify()
      expect(await codeOf(claim({ operators: [SUM] }))).toBeUndefined()
    },
  )
})
