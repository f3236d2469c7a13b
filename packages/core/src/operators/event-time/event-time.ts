import type { Operator, Step, StepContext } from '../../graph/operator.ts'
import { partitionKey } from '../../offsets.ts'
import { checkDuration, checkFunction, checkOptions } from '../../options/checks.ts'
import type { Duration } from '../../options/duration.ts'
import type { BatchPart } from '../../processing/batch.ts'
import { TableSpec } from '../../state/table-spec.ts'
import { groupClock } from './group-clock.ts'
import { type ClockKeeper, type Lane, latestOf, type Patience, type Progress, soleClock } from './progress.ts'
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
  const patience: Patience = {
    delayMs: checkDuration('maxDelay', maxDelay, { allowZero: true }),
    idleMs: idleAfter === false ? Number.POSITIVE_INFINITY : checkDuration('idleAfter', idleAfter),
  }
  const futureMs = checkDuration('maxFuture', maxFuture, { allowZero: true })
  const spec = new TableSpec<Progress>({ name, kind })

  const start = (context: StepContext<T>, keepClock: ClockKeeper): Step<T> => {
    const { pass, records, label, emit } = context
    const table = context.state.table(spec)
    const laneOf = new Map(
      context.lanes().map((status): [string, Lane] => {
        const { node, topic, partition } = status
        const source = node.source.name
        const cell = table.cell([source, topic, partition])
        return [
          partitionKey({ source, topic, partition }),
          { status, cell, latest: Number.NaN, floor: Number.NEGATIVE_INFINITY },
        ]
      }),
    )
    // Only the current record can fail, so only its effect is kept to be taken back.
    const beforeRecord = { latest: Number.NaN }
    const origins = pass.trackOrigins(() => {
      if (current) current.lane.latest = beforeRecord.latest
    })
    let current: { part: BatchPart; lane: Lane } | undefined

    // A dead letter that is replayed says nothing of how far its partition has come, or whether it is idle.
    const movesTime = context.batch.letters === undefined
    const isCredible = (time: number): boolean => {
      const timestamp = pass.record ? pass.record.timestamp() : records.timestampOf(pass.origin)
      return time <= futureMs + (timestamp < 0 ? pass.time : Math.min(timestamp, pass.time))
    }

    return {
      ...keepClock(context, table, [...laneOf.values()], patience),
      push(item) {
        pass.at = label
        const time = millisecondsOf(options.time(item))
        const part = records.partOf(pass.origin)
        if (current?.part !== part) current = { part, lane: laneOf.get(partitionKey(part.range)) as Lane }
        const { lane } = current
        const before = latestOf(lane)
        if (origins[0] !== pass.origin) {
          origins[0] = pass.origin
          beforeRecord.latest = lane.latest
        }
        if (movesTime) lane.latest = time > before && isCredible(time) ? time : before
        pass.eventTime = time
        // The partition's own progress decides, so the result does not depend on how batches were cut.
        pass.watermark = Math.max(lane.floor, context.timeline.previous, before - patience.delayMs)
        emit(item)
      },
    }
  }

  const operator = { kind, tables: [spec], eventTime: 'assigns', keepsKeys: true } as const
  return {
    ...operator,
    start: (context) => start(context, soleClock),
    inGroup: (share, sources) => ({
      ...operator,
      start: (context) => start(context, groupClock(share, sources)),
    }),
  }
}
