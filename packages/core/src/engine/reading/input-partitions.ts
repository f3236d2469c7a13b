import type { Graph } from '../../graph/graph.ts'
import type { PartitionStatus, SourceNode } from '../../pass/input-batch.ts'
import type { Clock } from '../../ports/clock.ts'
import type { PinnedBatch } from '../../ports/lease.ts'
import type { Slice, SourceReader } from '../../ports/source.ts'
import type { Remainder } from '../../processing/batch.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { Partition, Position, SourcePosition } from '../../shared/offsets.ts'
import { partitionKey } from '../../shared/offsets.ts'
import type { Claim, Readers } from '../claimed.ts'
import type { Settings } from '../settings.ts'
import { RateLimit } from './rate-limit.ts'
import type { Precedence } from './read-order.ts'
import { readOrderOf } from './read-order.ts'

/** One partition of this worker, as far as it has been read. That may be ahead of what is committed. */
export interface InputPartition {
  readonly key: string
  readonly node: SourceNode
  readonly rate: RateLimit | undefined
  position: Position
  /** Its part in a pinned batch that has yet to be repeated. */
  pinned: PinnedBatch | undefined
  /** Where the source ended when it was last asked. */
  sourceEnd: bigint
  /** Where reading stops. In a drain, that may be before `sourceEnd`. */
  end: bigint
  /** Where reading stops for now, which is before `end` while other workers catch up with a table. */
  readable: bigint
}

type InputSettings = Pick<Settings, 'maxRatePerPartition' | 'intervalMs' | 'clock' | 'order'>

/** The partitions that a worker reads under one claim, and the readers of their sources. */
export class InputPartitions {
  readonly readers: Readers
  readonly bySource = new Map<SourceNode, readonly InputPartition[]>()
  /** Every partition of each source, other workers' too, as of the claim. */
  readonly claimed = new Map<SourceNode, readonly SourcePosition[]>()
  /** The sources whose records are merged by timestamp. */
  readonly precedence: ReadonlyMap<SourceNode, Precedence>
  readonly #leastRecentFirst = new Set<InputPartition>()
  readonly #epoch: bigint
  readonly #clock: Clock

  constructor({ lease, partitions, own }: Claim, readers: Readers, graph: Graph, settings: InputSettings) {
    const { maxRatePerPartition, intervalMs = 1000, clock } = settings
    this.readers = readers
    this.precedence = readOrderOf(graph, settings.order)
    this.#epoch = lease.epoch
    this.#clock = clock
    const stored = new Map(lease.positions.map((position) => [partitionKey(position), position]))
    for (const [node, found] of own) {
      const keyOf = (partition: Partition): string => partitionKey({ ...partition, source: node.source.name })
      const inputs = found.map((partition): InputPartition => {
        const key = keyOf(partition)
        const row = stored.get(key)
        if (!row) throw new OncewardError('STORE_CHANGED', 'An offset vanished during the claim', partition)
        const rate =
          maxRatePerPartition && !node.isShuffle
            ? new RateLimit(maxRatePerPartition, intervalMs, clock.elapsed())
            : undefined
        const { pinned, ...position } = row
        const end = position.offset
        return { key, node, rate, position, pinned, end, sourceEnd: end, readable: end }
      })
      this.bySource.set(node, inputs)
      this.claimed.set(node, partitions.get(node)?.flatMap((each) => stored.get(keyOf(each)) ?? []) ?? [])
      for (const input of inputs) this.#leastRecentFirst.add(input)
    }
  }

  /** The partition that was read longest ago comes first, so that none is starved when a batch cannot take all. */
  get all(): InputPartition[] {
    return [...this.#leastRecentFirst]
  }

  /** Those whose records are merged by timestamp. */
  get merged(): InputPartition[] {
    return [...this.bySource].flatMap(([node, inputs]) => (this.precedence.has(node) ? inputs : []))
  }

  get hasPinnedBatch(): boolean {
    return this.all.some(({ pinned }) => pinned)
  }

  /** Offsets that were left to read when the ends were last looked up. */
  get lag(): bigint {
    let lag = 0n
    for (const { position, end } of this.#leastRecentFirst)
      if (end > position.offset) lag += end - position.offset
    return lag
  }

  statuses(
    isCaughtUp = ({ position, sourceEnd }: InputPartition): boolean => position.offset >= sourceEnd,
  ): PartitionStatus[] {
    return this.all.map((input) => {
      const { topic, partition, offset } = input.position
      return { node: input.node, topic, partition, offset, end: input.sourceEnd, caughtUp: isCaughtUp(input) }
    })
  }

  /** What is left to read. `isThrottled`: the earliest record must wait for its rate limit, and all others behind it. */
  remainder(isThrottled: boolean): Remainder {
    const now = this.#clock.elapsed()
    const behind = this.all.filter(({ position, end }) => end > position.offset)
    if (behind.length === 0) return 'none'
    // The allowance that a rate limit has gained during this one batch is not worth a batch of its own.
    const isWorthABatch = ({ rate, position, readable }: InputPartition): boolean =>
      readable > position.offset && (!rate || rate.allowance(now) >= rate.capacity / 4)
    return !isThrottled && behind.some(isWorthABatch) ? 'backlog' : 'throttled'
  }

  /** Moves a partition past a slice that a batch has taken. */
  advance(input: InputPartition, slice: Slice): void {
    input.position = slice.next
    input.rate?.spend(slice.records)
    this.#leastRecentFirst.delete(input)
    this.#leastRecentFirst.add(input)
  }

  /** Tells the readers which partitions are theirs. */
  async start({ draining }: { readonly draining: boolean }): Promise<void> {
    await this.eachSource(async (reader, inputs) => {
      const positions = inputs.map(({ position }) => position)
      await reader.claimed({ epoch: this.#epoch, positions, draining })
      reader.committed(positions)
    })
  }

  /** Whether a source has gained or lost partitions since the claim. */
  async haveChanged(): Promise<boolean> {
    const changes = await this.eachSource(async (reader, _inputs, node) => {
      const claimed = this.claimed.get(node) ?? []
      const found = await reader.partitions(claimed)
      const differs = ({ topic, partition }: Position, index: number): boolean =>
        topic !== found[index]?.topic || partition !== found[index].partition
      return found.length !== claimed.length || claimed.some(differs)
    })
    return changes.includes(true)
  }

  /** Resolves when a source may have new input, or after about a second. */
  async waitForInput(): Promise<void> {
    await Promise.race(
      [...this.bySource].map(([node, inputs]) =>
        this.readerOf(node).waitForInput(inputs.map(({ position }) => position)),
      ),
    )
  }

  readerOf(node: SourceNode): Required<SourceReader> {
    return this.readers.get(node) as Required<SourceReader>
  }

  eachSource<T>(
    work: (reader: Required<SourceReader>, inputs: readonly InputPartition[], node: SourceNode) => Promise<T>,
  ): Promise<T[]> {
    return Promise.all([...this.bySource].map(([node, inputs]) => work(this.readerOf(node), inputs, node)))
  }
}
