import type { Step, StepContext } from '../../graph/step.ts'
import type { PartitionStatus } from '../../pass/input-batch.ts'
import type { ClockLog, PartitionClock } from '../../pass/timeline.ts'
import type { UntrustedTimes } from '../../ports/commit.ts'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'

/** What is stored per partition. The cell with the key null has a single worker's watermark as its `latest`. */
export interface Progress {
  readonly latest: number
  readonly quietSince: number
  /** In a group: the watermark that has been passed on for this partition. */
  readonly floor?: number
  /** In a group: its worker has found it idle. */
  readonly idle?: boolean
}

/** One partition in one pass. */
export interface TimedPartition {
  /** Its place among the step's partitions. */
  readonly index: number
  readonly status: PartitionStatus
  readonly cell: Cell<Progress>
  /** Its latest time, and NaN until it has had an item in this pass. As a plain number, it is set in place. */
  latest: number
  /** Its items' watermark is at least this. */
  floor: number
  items: number
  /** Those of its items that were too far in the future to move it. */
  untrusted?: UntrustedTimes
}

export interface Patience {
  readonly delayMs: number
  readonly idleMs: number
}

export type ClockContext = Pick<StepContext<never>, 'pass' | 'state' | 'timeline' | 'label'>

/** The part of an `eventTime` step that turns the progress of partitions into a watermark. */
export type ClockKeeper = (
  context: ClockContext,
  table: StateTable<Progress>,
  partitions: readonly TimedPartition[],
  patience: Patience,
  log: { start(): ClockLog },
) => Required<Pick<Step<never>, 'prepare' | 'finish' | 'conclude'>>

export const latestOf = ({ cell, latest }: TimedPartition): number =>
  Number.isNaN(latest) ? (cell.value?.latest ?? Number.NEGATIVE_INFINITY) : latest

const highestFloor = (stored: readonly Progress[]): number =>
  Math.max(...stored.map(({ floor = Number.NEGATIVE_INFINITY }) => floor))

/**
 * How far windows may have closed before a partition was added, if one of `partitions` is new. A source that is added
 * comes with a step of its own, which has stored nothing yet, so the tables of all steps count.
 */
export async function floorForNew(
  { state }: ClockContext,
  partitions: readonly TimedPartition[],
): Promise<number> {
  if (partitions.every(({ cell }) => cell.value)) return Number.NEGATIVE_INFINITY
  const tables = await Promise.all(state.tablesOf<Progress>('eventTime').map((table) => table.committed()))
  return Math.max(
    ...tables.flatMap((rows) => [
      rows.get('null')?.latest ?? Number.NEGATIVE_INFINITY,
      highestFloor([...rows.values()]),
    ]),
  )
}

/** Windows may have closed up to the `highest` floor before a partition was added. */
export const floorOf = ({ cell }: TimedPartition, highest: number): number =>
  cell.value ? (cell.value.floor ?? Number.NEGATIVE_INFINITY) : highest

/** Stores how far the partition has come in this pass, and returns its clock. */
export function advance(
  { pass }: ClockContext,
  table: StateTable<Progress>,
  partition: TimedPartition,
  { delayMs, idleMs }: Patience,
): PartitionClock {
  const { cell, status } = partition
  if (!Number.isNaN(partition.latest) || !cell.value) {
    table.edit(cell, pass)
    const { floor } = partition
    cell.value = {
      latest: latestOf(partition),
      quietSince: pass.time,
      ...(Number.isFinite(floor) && { floor }),
    }
  }
  const { latest, quietSince } = cell.value
  const idleAt = status.caughtUp ? quietSince + idleMs : Number.POSITIVE_INFINITY
  return { watermark: latest - delayMs, quietSince, idleAt }
}

/** A single worker sees every partition, and stores one watermark. */
export const soleClock: ClockKeeper = (context, table, partitions, patience, log) => {
  const { pass, timeline } = context
  const pipelineCell = table.cell(null)
  return {
    async prepare() {
      await table.load()
      timeline.previous = Math.max(timeline.previous, pipelineCell.value?.latest ?? Number.NEGATIVE_INFINITY)
      // A group may have closed windows beyond that.
      const highest = await floorForNew(context, partitions)
      for (const partition of partitions) partition.floor = floorOf(partition, highest)
      timeline.follow(log.start())
    },
    async finish() {
      for (const partition of partitions) timeline.report(advance(context, table, partition, patience))
    },
    conclude() {
      table.edit(pipelineCell, pass)
      pipelineCell.value = { latest: timeline.watermark, quietSince: 0 }
    },
  }
}
