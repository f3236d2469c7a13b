import { OncewardError } from '../errors.ts'
import type { SourceNode } from '../graph/operator.ts'
import { type Position, partitionKey } from '../offsets.ts'
import type { BatchSizer } from '../planning/batch-sizer.ts'
import { planBatch } from '../planning/plan-batch.ts'
import { RateLimit } from '../planning/rate-limit.ts'
import type { Slice, SourceReader } from '../ports/source.ts'
import type { BatchPart, LaneStatus, Remainder } from '../processing/batch.ts'
import type { Attempt } from './attempt.ts'
import type { Claim } from './claim.ts'

/** One partition, as far as it has been read. That may be ahead of what is committed. */
interface Lane {
  readonly key: string
  readonly node: SourceNode
  readonly rate: RateLimit | undefined
  position: Position
  /** Where reading stops. In a drain, that is before `sourceEnd`. */
  end: bigint
  sourceEnd: bigint
}

/** The most records to read from each lane that has a turn, in the order of their turns. */
export type Plan = ReadonlyMap<Lane, number>

/** Where a drain ends, by partition. It is filled by the first plan, and outlives attempts. */
export interface DrainTarget {
  ends?: ReadonlyMap<string, bigint>
}

/** Plans and reads batches from all sources. */
export class Feed {
  readonly #attempt: Attempt
  readonly #sizer: BatchSizer
  readonly #drain: DrainTarget | undefined
  readonly #lanesOf = new Map<SourceNode, readonly Lane[]>()
  /** Least recently read first. */
  readonly #turns = new Set<Lane>()

  constructor(
    attempt: Attempt,
    { lease, partitions }: Claim,
    sizer: BatchSizer,
    drain: DrainTarget | undefined,
  ) {
    this.#attempt = attempt
    this.#sizer = sizer
    this.#drain = drain
    const { maxRatePerPartition, intervalMs = 1000, clock } = attempt.settings
    const stored = new Map(lease.positions.map((position) => [partitionKey(position), position]))
    for (const [node, found] of partitions) {
      const lanes = found.map((partition): Lane => {
        const key = partitionKey({ ...partition, source: node.source.name })
        const position = stored.get(key)
        if (!position)
          throw new OncewardError('STORE_CHANGED', 'An offset vanished during the claim', partition)
        const rate = maxRatePerPartition
          ? new RateLimit(maxRatePerPartition, intervalMs, clock.elapsed())
          : undefined
        return { key, node, rate, position, end: position.offset, sourceEnd: position.offset }
      })
      this.#lanesOf.set(node, lanes)
      for (const lane of lanes) this.#turns.add(lane)
      attempt.readers.get(node)?.committed?.(lanes.map((lane) => lane.position))
    }
  }

  /** Offsets that were left to read when the ends were last looked up. */
  get lag(): bigint {
    let lag = 0n
    for (const { position, end } of this.#turns) if (end > position.offset) lag += end - position.offset
    return lag
  }

  get lanes(): LaneStatus[] {
    return [...this.#turns].map(({ node, position: { topic, partition, offset }, sourceEnd }) => ({
      node,
      topic,
      partition,
      caughtUp: offset >= sourceEnd,
    }))
  }

  get remainder(): Remainder {
    const now = this.#attempt.settings.clock.elapsed()
    const behind = [...this.#turns].filter(({ position, end }) => end > position.offset)
    if (behind.length === 0) return 'none'
    // What a rate limit has earned during this one batch is not worth a batch of its own.
    const worthABatch = ({ rate }: Lane): boolean => !rate || rate.allowance(now) >= rate.capacity / 4
    return behind.some(worthABatch) ? 'backlog' : 'throttled'
  }

  /** Whether a source has gained or lost partitions since the claim. A drain keeps to those it began with. */
  async partitionsChanged(): Promise<boolean> {
    if (this.#drain) return false
    const changes = await this.#eachReader(async (reader, lanes) => {
      const found = await reader.partitions(lanes.map((lane) => lane.position))
      const differs = ({ position }: Lane, index: number): boolean =>
        position.topic !== found[index]?.topic || position.partition !== found[index].partition
      return found.length !== lanes.length || lanes.some(differs)
    })
    return changes.includes(true)
  }

  async plan(): Promise<Plan> {
    await this.#lookUpEnds()
    const now = this.#attempt.settings.clock.elapsed()
    const lanes = [...this.#turns]
    const backlogs = lanes.map(({ position, end, rate }) => ({
      from: position.offset,
      until: end,
      allowance: rate?.allowance(now) ?? Number.POSITIVE_INFINITY,
    }))
    const shares = planBatch(backlogs, this.#sizer.records)
    return new Map(lanes.flatMap((lane, index) => (shares[index] ? [[lane, shares[index]] as const] : [])))
  }

  /** The parts come in the order of sources and partitions, whatever the order of turns. */
  async read(plan: Plan): Promise<BatchPart[]> {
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
        until: lane.end,
        maxRecords: plan.get(lane) ?? 0,
      }))
      const read = await reader.read(requests, bytesEach)
      for (const [index, lane] of lanes.entries()) slices.set(lane, read[index] as Slice)
    })

    const parts = new Map<Lane, BatchPart>()
    for (const lane of planned) {
      const slice = slices.get(lane) as Slice
      const { topic, partition, offset: from } = lane.position
      if (slice.next.offset <= from) continue
      const range = { source: lane.node.source.name, topic, partition, from, until: slice.next.offset }
      parts.set(lane, { node: lane.node, range, slice })
      lane.position = slice.next
      lane.rate?.spend(slice.records)
      this.#turns.delete(lane)
      this.#turns.add(lane)
    }
    return [...this.#lanesOf.values()].flat().flatMap((lane) => parts.get(lane) ?? [])
  }

  /** Resolves when a source may have new input, or after about a second. */
  async waitForInput(): Promise<void> {
    await Promise.race(
      [...this.#attempt.readers].map(([node, reader]) =>
        reader.waitForInput(this.#lanesOf.get(node)?.map((lane) => lane.position) ?? []),
      ),
    )
  }

  async #lookUpEnds(): Promise<void> {
    await this.#eachReader(async (reader, lanes) => {
      const ends = await reader.ends(lanes.map((lane) => lane.position))
      for (const [index, lane] of lanes.entries()) lane.end = lane.sourceEnd = ends[index] as bigint
    })
    if (!this.#drain) return
    this.#drain.ends ??= new Map([...this.#turns].map(({ key, end }) => [key, end]))
    for (const lane of this.#turns) lane.end = this.#drain.ends.get(lane.key) ?? 0n
  }

  #eachReader<T>(
    work: (reader: SourceReader, lanes: readonly Lane[], node: SourceNode) => Promise<T>,
  ): Promise<T[]> {
    return Promise.all(
      [...this.#attempt.readers].map(([node, reader]) => work(reader, this.#lanesOf.get(node) ?? [], node)),
    )
  }
}
