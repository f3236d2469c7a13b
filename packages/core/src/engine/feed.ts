import { OncewardError } from '../errors.ts'
import type { SourceNode } from '../graph/operator.ts'
import { type Precedence, readOrderOf } from '../graph/read-order.ts'
import { PARCELS_PER_MESSAGE } from '../group/shuffle-output.ts'
import { type TableGate, tableGates } from '../group/table-gate.ts'
import { type Position, partitionKey, type SourcePartition, type SourcePosition } from '../offsets.ts'
import type { BatchSizer } from '../planning/batch-sizer.ts'
import { planBatch } from '../planning/plan-batch.ts'
import { RateLimit } from '../planning/rate-limit.ts'
import type { Slice, SourceReader } from '../ports/source.ts'
import type { Plan as StoredPlan } from '../ports/store.ts'
import type { BatchPart, LaneStatus, ReadBatch, RecordOrder, Remainder } from '../processing/batch.ts'
import { mergeByTime, timestampsOf } from '../reading/merge-by-time.ts'
import { OrderedReader } from '../reading/ordered-reader.ts'
import { readExactly } from '../reading/read-exactly.ts'
import type { Attempt } from './attempt.ts'
import type { Claim } from './claim.ts'

/** One partition, as far as it has been read. That may be ahead of what is committed. */
interface Lane {
  readonly key: string
  readonly node: SourceNode
  readonly rate: RateLimit | undefined
  position: Position
  /** Its part in a batch that has yet to be repeated. */
  replay: StoredPlan | undefined
  /** Where reading stops. In a drain, that is before `sourceEnd`. */
  end: bigint
  sourceEnd: bigint
  /** Where reading stops for now, which is before `end` while other workers catch up with a table. */
  readable: bigint
}

type Records = Pick<ReadBatch, 'parts' | 'order'>

/** The most records to read from each lane that has a turn, in the order of their turns. */
export type Plan = ReadonlyMap<Lane, number>

/** Where a drain ends, by partition. It outlives attempts. */
export interface DrainTarget {
  /** Filled by the first plan that has the partition. */
  readonly ends: Map<string, bigint>
  /** The ends that a worker of a group waits for the others to reach. */
  group?: ReadonlyMap<string, bigint>
}

/** A batch of an earlier attempt, read again. */
export interface Replay extends Pick<StoredPlan, 'time' | 'beats'>, Records {
  readonly lanes: readonly LaneStatus[]
  readonly replayed: readonly SourcePartition[]
}

/** Messages in one shard, past which its worker reads no input until it has caught up. */
const MAX_SHUFFLE_BACKLOG = 200n

/** Plans and reads batches from all sources. */
export class Feed {
  readonly #attempt: Attempt
  readonly #epoch: bigint
  readonly #sizer: BatchSizer
  readonly #drain: DrainTarget | undefined
  readonly #lanesOf = new Map<SourceNode, readonly Lane[]>()
  /** Every partition of each source, other workers' too, as of the claim. */
  readonly #claimed = new Map<SourceNode, readonly SourcePosition[]>()
  /** Least recently read first. */
  readonly #turns = new Set<Lane>()
  /** The sources whose records are merged by timestamp. */
  readonly #precedence: ReadonlyMap<SourceNode, Precedence>
  readonly #ordered: OrderedReader
  readonly #gates: ReadonlyMap<SourceNode, TableGate>
  /** The last read ended at a record that must wait for its rate limit, and all others wait behind it. */
  #isThrottled = false

