import type { Operator } from '../../graph/operator.ts'
import type { Step, StepContext } from '../../graph/step.ts'
import type { BatchPart } from '../../pass/input-batch.ts'
import type { Duration } from '../../shared/duration.ts'
import { partitionKey } from '../../shared/offsets.ts'
import { checkDuration, checkFunction, checkOptions } from '../../shared/option-checks.ts'
import { TableSpec } from '../../state/common/table-spec.ts'
import { groupClock } from './group-clock.ts'
import {
  type ClockKeeper,
  latestOf,
  type Progress,
  type ProgressLimits,
  singleWorkerClock,
  type TimedPartition,
} from './progress.ts'
import { ProgressLog } from './progress-log.ts'
import { millisecondsOf, type Time } from './times.ts'

/** The options of `eventTime()`. */
export interface EventTimeOptions<T> {
  /** When the item happened. */
  time(item: T): Time
  /** How far out of order items may be within a partition before they are late. Default `'0s'`. */
  readonly maxDelay?: Duration
  /** A partition that is caught up and this long without items stops holding the watermark. Default `'1m'`. */
  readonly idleAfter?: Duration | false
  /** A time this far past the record's timestamp or the clock does not move the watermark. Default `'1m'`. */
  readonly maxFuture?: Duration
}

export function eventTime<T>(name: string, options: EventTimeOptions<T>): Operator<T, T> {
  const kind = 'eventTime'
  checkOptions('eventTime()', options, ['time', 'maxDelay', 'idleAfter', 'maxFuture'])
  checkFunction('time', options.time)
  const { maxDelay = '0s', idleAfter = '1m', maxFuture = '1m' } = options
  const limits: ProgressLimits = {
    delayMs: checkDuration('maxDelay', maxDelay, { allowZero: true }),
    idleMs: idleAfter === false ? Number.POSITIVE_INFINITY : checkDuration('idleAfter', idleAfter),
  }
  const futureMs = checkDuration('maxFuture', maxFuture, { allowZero: true })
  const spec = new TableSpec<Progress>({ name, kind }, {}, { layout: 'rows' })

  const start = (context: StepContext<T>, keepClock: ClockKeeper): Step<T> => {
    const { pass, records, label, emit } = context
    const table = context.state.table(spec)
    const partitionOf = new Map(
      context.partitions().map((status, index): [string, TimedPartition] => {
        const { node, topic, partition } = status
        const source = node.source.name
        const cell = table.cell([source, topic, partition])
        return [
          partitionKey({ source, topic, partition }),
          { index, status, cell, latest: Number.NaN, floor: Number.NEGATIVE_INFINITY, items: 0 },
        ]
      }),
    )
    const partitions = [...partitionOf.values()]
    const progress = new ProgressLog(context, partitions, limits)
    const clock = keepClock(context, table, partitions, limits, progress)
    const partitionOfPart = new Map<BatchPart, { part: BatchPart; partition: TimedPartition }>()
    let current: { part: BatchPart; partition: TimedPartition } | undefined

    // A dead letter that is replayed says nothing of how far its partition has come, or whether it is idle.
    const movesTime = context.batch.letters === undefined
    const isCredible = (time: number, partition: TimedPartition): boolean => {
      const timestamp = pass.record ? pass.record.timestamp() : records.timestampOf(pass.origin)
      if (time <= futureMs + (timestamp < 0 ? pass.time : Math.min(timestamp, pass.time))) return true
      const cause = time <= futureMs + pass.time ? 'record-timestamps' : 'event-times'
      partition.untrusted = { items: (partition.untrusted?.items ?? 0) + 1, cause }
      return false
    }

    return {
      ...clock,
      async finish() {
        for (const { items, untrusted } of partitions)
          if (untrusted?.items === items) context.noteUntrusted(untrusted)
        await clock.finish()
      },
      push(item) {
        pass.at = label
        const time = millisecondsOf(options.time(item))
        const part = records.partOf(pass.origin)
        if (current?.part !== part) {
          current = partitionOfPart.get(part) ?? {
            part,
            partition: partitionOf.get(partitionKey(part.range)) as TimedPartition,
          }
          partitionOfPart.set(part, current)
        }
        const { partition } = current
        partition.items++
        pass.eventTime = time
        pass.watermark = Math.max(partition.floor, context.timeline.previous)
        if (movesTime) {
          const before = latestOf(partition)
          // Lateness is judged by the item's own partition, so that it does not depend on how far others are read.
          pass.watermark = Math.max(pass.watermark, before - limits.delayMs)
          progress.move(partition, time > before && isCredible(time, partition) ? time : before)
        }
        emit(item)
      },
    }
  }

  const operator = { kind, tables: [spec], eventTime: 'assigns', keepsKeys: true, needsOrder: true } as const
  return {
    ...operator,
    start: (context) => start(context, singleWorkerClock),
    inGroup: (share, sources) => ({
      ...operator,
      start: (context) => start(context, groupClock(share, sources)),
    }),
  }
}
