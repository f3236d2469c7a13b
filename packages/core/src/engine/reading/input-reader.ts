import type { BatchPart, InputBatch, RecordOrder, SourceNode } from '../../pass/input-batch.ts'
import type { Clock } from '../../ports/clock.ts'
import type { PinnedBatch } from '../../ports/lease.ts'
import type { Slice } from '../../ports/source.ts'
import type { ReadBatch } from '../../processing/batch.ts'
import type { Settings } from '../settings.ts'
import type { InputPartition, InputPartitions } from './input-partitions.ts'
import { mergeByTime, timestampsOf } from './merge-by-time.ts'
import { OrderedReader } from './ordered-reader.ts'
import type { ReadBudget } from './planner.ts'
import { readExactly } from './read-exactly.ts'
import type { Precedence } from './read-order.ts'

type Records = Pick<InputBatch, 'parts' | 'order'>

/** A pinned batch of an earlier attempt, read again. */
type Reread = Records & Pick<PinnedBatch, 'time' | 'isRegular'> & Pick<ReadBatch, 'partitions' | 'pinnedFor'>

/** Fetches the records of a batch from all sources, and puts them in order. */
export class InputReader {
  readonly #input: InputPartitions
  readonly #clock: Clock
  readonly #maxBytes: number
  readonly #ordered: OrderedReader

  constructor(input: InputPartitions, { clock, maxBytes }: Pick<Settings, 'clock' | 'maxBytes'>) {
    this.#input = input
    this.#clock = clock
    this.#maxBytes = maxBytes
    this.#ordered = new OrderedReader(maxBytes)
  }

  /** `isThrottled`: the read ended at a record that must wait for its rate limit. */
  async read(budget: ReadBudget): Promise<Records & { readonly isThrottled: boolean }> {
    const behind = this.#input.merged.filter(({ position, readable }) => position.offset < readable)
    const inputs = behind.length > 1 || this.#ordered.holdsRecords ? behind : []
    const maxRecords = inputs.reduce((sum, input) => sum + (budget.get(input) ?? 0), 0)
    const partitions = inputs.map(({ key, node, position, readable, rate }) => ({
      ...this.#precedenceOf(node),
      key,
      position,
      end: readable,
      reader: this.#input.readerOf(node),
      allowance: rate?.allowance(this.#clock.elapsed()) ?? Number.POSITIVE_INFINITY,
    }))
    const isMerged = new Set(inputs)
    const [slices, merged] = await Promise.all([
      this.#readEach(new Map([...budget].filter(([input]) => !isMerged.has(input)))),
      maxRecords > 0 ? this.#ordered.read(partitions, maxRecords) : undefined,
    ])
    if (!merged) return { ...this.#take(slices), isThrottled: false }
    for (const [index, slice] of merged.slices.entries())
      if (slice) slices.set(inputs[index] as InputPartition, slice)
    return { ...this.#take(slices, { inputs, order: merged.order }), isThrottled: merged.isThrottled }
  }

  /** Reads the earliest pinned batch. Partitions that come from several former owners may have several. */
  async rereadPinned(): Promise<Reread> {
    const pins = this.#input.all.flatMap(({ pinned }) => pinned ?? [])
    const { time, isRegular } = pins.reduce((a, b) => (b.time < a.time ? b : a))
    const pinOf = ({ pinned }: InputPartition): PinnedBatch | undefined =>
      pinned?.time === time ? pinned : undefined
    const slices = new Map<InputPartition, Slice>()
    await this.#input.eachSource(async (reader, all) => {
      const inputs = all.filter((input) => (pinOf(input)?.until ?? 0n) > input.position.offset)
      const ranges = inputs.map(({ position, pinned }) => ({
        position,
        until: (pinned as PinnedBatch).until,
      }))
      const read = await readExactly(reader, ranges, this.#maxBytes)
      for (const [index, input] of inputs.entries()) slices.set(input, read[index] as Slice)
    })
    const inputs = this.#input.merged.filter((input) => slices.has(input))
    const queues = inputs.map((input) => ({
      ...this.#precedenceOf(input.node),
      timestamps: timestampsOf(slices.get(input) as Slice, this.#precedenceOf(input.node)),
      isWhole: true,
      allowance: Number.POSITIVE_INFINITY,
    }))
    const records = this.#take(slices, { inputs, order: mergeByTime(queues, Number.POSITIVE_INFINITY) })
    const partitions = this.#input.statuses((input) => pinOf(input)?.caughtUp ?? false)
    const pinnedFor = this.#input.all.filter(pinOf).map((input) => {
      input.pinned = undefined
      const { topic, partition } = input.position
      return { source: input.node.source.name, topic, partition }
    })
    return { time, isRegular, ...records, partitions, pinnedFor }
  }

  #precedenceOf(node: SourceNode): Precedence {
    return this.#input.precedence.get(node) as Precedence
  }

  /** Reads each partition by itself, up to its share of the budget. */
  async #readEach(budget: ReadBudget): Promise<Map<InputPartition, Slice>> {
    const planned = [...budget.keys()]
    const bytesEach = Math.ceil(this.#maxBytes / new Set(planned.map(({ node }) => node)).size)
    const slices = new Map<InputPartition, Slice>()
    await this.#input.eachSource(async (reader, _all, node) => {
      const inputs = planned.filter((input) => input.node === node)
      if (inputs.length === 0) return
      const requests = inputs.map((input) => ({
        position: input.position,
        until: input.readable,
        maxRecords: budget.get(input) ?? 0,
      }))
      const read = await reader.read(requests, bytesEach)
      for (const [index, input] of inputs.entries()) slices.set(input, read[index] as Slice)
    })
    return new Map(planned.map((input) => [input, slices.get(input) as Slice]))
  }

  /**
   * Makes the slices into the parts of a batch, and moves their partitions on. Merged sources come first, and then the
   * rest by source and partition. That order does not depend on the read, so a repeated batch has the same.
   */
  #take(
    slices: ReadonlyMap<InputPartition, Slice>,
    merged?: { inputs: readonly InputPartition[]; order: RecordOrder },
  ): Records {
    const parts = new Map<InputPartition, BatchPart>()
    for (const [input, slice] of slices) {
      const { topic, partition, offset: from } = input.position
      if (slice.next.offset <= from) continue
      const range = { source: input.node.source.name, topic, partition, from, until: slice.next.offset }
      parts.set(input, { node: input.node, range, slice })
      this.#input.advance(input, slice)
    }
    const everyInput = new Set([...this.#input.merged, ...[...this.#input.bySource.values()].flat()])
    const moved = [...everyInput].filter((input) => parts.has(input))
    const inOrder = moved.map((input) => parts.get(input) as BatchPart)
    if (!merged || merged.order.parts.length === 0) return { parts: inOrder }
    const indexOf = new Map(moved.map((input, index) => [input, index]))
    const indexes = merged.inputs.map((input) => indexOf.get(input) as number)
    const isMerged = new Set(indexes)
    const others = [...moved.keys()].filter((index) => !isMerged.has(index))
    const order = {
      parts: merged.order.parts.map((queue) => indexes[queue] as number).concat(others),
      lengths: merged.order.lengths.concat(others.map((index) => inOrder[index]?.slice.records as number)),
    }
    return { parts: inOrder, order }
  }
}
