import { randomUUID } from 'node:crypto'
import type { Source, Store } from '@onceward/core'
import type { Position, ReadRequest, Slice, SourceReader } from '@onceward/core/connector'
import {
  type Lease,
  partitionKey,
  type SourcePosition,
  type StoreSession,
  systemClock,
} from '@onceward/core/internal'
import { MemoryStore } from '../memory-store.ts'
import { quiet } from '../quiet.ts'
import {
  type ContractOptions,
  ensure,
  type Fixture,
  newPipelineName,
  STORE_TIMEOUT_MS,
  within,
} from './rules.ts'
import { checkSlices, itemsOf } from './slices.ts'

/** An empty input, and a source that reads it from its beginning. */
export interface SourceFixture<T> extends Fixture {
  /** Makes the source anew, as a restarted process would. */
  source(): Source<T>
  /** Adds a record for each text, in any partitions. The texts are ASCII words. A reader is open meanwhile. */
  append(texts: readonly string[]): unknown
}

/** The options of `sourceContract()`. */
export interface SourceContractOptions<T> extends ContractOptions {
  /** Called for each rule. */
  create(): SourceFixture<T> | Promise<SourceFixture<T>>
  /** The text that an item was made from. */
  textOf(item: T): string
}

export interface Cut {
  readonly maxRecords?: number
  readonly maxBytes?: number
}

interface OpenSource<T> {
  readonly source: Source<T>
  readonly reader: SourceReader
  readonly session: StoreSession
  readonly ended: AbortController
  lease?: Lease
}

const AMPLE = { maxRecords: 1000, maxBytes: 2 ** 20 }

/** Calls a source as the engine does, but with the reads that a rule asks for. */
export class SourceHarness<T> {
  /** The committed positions. */
  positions: readonly Position[] = []
  readonly appended: string[] = []
  readonly #fixture: SourceFixture<T>
  readonly #textOf: (item: T) => string
  readonly #timeoutMs: number
  readonly #store: Store
  readonly #pipeline = newPipelineName()
  #opened: OpenSource<T> | undefined
  #batches = 0

  constructor(fixture: SourceFixture<T>, textOf: (item: T) => string, timeoutMs: number) {
    this.#fixture = fixture
    this.#textOf = textOf
    this.#timeoutMs = timeoutMs
    this.#store = fixture.store ?? new MemoryStore()
  }

