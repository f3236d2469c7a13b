// A group of real workers on one memory store and a manual clock. The test plays coordinator and broker.

import { json, pipeline, TransientError } from '@onceward/core'
import { reconfigure } from '@onceward/core/internal'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { range, T0 } from '../../support/memory-pipelines.js'
import { tinyRuns } from '../../support/tiny-runs.js'

const quiet = { debug() {}, info() {}, warn() {}, error() {} }
const decoder = json()

/** Holds a worker's calls to the outside while it is frozen or dead. */
class Gate {
  #thawed = Promise.resolve()
  thaw = () => {}

  freeze() {
    this.#thawed = new Promise((resolve) => {
      this.thaw = resolve
    })
  }

  /** `target` with a wait before and after each of these methods. */
  around(target, names) {
    const gated = (name) => [
      name,
      async (...args) => {
        await this.#thawed
        const result = await target[name](...args)
        await this.#thawed
        return result
      },
    ]
    return { ...target, ...Object.fromEntries(names.map(gated)) }
  }

  lease(lease) {
    const outbox = Object.fromEntries(
      ['read', 'remove', 'shuffleCount', 'backlog', 'epochs'].map((name) => [
        name,
        lease.outbox[name].bind(lease.outbox),
      ]),
    )
    return {
      ...this.around(lease, ['verify', 'pin', 'commit']),
      state: {
        ...this.around(lease.state, ['readRanges', 'rewrite']),
        rows: this.around(lease.state.rows, ['loadKeys', 'loadPage', 'loadDue']),
      },
      outbox: { ...this.around(outbox, Object.keys(outbox)), onAddedEarly() {} },
    }
  }
}

export class MemoryGroup {
  clock = new ManualClock(T0)
  store = new MemoryStore()
  /** By output, the committed batches. */
  outputs = new Map()
  workers = []
  failures = []
  /** Lines that have gone through the shuffle. */
  shuffled = []
  #logs = new Map()
  #members = new Set()
  #relay = { epoch: 0, tokens: [] }
  #build
  #options
  #partitions
  #runTuning

  /** `build` gets `from(topic)` and `to(name)`. */
  constructor(build, { partitions = 4, runSizes, ...options } = {}) {
    this.#runTuning = tinyRuns(runSizes)
    this.#build = build
    this.#options = options
    this.#partitions = partitions
  }

  log(topic, partitions = this.#partitions) {
    if (!this.#logs.has(topic)) this.#logs.set(topic, new MemoryLog(topic, partitions, this.clock))
    return this.#logs.get(topic)
  }

  send(value, partition, topic = 'in') {
    this.log(topic).append({ partition, value: JSON.stringify(value) })
  }

  output(name = 'out') {
    return (this.outputs.get(name) ?? []).flat()
  }

  get contents() {
    return this.store.contents('p')
  }

  start(options = { workers: 1 }, build = this.#build) {
    const gate = new Gate()
    const worker = { gate, stopping: new AbortController(), running: true }
    const store = {
      capabilities: this.store.capabilities,
      open: (context) => {
        const session = this.store.open(context)
        const claim = async (request) => gate.lease(await gate.around(session, ['claim']).claim(request))
        return { ...gate.around(session, ['inspect']), claim }
      },
    }
    const defined = pipeline('p', { store, onBadRecord: 'dead-letter', timeout: '1000d', ...this.#options })
    const built = reconfigure(defined, () => ({ clock: this.clock, runTuning: this.#runTuning }))
    build({
      from: (topic = 'in', more) => built.from({ ...this.#source(topic, worker), ...more }),
      to: (name = 'out') => this.#sink(name),
    })
    worker.done = built
      .start({ ...options, logger: quiet, signal: worker.stopping.signal })
      .then((run) => Object.assign(worker, { run }).run.done)
      .catch((error) => this.failures.push(error))
      .finally(() => {
        worker.running = false
      })
    this.workers.push(worker)
    return worker
  }

  /** The worker stops dead. Unless it is `noticed`, it keeps its slots until `evict`. */
  freeze(worker, noticed = true) {
    worker.gate.freeze()
    if (noticed) this.evict(worker)
  }

  evict({ member }) {
    this.#members.delete(member)
    this.#rebalance()
  }

  async drain(...options) {
    const workers = options.map((each) => this.start({ ...each, drain: true }))
    for (let step = 0; workers.some(({ running }) => running); step++) {
      if (step > 2000) throw new Error('The drain does not end')
      await this.clock.advance(50)
    }
    if (this.failures[0]) throw this.failures[0]
  }

  #source(topic, worker) {
    return {
      name: topic,
      cluster: {
        join: (options) => this.#join(worker, options),
        shuffle: (each) => this.#shuffle(each, worker),
      },
      open: () => worker.gate.around(this.log(topic).reader(), ['ends', 'read']),
      decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
    }
  }

  #sink(name) {
    if (!this.outputs.has(name)) this.outputs.set(name, [])
    const buffer = (items = []) => ({
      add: (item) => items.push(item),
      truncate: (count) => items.splice(count),
      write: async (transaction) => transaction.stage(() => this.outputs.get(name).push(items)),
    })
    return { name, delivery: 'transactional', open: async () => ({ buffer }) }
  }

  #join(worker, { slots }) {
    const member = { known: slots, slots: [], changed: new AbortController() }
    worker.member = member
    const membership = {
      assignment: async () => {
        this.#members.add(member)
        this.#rebalance()
        return { slots: member.slots, changed: member.changed.signal }
      },
      resize: (known) => Object.assign(member, { known }),
      leave: async () => this.evict({ member }),
    }
    return worker.gate.around(membership, ['assignment'])
  }

  /** Not sticky, so that slots move often. An evicted worker is not told. */
  #rebalance() {
    const members = [...this.#members]
    const total = Math.max(0, ...members.map(({ known }) => known))
    for (const [index, member] of members.entries()) {
      const slots = range(total).filter((slot) => slot % members.length === index)
      if (slots.join() === member.slots.join()) continue
      member.changed.abort()
      Object.assign(member, { slots, changed: new AbortController() })
    }
  }

  #shuffle({ topic, partitions }, { gate }) {
    const log = this.log(topic, partitions)
    const reader = log.reader()
    const startPositions = async (fresh) => {
      const ends = await reader.ends(fresh)
      return fresh.map((each, index) => ({ ...each, offset: ends[index], fingerprint: null }))
    }
    const relay = () => {
      let epoch
      const recover = async () => {
        epoch = ++this.#relay.epoch
        return this.#relay.tokens
      }
      const deliver = async (entries) => {
        if (epoch !== this.#relay.epoch) throw new TransientError('The relay is fenced')
        for (const { partition, value } of entries.map(({ payload }) => JSON.parse(payload))) {
          log.append({ partition, value })
          this.shuffled.push(...value.split('\n').slice(1, -1))
        }
        this.#relay.tokens = entries.map(({ token }) => token)
      }
      return gate.around({ recover, deliver }, ['recover', 'deliver'])
    }
    return {
      open: () => gate.around({ ...reader, startPositions }, ['ends', 'read']),
      pack: async (messages) =>
        messages.map(({ partition, value }) =>
          Buffer.from(JSON.stringify({ partition, value: String(value) })),
        ),
      relay,
    }
  }
}
