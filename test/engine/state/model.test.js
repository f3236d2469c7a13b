// The committed state of one table against a plain map, through commits, merges, folds, crashes, and slots that change
// hands and number. `RUNS` and `SEED` vary the run.
import { encodeKey, murmur2 } from '@onceward/core/internal'
import { ManualClock, MemoryStore } from '@onceward/testkit/internal'
import { expect, test } from 'vitest'
import { PageCache } from '../../../packages/core/dist/runs/cache/page-cache.js'
import { CommittedState } from '../../../packages/core/dist/state/committed/committed-state.js'
import { seededRandom } from '../../support/random.js'
import { tinyRuns } from '../../support/tiny-runs.js'

const SEED = Number(process.env.SEED ?? 17)
const RUNS = Number(process.env.RUNS ?? 30)
const STEPS = 150

const hashOf = (key) => murmur2(Buffer.from(String(JSON.parse(key))))
const compareBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))

/** A scratch file in memory, which now and then gives a wrong byte or is full. */
function flakyFile({ below }) {
  const file = Buffer.alloc(8000)
  return {
    maxBytes: file.length,
    write(bytes, length, position) {
      if (below(300) === 0) throw new Error('no space left')
      bytes.copy(file, position, 0, length)
    },
    read(into, length, position) {
      file.copy(into, 0, position, position + length)
      if (below(20) === 0) into[below(length)] ^= 1 << below(8)
      return length
    },
    close() {},
  }
}

class World {
  /** By key: its value and its due time. */
  model = new Map()
  store = new MemoryStore()
  time = 0
  workers = []
  seen = { rewrites: 0, moves: 0, partial: 0, folds: 0, fetches: 0, warnings: 0 }

  constructor(seed) {
    this.random = seededRandom(seed)
    const { below } = this.random
    this.expires = below(3) === 0
    this.table = { name: 't', kind: 'k', parameters: {}, version: 1, hasTtl: this.expires }
    this.table.form = { layout: 'keys', composite: false, expires: this.expires }
    this.tuning = tinyRuns({
      blockBytes: 20 + below(400),
      segmentBytes: 100 + below(900),
      mergeWidth: 2 + below(4),
    })
    const forms = [(n) => n, (n) => `key-${n}`, (n) => `é😀\uffff"${n}`, (n) => `${'long'.repeat(80)}${n}`]
    this.keys = Array.from({ length: 20 + below(200) }, (_, n) => encodeKey(forms[below(9) % 4](n)))
    this.caches = [0, 1, 2].map(
      () =>
        new PageCache({
          memoryBytes: [0, 2000, 1e6][below(3)],
          blockBytes: this.tuning.blockBytes,
          openScratch: below(3) > 0 ? () => flakyFile(this.random) : undefined,
          warn: () => this.seen.warnings++,
        }),
    )
    this.state = this.store.contents('p').state
    this.#claim()
    if (below(2) === 0) this.#addRowsOfRelease01()
    this.reassign()
  }