  get reader(): SourceReader {
    return (this.#opened as OpenSource<T>).reader
  }

  step<Result>(what: string, work: Result | Promise<Result>): Promise<Result> {
    return within(this.#timeoutMs, what, work)
  }

  /** Closes the present reader, if any. Then makes the source anew, opens it and claims. */
  async restart(): Promise<void> {
    await this.stop()
    const context = { pipeline: this.#pipeline, logger: quiet }
    const source = this.#fixture.source()
    const session = this.#store.open({
      ...context,
      sources: [source],
      outputs: [],
      timeoutMs: STORE_TIMEOUT_MS,
    })
    const ended = new AbortController()
    const reader = source.open({
      ...context,
      clock: systemClock,
      intervalMs: undefined,
      ended: ended.signal,
      transaction: (work) => session.transaction(work),
    })
    this.#opened = { source, reader, session, ended }
    await this.step('The claim', this.#claim(this.#opened))
  }

  async #claim(opened: OpenSource<T>): Promise<void> {
    const { source, reader, session } = opened
    const { firstRun, revision, positions: stored } = await session.inspect()
    const keys = new Map(
      (await reader.partitions(stored)).map((each) => [partitionKey({ ...each, source: source.name }), each]),
    )
    const fresh = [...keys]
      .filter(([key]) => !stored.some((each) => partitionKey(each) === key))
      .map(([, each]) => each)
    const starts = fresh.length > 0 ? await reader.startPositions(fresh, { firstRun, stored }) : []
    const request = {
      worker: randomUUID(),
      lastEpoch: undefined,
      revision,
      replayOnly: false,
      time: 0,
      operators: [],
      channels: [],
      profile: undefined,
      share: undefined,
    }
    opened.lease = await session.claim({ ...request, startPositions: this.#named(starts) })
    const { epoch, positions } = opened.lease
    this.positions = [...keys.keys()].flatMap(
      (key) => positions.find((each) => partitionKey(each) === key) ?? [],
    )
    ensure(this.positions.length === keys.size, 'a partition got no start position')
    await reader.claimed?.({ epoch, positions: this.positions, draining: false })
    reader.committed?.(this.positions)
  }

  /** Appends records of differing lengths, and waits until they can be read. */
  async append(count: number): Promise<void> {
    if (!this.#opened) await this.restart()
    const texts = Array.from(
      { length: count },
      (_, index) => `record${this.appended.length + index}${'x'.repeat(index % 5)}`,
    )
    const [before, deadline] = [
      (await this.readAll()).reduce(countRecords, 0),
      systemClock.elapsed() + this.#timeoutMs,
    ]
    this.appended.push(...texts)
    await this.step('append()', this.#fixture.append(texts))
    for (let found = 0; found < count; ) {
      const ends = await this.ends()
      found = (await this.readAll({}, this.positions, ends)).reduce(countRecords, 0) - before
      if (found >= count) return
      ensure(systemClock.elapsed() < deadline, `only ${found} of ${count} new records lie before ends()`)
      const reached = this.positions.map((position, index) => ({
        ...position,
        offset: ends[index] as bigint,
      }))
      await this.step('waitForInput()', this.reader.waitForInput(reached))
    }
  }

  async ends(positions = this.positions): Promise<readonly bigint[]> {
    const ends = await this.step('ends()', this.reader.ends(positions))
    ensure(
      positions.every(({ offset }, index) => offset <= (ends[index] ?? -1n)),
      'ends() lies before a position',
    )
    return ends
  }

  /** One read of the partitions that are not at their end. */
  async read(from: readonly Position[], ends: readonly bigint[], cut: Cut): Promise<readonly Slice[]> {
    const { maxRecords, maxBytes } = { ...AMPLE, ...cut }
    const requests: ReadRequest[] = from
      .map((position, index) => ({ position, until: ends[index] as bigint, maxRecords }))
      .filter(({ position, until }) => position.offset < until)
    if (requests.length === 0) return []
    const slices = await this.step('read()', this.reader.read(requests, maxBytes))
    checkSlices(requests, slices)
    return slices
  }

  /** Reads to the ends, and commits nothing. */
  async readAll(cut: Cut = {}, from = this.positions, until?: readonly bigint[]): Promise<Slice[]> {
    const ends = until ?? (await this.ends(from))
    const all: Slice[] = []
    for (;;) {
      const slices = await this.read(after(from, all), ends, cut)
      if (slices.length === 0) return all
      ensure(all.push(...slices) < 10_000, 'the reads do not come to an end')
    }
  }

  async commit(slices: readonly Slice[]): Promise<void> {
    const { lease, reader } = this.#opened as Required<OpenSource<T>>
    const positions = this.#named(slices.map(({ next }) => next))
    await lease.commit({
      batch: { pipeline: this.#pipeline, generation: lease.generation, time: ++this.#batches, ranges: [] },
      positions,
      records: slices.reduce(countRecords, 0),
      timing: { schedulingDelayMs: 0, readMs: 0, processMs: 0 },
      shuffled: 0,
      bytes: 0,
      lateRecords: 0,
      state: [],
      deadLetters: [],
      gaps: [],
      outbox: [],
      unpins: [],
      writeOutputs: async () => {},
    })
    this.positions = after(this.positions, slices)
    reader.committed?.(positions)
  }

  async textsOf(slices: readonly Slice[]): Promise<string[]> {
    return (await this.step('prepare()', itemsOf((this.#opened as OpenSource<T>).source, slices))).map(
      this.#textOf,
    )
  }

  async stop(): Promise<void> {
    if (!this.#opened) return
    const { reader, session, ended } = this.#opened
    this.#opened = undefined
    try {
      await this.step('finish()', reader.finish?.({ stopping: true }))
      await this.step('close()', reader.close())
    } finally {
      ended.abort()
      await session.close()
    }
  }

  close(): Promise<void> {
    return this.stop().finally(() => this.#fixture.close?.())
  }

  #named(positions: readonly Position[]): SourcePosition[] {
    return positions.map((position) => ({ ...position, source: (this.#opened as OpenSource<T>).source.name }))
  }
}

const countRecords = (sum: number, { records }: Slice): number => sum + records

/** Where reading goes on after these slices. */
export const after = (positions: readonly Position[], slices: readonly Slice[]): Position[] =>
  positions.map(
    (position) =>
      slices.findLast(({ next }) => next.topic === position.topic && next.partition === position.partition)
        ?.next ?? position,
  )
