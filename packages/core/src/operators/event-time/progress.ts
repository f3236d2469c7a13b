import type { Step, StepContext } from '../../graph/step.ts'
import type { PartitionStatus } from '../../pass/input-batch.ts'
import type { ClockLog, PartitionClock } from '../../pass/timeline.ts'
import type { UntrustedTimes } from '../../ports/commit.ts'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'

/** What is stored for each partition. A single worker also stores its watermark, as `latest` under the key null. */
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
  /** Its latest event time, or NaN until it has had an item in this pass. It is stored in `cell` at the end. */
  latest: number
  /** Its items' watermark is at least this. */
  floor: number
  items: number
  /** Those of its items that were too far in the future to move it. */
  untrusted?: UntrustedTimes
}

export interface ProgressLimits {
  readonly delayMs: number
  readonly idleMs: number
}

export type ClockContext = Pick<StepContext<never>, 'pass' | 'state' | 'timeline' | 'label'>

/** The part of an `eventTime` step that turns the progress of partitions into a watermark. */
export type ClockKeeper = (
  context: ClockContext,
  table: StateTable<Progress>,
  partitions: readonly TimedPartition[],
  limits: ProgressLimits,
  log: { start(): ClockLog },
) => Required<Pick<Step<never>, 'prepare' | 'finish' | 'conclude'>>

export const latestOf = ({ cell, latest }: TimedPartition): number =>
  Number.isNaN(latest) ? (cell.value?.latest ?? Number.NEGATIVE_INFINITY) : latest

const highestFloor = (stored: readonly Progress[]): number =>
  Math.max(...stored.map(({ floor = Number.NEGATIVE_INFINITY }) => floor))

/**
 * If one of `partitions` is new, gives the event time up to which windows may have closed without it. The tables of all
 * `eventTime` steps are read, because a newly added source comes with a new step, which has stored nothing yet.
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

/** A partition's stored floor. A new partition starts at `highest`, since windows may have closed up to there. */
export const floorOf = ({ cell }: TimedPartition, highest: number): number =>
  cell.value ? (cell.value.floor ?? Number.NEGATIVE_INFINITY) : highest

/** Stores how far the partition has come in this pass, and returns its clock. */
export function advance(
  { pass }: ClockContext,
  table: StateTable<Progress>,
  partition: TimedPartition,
  { delayMs, idleMs }: ProgressLimits,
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
export const singleWorkerClock: ClockKeeper = (context, table, partitions, limits, log) => {
  const { pass, timeline } = context
  const pipelineCell = table.cell(null)
  return {
    async prepare() {
      await table.load()
      timeline.previous = Math.max(timeline.previous, pipelineCell.value?.latest ?? Number.NEGATIVE_INFINITY)
      // If a group ran the pipeline before, it may have closed windows beyond the stored watermark.
      const highest = await floorForNew(context, partitions)
      for (const partition of partitions) partition.floor = floorOf(partition, highest)
      timeline.follow(log.start())
    },
    async finish() {
      for (const partition of partitions) timeline.report(advance(context, table, partition, limits))
    },
    conclude() {
      table.edit(pipelineCell, pass)
      pipelineCell.value = { latest: timeline.watermark, quietSince: 0 }
    },
  }
}