  #claim(verify = () => {}) {
    return this.state.claim({ operators: [this.table], time: this.time }, verify)
  }

  #addRowsOfRelease01() {
    for (const key of this.keys.filter(() => this.random.below(2) === 0)) {
      const { value, due } = this.#draw()
      this.model.set(key, { value, due })
      this.state.tables
        .get('t')
        .rows.set(key, { key, hash: hashOf(key), bytes: Buffer.from(value), due, version: 1 })
    }
  }

  #draw() {
    const { below } = this.random
    const due = below(5) === 0 ? undefined : this.expires ? this.time + 1 + below(30) : below(80) / 2 - 10
    return { value: 'v'.repeat(below(4) === 0 ? below(300) : below(5)), due }
  }

  /** Ends every lease, perhaps in the middle of a merge, and shares the keys out anew. */
  reassign() {
    const { below } = this.random
    for (const { ended } of this.workers) ended.abort()
    const modulus = [1, 1, 3, 4, 4, 4][below(6)]
    const owners = Array.from({ length: modulus }, () => below(3))
    this.workers = [...new Set(owners)].map((owner) => {
      const remainders = [...owners.keys()].filter((remainder) => owners[remainder] === owner)
      return this.#start(this.caches[owner], { modulus, remainders })
    })
  }

  #start(cache, share) {
    const ended = new AbortController()
    const leased = this.#claim(() => ended.signal.throwIfAborted())
    const lag = async () => {
      for (let turns = this.random.below(20); turns > 0; turns--) await undefined
    }
    const store = {
      ...leased,
      readRanges: async (ranges) => {
        this.seen.fetches++
        await lag()
        return leased.readRanges(ranges)
      },
      rewrite: async (rewrite) => {
        await lag()
        await leased.rewrite(rewrite)
        this.seen.rewrites++
        this.seen.moves += rewrite.moved.length
        this.seen.folds += rewrite.foldedKeys.length
        this.seen.partial += rewrite.excluded.filter(({ exclusion }) => exclusion.before).length
        await lag()
      },
    }
    const scope = {
      clock: new ManualClock(0),
      signal: ended.signal,
      withDeadline: (_phase, work) => work,
      yieldToIo: lag,
      end: (error) => {
        if (!ended.signal.aborted) this.failure = error
      },
    }
    const committed = new CommittedState({ store, cache, tuning: this.tuning, shareOf: () => share, scope })
    const keys = this.keys.filter((key) => share.remainders.includes(hashOf(key) % share.modulus))
    return { ended, committed, table: committed.table('t'), keys }
  }

  isLive(entry) {
    return entry !== undefined && !(this.expires && entry.due <= this.time)
  }

  /** As `[key, value, due]`, in one order. An operator hides what has expired by its batch's time, so this does too. */
  shown(states) {
    const live = states.filter((state) => this.isLive(state))
    return live.map(({ key, value, bytes, due }) => [key, value ?? String(bytes), due]).sort()
  }

  expected(keys) {
    return this.shown(
      keys.filter((key) => this.model.has(key)).map((key) => ({ key, ...this.model.get(key) })),
    )
  }

  some(keys) {
    const { below } = this.random
    // Neighbours give segments that overlap no other.
    const start = below(keys.length + 1)
    return below(2) === 0
      ? keys.toSorted(compareBytes).slice(start, start + 1 + below(12))
      : keys.filter(() => below(6) === 0)
  }

  async commit({ committed, table, keys }) {
    const entries = this.some(keys).map((key) => {
      const { value, due } = this.random.below(4) === 0 ? { value: null } : this.#draw()
      return { key, value, version: 1, due, dueBefore: this.model.get(key)?.due, isNew: !this.model.has(key) }
    })
    const changes = table.newChanges(entries.length)
    for (const entry of entries) changes.add(entry)
    const writes = await committed.pack([changes])
    if (this.random.below(10) === 0) return
    for (const write of writes) this.state.write(write)
    committed.committed(writes, ++this.time)
    for (const { key, value, due } of entries)
      value === null ? this.model.delete(key) : this.model.set(key, { value, due })
  }

  async read({ table, keys }) {
    const asked = this.some(keys)
    const found = new Map()
    await table.loadKeys(asked, (index, state) => found.set(index, { ...state, value: String(state.bytes) }))
    expect(this.shown([...found.values()])).toEqual(this.expected(asked))
    if (this.random.below(4) === 0) expect(this.shown(await table.loadAll())).toEqual(this.expected(keys))
    if (this.expires) return

    const [time, limit] = [this.random.below(50) - 15, 1 + this.random.below(30)]
    const dues = keys.flatMap((key) => this.model.get(key)?.due ?? []).sort((a, b) => a - b)
    const { keys: due, next } = await table.loadDue(time, limit)
    expect(due.map((each) => each.due)).toEqual(dues.filter((each) => each <= time).slice(0, limit))
    expect(due.map(({ key }) => this.model.get(key)?.due)).toEqual(due.map((each) => each.due))
    if (due.length < limit) expect(next).toBe(dues.find((each) => each > time) ?? Number.POSITIVE_INFINITY)
  }

  async play() {
    const { below } = this.random
    for (let step = 0; step < STEPS; step++) {
      const worker = this.workers[below(this.workers.length)]
      if (below(15) === 0) this.reassign()
      else await (below(3) === 0 ? this.read(worker) : this.commit(worker))
      for (let turns = below(150); turns > 0; turns--) await undefined
      if (this.failure) throw this.failure
      if (below(10) === 0)
        expect(this.shown([...this.state.read('t').values()])).toEqual(this.expected(this.keys))
    }
    await new Promise(setImmediate)
    if (this.failure) throw this.failure
    for (const { table } of this.workers)
      expect(table.keys.chains.length).toBeLessThan(7 * this.tuning.mergeWidth)
    expect(this.state.tables.get('t').rows.size).toBe(0)
  }
}

test('committed state agrees with a plain map', { timeout: 60_000 + 1000 * RUNS }, async () => {
  const seen = {}
  for (let seed = SEED; seed < SEED + RUNS; seed++) {
    const world = new World(seed)
    await world.play().catch((error) => {
      throw Object.assign(error, { message: `With the seed ${seed}: ${error.message}` })
    })
    for (const [name, count] of Object.entries(world.seen)) seen[name] = (seen[name] ?? 0) + count
  }
  // Runs that never merged, moved, folded or fetched would agree too.
  for (const [name, count] of Object.entries(seen)) expect(count, name).toBeGreaterThan(RUNS / 4)
})
