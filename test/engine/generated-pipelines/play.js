// Runs a generated pipeline on the real engine, batched in one of several ways.

import { isCompanion, partsOf, reconfigure, stringifyTagged, valueOfState } from '@onceward/core/internal'
import { ManualClock, MemoryLog, MemoryStore } from '@onceward/testkit/internal'
import { uniformInt } from 'pure-rand/distribution/uniformInt'
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus'
import { quiet } from '../../../packages/testkit/dist/quiet.js'
import { NO_DEADLINE_MS, TestWorker } from '../../../packages/testkit/dist/test-worker.js'
import { tinyRuns } from '../../support/tiny-runs.js'
import { build, inputOf } from './generate.js'

const PHASE_MS = 7 * 60_000
const MAX_CRASHES = 12

export const WAYS = {
  /** Its state keeps to the usual sizes, where no list overflows. The other ways draw tiny ones. */
  'one record per batch': { maxRecords: () => 1, hasUsualSizes: true },
  'one backlog': { maxRecords: () => 10_000 },
  'random cuts and crashes': { maxRecords: (draw) => draw(2, 14), crashes: true },
  /** Each record is processed before the next is produced, so there is never anything to merge. */
  live: { maxRecords: () => 10_000, isLive: true },
}

/** As timestamps and idleness go, the order of arrival is then that of the backlog. */
export const canPlayLive = ({ hasJitter, pause }) => !hasJitter && pause === 'running'

class Player {
  clock = new ManualClock(Date.UTC(2030, 0, 1, 0, 0, 20))
  store = new MemoryStore()
  failure
  #worker
  #crashes = 0

  constructor(drawn, way, alter) {
    const random = xoroshiro128plus(drawn.seed)
    this.draw = (min, max) => uniformInt(random, min, max)
    this.way = way
    this.alter = alter
    this.built = build(drawn)
    this.logs = drawn.topics.map(
      ({ partitions }, index) => new MemoryLog(`topic${index}`, partitions, this.clock),
    )
  }

  append({ topic, ...record }) {
    this.logs[topic].append(record)
  }

  kill() {
    if (this.#worker) this.#worker.dead = true
  }

  async settle() {
    this.#worker?.noticeInput()
    await this.#worker?.untilIdle()
    while (!this.failure && this.#worker?.dead !== false) {
      this.#start()
      await this.#worker.untilIdle()
    }
  }

  async advance(ms) {
    const end = this.clock.now() + ms
    do await this.settle()
    while (await this.clock.step(end))
    await this.clock.advance(end - this.clock.now())
  }

  #start() {
    const { crashes, maxRecords, hasUsualSizes } = this.way
    const worker = new TestWorker(
      () => crashes === true && this.draw(0, 14) === 0 && this.#crashes++ < MAX_CRASHES,
    )
    // A source that cannot say where a slice may be cut has the first part of it read again.
    const canCut = !crashes || this.draw(0, 2) > 0
    const readerOf = (log) => {
      const reader = worker.reader([log])
      const read = async (...request) =>
        (await reader.read(...request)).map(({ positionAfter, ...slice }) => slice)
      return canCut ? reader : { ...reader, read }
    }
    const app = reconfigure(this.built.app, (settings) => ({
      store: worker.store(this.store),
      clock: worker.clock(this.clock),
      timeoutMs: NO_DEADLINE_MS,
      maxCacheBytes: crashes && this.draw(0, 1) === 0 ? 0 : settings.maxCacheBytes,
      runTuning: hasUsualSizes
        ? settings.runTuning
        : tinyRuns({ mergeWidth: this.draw(2, 4), inlineEntries: this.draw(0, 3) }),
      maxBytes: crashes && this.draw(0, 2) === 0 ? this.draw(40, 600) : settings.maxBytes,
      size: { ...settings.size, maxRecords: maxRecords(this.draw), targetMs: undefined },
      standIns: {
        ...settings.standIns,
        source: ({ name }) => ({ open: () => readerOf(this.logs.find(({ topic }) => topic === name)) }),
      },
      ...this.alter,
    }))
    app
      .start({ logger: quiet })
      .then((run) => run.done)
      .catch((error) => {
        if (!worker.dead) this.failure = error
        worker.dead = true
      })
    this.#worker = worker
  }

  outcome() {
    const contents = this.store.contents('generated')
    // A partition's progress holds a batch time.
    const specs = partsOf(this.built.app).tables.filter(
      ({ signature }) => signature.kind !== 'eventTime' && !isCompanion(signature.name),
    )
    const stateOf = (spec) => [
      spec.signature.name,
      [...contents.state.read(spec.signature.name, this.clock.now())]
        .map(([key, state]) => `${key} ${stringifyTagged(valueOfState(spec, state))}`)
        .sort(),
    ]
    return {
      tables: this.built.tables,
      windows: this.built.windows,
      state: Object.fromEntries(specs.map(stateOf)),
      deadLetters: contents.deadLetters
        .map(({ topic, partition, offset }) => `${topic}/${partition}@${offset}`)
        .sort(),
    }
  }
}

/** Gives what the outputs and the store hold in the end, or that a result was refused. `alter` overrides settings. */
export async function play(drawn, way, alter = {}) {
  const player = new Player(drawn, way, alter)
  for (const [phase, records] of inputOf(drawn).entries()) {
    if (phase > 0 && drawn.pause === 'running') await player.advance(PHASE_MS)
    else if (phase > 0) {
      player.kill()
      await player.clock.advance(PHASE_MS)
    }
    for (const record of records) {
      player.append(record)
      if (way.isLive) await player.settle()
    }
    await player.settle()
  }
  player.kill()
  if (player.failure?.code === 'BAD_RESULT') return { stopped: true }
  if (player.failure) throw player.failure
  return player.outcome()
}
