import { LINES_PER_MESSAGE } from '../../distribution/shuffle-output.ts'
import type { SourceNode } from '../../pass/input-batch.ts'
import type { Clock } from '../../ports/clock.ts'
import type { SourcePosition } from '../../shared/offsets.ts'
import type { VitalsTracker } from '../health/vitals-tracker.ts'
import type { BatchSizer } from './batch-sizer.ts'
import type { InputPartition, InputPartitions } from './input-partitions.ts'
import { planBatch } from './plan-batch.ts'
import { type TableGate, tableGates } from './table-gate.ts'

/** The most records to read from each partition that takes part in the next batch. */
export type ReadBudget = ReadonlyMap<InputPartition, number>

/** Where a drain ends, by partition. It outlives attempts. */
export interface DrainTarget {
  /** A partition's end is noted the first time that it is looked up. */
  readonly ends: Map<string, bigint>
  /** The ends that a worker of a group waits for the others to reach. */
  group?: ReadonlyMap<string, bigint>
}

export interface PlannerParts {
  readonly input: InputPartitions
  readonly clock: Clock
  readonly sizer: BatchSizer
  readonly drain: DrainTarget | undefined
  readonly vitals: Pick<VitalsTracker, 'sawEnds'>
  /** How far all workers have committed. */
  readonly storedPositions: () => Promise<readonly SourcePosition[]>
}

/** Messages in one shard of the shuffle, past which its worker reads no input until it has caught up. */
const MAX_SHUFFLE_BACKLOG = 200n

/** Finds out how far each partition can be read, and shares the size of the next batch among them. */
export class Planner {
  readonly #parts: PlannerParts
  readonly #gates: ReadonlyMap<SourceNode, TableGate>

  constructor(parts: PlannerParts) {
    const { input, storedPositions } = parts
    this.#parts = parts
    this.#gates = tableGates(input.precedence, {
      claimed: input.claimed,
      ownKeys: new Set(input.all.map(({ key }) => key)),
      readers: input.readers,
      storedPositions,
    })
  }

  async plan(): Promise<ReadBudget> {
    await this.lookUpEnds()
    await this.#passGates()
    const { input, clock, sizer, vitals } = this.#parts
    const { all } = input
    vitals.sawEnds(all)
    const now = clock.elapsed()
    const isCongested = all.some(
      ({ node, end, position }) => node.isShuffle && end - position.offset > MAX_SHUFFLE_BACKLOG,
    )
    const backlogs = all.map(({ node, position: { offset }, readable: end, rate }) => ({
      from: offset,
      until: node.isShuffle ? offset + (end - offset) * BigInt(LINES_PER_MESSAGE) : end,
      allowance: isCongested && !node.isShuffle ? 0 : (rate?.allowance(now) ?? Number.POSITIVE_INFINITY),
    }))
    const shares = planBatch(backlogs, sizer.records)
    return new Map(all.flatMap((each, index) => (shares[index] ? [[each, shares[index]] as const] : [])))
  }

  async lookUpEnds(): Promise<void> {
    const { input, drain } = this.#parts
    // The table of a join is asked last. Its end then covers every change that was written before any item in view.
    const tables = new Set([...input.precedence.values()].flatMap(({ tables }) => tables))
    for (const isTable of [false, true]) {
      await input.eachSource(async (reader, inputs, node) => {
        if (tables.has(node) !== isTable) return
        const ends = await reader.ends(inputs.map(({ position }) => position))
        for (const [index, each] of inputs.entries()) each.end = each.sourceEnd = ends[index] as bigint
      })
    }
    if (!drain) return
    for (const each of input.all) {
      // What comes through the shuffle stems from the input, so it is read however late it arrives.
      if (!each.node.isShuffle) each.end = drain.ends.get(each.key) ?? each.end
      drain.ends.set(each.key, each.end)
    }
  }

  async #passGates(): Promise<void> {
    const { input, drain } = this.#parts
    for (const [node, inputs] of input.bySource) {
      const open = await this.#gates.get(node)?.admit(new Map(inputs.map(({ key, end }) => [key, end])))
      for (const each of inputs)
        each.readable = open ? (open.get(each.key) ?? each.position.offset) : each.end
    }
    if (input.all.every(({ readable, end }) => readable >= end)) return
    // Workers that wait for each other's tables must read their own past the end of a drain, or none would go on.
    for (const each of input.all) {
      if (!input.precedence.get(each.node)?.isTable) continue
      each.end = each.sourceEnd
      if (!this.#gates.has(each.node)) each.readable = each.end
      drain?.ends.set(each.key, each.end)
    }
  }
}