  constructor(
    attempt: Attempt,
    { lease, partitions, own }: Claim,
    sizer: BatchSizer,
    drain: DrainTarget | undefined,
  ) {
    this.#attempt = attempt
    this.#epoch = lease.epoch
    this.#sizer = sizer
    this.#drain = drain
    this.#precedence = readOrderOf(attempt.graph, attempt.settings.order)
    this.#ordered = new OrderedReader(attempt.settings.maxBytes)
    const { maxRatePerPartition, intervalMs = 1000, clock } = attempt.settings
    const stored = new Map(lease.positions.map((position) => [partitionKey(position), position]))
    for (const [node, found] of own) {
      const lanes = found.map((partition): Lane => {
        const key = partitionKey({ ...partition, source: node.source.name })
        const row = stored.get(key)
        if (!row) throw new OncewardError('STORE_CHANGED', 'An offset vanished during the claim', partition)
        const rate =
          maxRatePerPartition && !node.isShuffle
            ? new RateLimit(maxRatePerPartition, intervalMs, clock.elapsed())
            : undefined
        const { plan: replay, ...position } = row
        const end = position.offset
        return { key, node, rate, position, replay, end, sourceEnd: end, readable: end }
      })
      this.#lanesOf.set(node, lanes)
      const keys =
        partitions.get(node)?.map((each) => partitionKey({ ...each, source: node.source.name })) ?? []
      this.#claimed.set(
        node,
        keys.flatMap((key) => stored.get(key) ?? []),
      )
      for (const lane of lanes) this.#turns.add(lane)
    }
    this.#gates = tableGates(this.#precedence, {
      claimed: this.#claimed,
      ownKeys: new Set([...this.#turns].map(({ key }) => key)),
      readers: attempt.readers,
      storedPositions: async () => (await attempt.session.inspect()).positions,
    })
  }

  /** Tells the readers what is theirs. */
  async start(): Promise<void> {
    await this.#eachReader(async (reader, lanes) => {
      const positions = lanes.map((lane) => lane.position)
      await reader.claimed?.({ epoch: this.#epoch, positions, draining: this.#drain !== undefined })
      reader.committed?.(positions)
    })
  }

  get hasReplay(): boolean {
    return [...this.#turns].some((lane) => lane.replay)
  }

  /** Reads the earliest batch that has a stored plan. Partitions from several former owners may have several. */
  async replay(): Promise<Replay> {
    await this.#lookUpEnds()
    const plans = [...this.#turns].flatMap((lane) => lane.replay ?? [])
    const { time, beats } = plans.reduce((a, b) => (b.time < a.time ? b : a))
    const planOf = ({ replay }: Lane): StoredPlan | undefined => (replay?.time === time ? replay : undefined)
    const slices = new Map<Lane, Slice>()
    await this.#eachReader(async (reader, all) => {
      const lanes = all.filter((lane) => (planOf(lane)?.until ?? 0n) > lane.position.offset)
      const ranges = lanes.map(({ position, replay }) => ({ position, until: (replay as StoredPlan).until }))
      const read = await readExactly(reader, ranges, this.#attempt.settings.maxBytes)
      for (const [index, lane] of lanes.entries()) slices.set(lane, read[index] as Slice)
    })
    const merged = this.#orderedLanes().filter((lane) => slices.has(lane))
    const queues = merged.map((lane) => ({
      ...(this.#precedence.get(lane.node) as Precedence),
      timestamps: timestampsOf(slices.get(lane) as Slice, this.#precedence.get(lane.node) as Precedence),
      isWhole: true,
      allowance: Number.POSITIVE_INFINITY,
    }))
    const records = this.#advance(slices, {
      lanes: merged,
      order: mergeByTime(queues, Number.POSITIVE_INFINITY),
    })
    const lanes = [...this.#turns].map((lane) => statusOf(lane, planOf(lane)?.caughtUp ?? false))
    const replayed = [...this.#turns].filter(planOf).map((lane) => {
      lane.replay = undefined
      return { source: lane.node.source.name, topic: lane.position.topic, partition: lane.position.partition }
    })
    return { time, beats, ...records, lanes, replayed }
  }

  /** Offsets that were left to read when the ends were last looked up. */
  get lag(): bigint {
    let lag = 0n
    for (const { position, end } of this.#turns) if (end > position.offset) lag += end - position.offset
    return lag
  }

  get lanes(): LaneStatus[] {
    return [...this.#turns].map((lane) => statusOf(lane, lane.position.offset >= lane.sourceEnd))
  }

  get remainder(): Remainder {
    const now = this.#attempt.settings.clock.elapsed()
    const behind = [...this.#turns].filter(({ position, end }) => end > position.offset)
    if (behind.length === 0) return 'none'
    // What a rate limit has earned during this one batch is not worth a batch of its own.
    const worthABatch = ({ rate, position, readable }: Lane): boolean =>
      readable > position.offset && (!rate || rate.allowance(now) >= rate.capacity / 4)
    return !this.#isThrottled && behind.some(worthABatch) ? 'backlog' : 'throttled'
  }

  /** Whether a source has gained or lost partitions since the claim. A drain keeps to those it began with. */
  async partitionsChanged(): Promise<boolean> {
    if (this.#drain) return false
    const changes = await this.#eachReader(async (reader, _lanes, node) => {
      const claimed = this.#claimed.get(node) ?? []
      const found = await reader.partitions(claimed)
      const differs = ({ topic, partition }: Position, index: number): boolean =>
        topic !== found[index]?.topic || partition !== found[index].partition
      return found.length !== claimed.length || claimed.some(differs)
    })
    return changes.includes(true)
  }

  async plan(): Promise<Plan> {
    await this.#lookUpEnds()
    await this.#passGates()
    this.#isThrottled = false
    this.#attempt.pulse.sawEnds(this.#turns)
    const now = this.#attempt.settings.clock.elapsed()
    const lanes = [...this.#turns]
    const isCongested = lanes.some(
      (lane) => lane.node.isShuffle && lane.end - lane.position.offset > MAX_SHUFFLE_BACKLOG,
    )
    const backlogs = lanes.map(({ node, position: { offset }, readable: end, rate }) => ({
      from: offset,
      until: node.isShuffle ? offset + (end - offset) * BigInt(PARCELS_PER_MESSAGE) : end,
      allowance: isCongested && !node.isShuffle ? 0 : (rate?.allowance(now) ?? Number.POSITIVE_INFINITY),
    }))
    const shares = planBatch(backlogs, this.#sizer.records)
    return new Map(lanes.flatMap((lane, index) => (shares[index] ? [[lane, shares[index]] as const] : [])))
  }

  async read(plan: Plan): Promise<Records> {
    const { clock } = this.#attempt.settings
    const behind = this.#orderedLanes().filter(({ position, readable }) => position.offset < readable)
    const lanes = behind.length > 1 || this.#ordered.holdsRecords ? behind : []
    const maxRecords = lanes.reduce((sum, lane) => sum + (plan.get(lane) ?? 0), 0)
    const partitions = lanes.map(({ key, node, position, readable, rate }) => ({
      ...(this.#precedence.get(node) as Precedence),
      key,
      position,
      end: readable,
      reader: this.#readerOf(node),
      allowance: rate?.allowance(clock.elapsed()) ?? Number.POSITIVE_INFINITY,
    }))
    const isMerged = new Set(lanes)
    const [slices, merged] = await Promise.all([
      this.#readEach(new Map([...plan].filter(([lane]) => !isMerged.has(lane)))),
      maxRecords > 0 ? this.#ordered.read(partitions, maxRecords) : undefined,
    ])
    if (!merged) return this.#advance(slices)
    this.#isThrottled = merged.isThrottled
    for (const [index, slice] of merged.slices.entries()) if (slice) slices.set(lanes[index] as Lane, slice)
    return this.#advance(slices, { lanes, order: merged.order })
  }

  #orderedLanes(): Lane[] {
    return [...this.#lanesOf].flatMap(([node, lanes]) => (this.#precedence.has(node) ? lanes : []))
  }

  /** Each lane by itself, for its share of the plan. */
  async #readEach(plan: Plan): Promise<Map<Lane, Slice>> {
    const planned = [...plan.keys()]
    const bytesEach = Math.ceil(
      this.#attempt.settings.maxBytes / new Set(planned.map(({ node }) => node)).size,
    )
    const slices = new Map<Lane, Slice>()
    await this.#eachReader(async (reader, _lanes, node) => {
      const lanes = planned.filter((lane) => lane.node === node)
      if (lanes.length === 0) return
      const requests = lanes.map((lane) => ({
        position: lane.position,
        until: lane.readable,
        maxRecords: plan.get(lane) ?? 0,
      }))
      const read = await reader.read(requests, bytesEach)
      for (const [index, lane] of lanes.entries()) slices.set(lane, read[index] as Slice)
    })
    return new Map(planned.map((lane) => [lane, slices.get(lane) as Slice]))
  }

  /** Merged sources come first, and parts are otherwise in the order of sources and partitions. A repeat thus has the same order. */
  #advance(
    slices: ReadonlyMap<Lane, Slice>,
    merged?: { lanes: readonly Lane[]; order: RecordOrder },
  ): Records {
    const parts = new Map<Lane, BatchPart>()
    for (const [lane, slice] of slices) {
      const { topic, partition, offset: from } = lane.position
      if (slice.next.offset <= from) continue
      const range = { source: lane.node.source.name, topic, partition, from, until: slice.next.offset }
      parts.set(lane, { node: lane.node, range, slice })
      lane.position = slice.next
      lane.rate?.spend(slice.records)
      this.#turns.delete(lane)
      this.#turns.add(lane)
    }
    const moved = [...new Set([...this.#orderedLanes(), ...[...this.#lanesOf.values()].flat()])].filter(
      (lane) => parts.has(lane),
    )
    const inOrder = moved.map((lane) => parts.get(lane) as BatchPart)
    if (!merged || merged.order.parts.length === 0) return { parts: inOrder }
    const indexOf = new Map(moved.map((lane, index) => [lane, index]))
    const indexes = merged.lanes.map((lane) => indexOf.get(lane) as number)
    const isMerged = new Set(indexes)
    const others = [...moved.keys()].filter((index) => !isMerged.has(index))
    const order = {
      parts: merged.order.parts.map((queue) => indexes[queue] as number).concat(others),
      lengths: merged.order.lengths.concat(others.map((index) => inOrder[index]?.slice.records as number)),
    }
    return { parts: inOrder, order }
  }

  /** Resolves when a source may have new input, or after about a second. */
  async waitForInput(): Promise<void> {
    await Promise.race(
      [...this.#lanesOf].map(([node, lanes]) =>
        this.#readerOf(node).waitForInput(lanes.map((lane) => lane.position)),
      ),
    )
  }

  async #lookUpEnds(): Promise<void> {
    // A table is asked last, so that it has every change that was written before an item which is seen.
    const tables = new Set([...this.#precedence.values()].flatMap(({ tables }) => tables))
    for (const isTable of [false, true]) {
      await this.#eachReader(async (reader, lanes, node) => {
        if (tables.has(node) !== isTable) return
        const ends = await reader.ends(lanes.map((lane) => lane.position))
        for (const [index, lane] of lanes.entries()) lane.end = lane.sourceEnd = ends[index] as bigint
      })
    }
    if (!this.#drain) return
    const { ends } = this.#drain
    for (const lane of this.#turns) {
      // What comes through the shuffle stems from the input, so it is read however late it arrives.
      if (!lane.node.isShuffle) lane.end = ends.get(lane.key) ?? lane.end
      ends.set(lane.key, lane.end)
    }
  }

  async #passGates(): Promise<void> {
    for (const [node, lanes] of this.#lanesOf) {
      const open = await this.#gates.get(node)?.admit(new Map(lanes.map(({ key, end }) => [key, end])))
      for (const lane of lanes) lane.readable = open ? (open.get(lane.key) ?? lane.position.offset) : lane.end
    }
    // Workers that wait for each other's tables must read their own past the end of a drain, or none would go on.
    if ([...this.#turns].every(({ readable, end }) => readable >= end)) return
    for (const lane of this.#turns) {
      if (!this.#precedence.get(lane.node)?.isTable) continue
      lane.end = lane.sourceEnd
      if (!this.#gates.has(lane.node)) lane.readable = lane.end
      this.#drain?.ends.set(lane.key, lane.end)
    }
  }

  #readerOf(node: SourceNode): SourceReader {
    return this.#attempt.readers.get(node) as SourceReader
  }

  #eachReader<T>(
    work: (reader: SourceReader, lanes: readonly Lane[], node: SourceNode) => Promise<T>,
  ): Promise<T[]> {
    return Promise.all([...this.#lanesOf].map(([node, lanes]) => work(this.#readerOf(node), lanes, node)))
  }
}

function statusOf({ node, position, sourceEnd }: Lane, caughtUp: boolean): LaneStatus {
  const { topic, partition, offset } = position
  return { node, topic, partition, offset, end: sourceEnd, caughtUp }
}
