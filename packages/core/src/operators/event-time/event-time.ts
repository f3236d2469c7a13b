import type { Operator } from '../../graph/operator.ts'
import { type Partition, partitionKey } from '../../offsets.ts'
import { checkDuration, checkFunction, checkOptions } from '../../options/checks.ts'
import type { Duration } from '../../options/duration.ts'
import type { BatchPart } from '../../processing/batch.ts'
import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/table-spec.ts'
import { millisecondsOf, type Time } from './times.ts'

export interface EventTimeOptions<T> {
  /** When the item happened. */
  time(item: T): Time
  /** How far out of order items may be within a partition. Default `'0s'`. */
  readonly maxDelay?: Duration
  /** A partition that is caught up and this long without items stops holding the watermark. Default `'1m'`. */
  readonly idleAfter?: Duration | false
  /** A time this far past the record's timestamp or the clock does not move the watermark. Default `'1m'`. */
  readonly maxFuture?: Duration
}

/** What is stored per partition. The cell with the key null has the pipeline's watermark as its `latest`. */
interface Progress {
  readonly latest: number
  readonly quietSince: number
}

/** One partition in one pass. */
interface Lane {
  readonly cell: Cell<Progress>
  readonly caughtUp: boolean
  /** The latest time after each item that counted, so that a failed record's can be taken back. */
  readonly latest: number[]
}

export function eventTime<T>(name: string, options: EventTimeOptions<T>): Operator<T, T> {
  const kind = 'eventTime'
  checkOptions('eventTime()', options, ['time', 'maxDelay', 'idleAfter', 'maxFuture'])
  checkFunction('time', options.time)
  const { maxDelay = '0s', idleAfter = '1m', maxFuture = '1m' } = options
  const delayMs = checkDuration('maxDelay', maxDelay, { allowZero: true })
  const idleMs = idleAfter === false ? Number.POSITIVE_INFINITY : checkDuration('idleAfter', idleAfter)
  const futureMs = checkDuration('maxFuture', maxFuture, { allowZero: true })
  const spec = new TableSpec<Progress>({ name, kind })

  return {
    kind,
    tables: [spec],
    eventTime: 'assigns',
    start({ pass, state, timeline, records, label, emit, lanes }) {
      const table = state.table(spec)
      const pipelineCell = table.cell(null)
      const keyOf = (source: string, { topic, partition }: Partition): string =>
        partitionKey({ source, topic, partition })
      const laneOf = new Map(
        lanes().map(({ node, topic, partition, caughtUp }): [string, Lane] => [
          keyOf(node.source.name, { topic, partition }),
          { cell: table.cell([node.source.name, topic, partition]), caughtUp, latest: [] },
        ]),
      )
      const latestOf = ({ cell, latest }: Lane): number =>
        latest.at(-1) ?? cell.value?.latest ?? Number.NEGATIVE_INFINITY
      const pushedTo: Lane[] = []
      const origins = pass.trackOrigins((count) => {
        for (const lane of pushedTo.splice(count)) lane.latest.pop()
      })
      let current: { part: BatchPart; lane: Lane } | undefined

      const isCredible = (time: number): boolean => {
        const timestamp = records.timestampOf(pass.origin)
        return time <= futureMs + (timestamp < 0 ? pass.time : Math.min(timestamp, pass.time))
      }
      const store = (cell: Cell<Progress>, value: Progress): void => {
        table.edit(cell, pass)
        cell.value = value
      }

      return {
        async prepare() {
          await table.load()
          timeline.previous = Math.max(
            timeline.previous,
            pipelineCell.value?.latest ?? Number.NEGATIVE_INFINITY,
          )
        },
        push(item) {
          pass.at = label
          const time = millisecondsOf(options.time(item))
          const part = records.partOf(pass.origin)
          if (current?.part !== part)
            current = { part, lane: laneOf.get(keyOf(part.range.source, part.range)) as Lane }
          const { lane } = current
          const before = latestOf(lane)
          lane.latest.push(time > before && isCredible(time) ? time : before)
          pushedTo.push(lane)
          origins.push(pass.origin)
          pass.eventTime = time
          // The partition's own progress decides, so the result does not depend on how batches were cut.
          pass.watermark = Math.max(timeline.previous, before - delayMs)
          emit(item)
        },
        async finish() {
          for (const lane of laneOf.values()) {
            const { cell, caughtUp } = lane
            if (lane.latest.length > 0 || !cell.value)
              store(cell, { latest: latestOf(lane), quietSince: pass.time })
            const { latest, quietSince } = cell.value as Progress
            const idleAt = caughtUp ? quietSince + idleMs : Number.POSITIVE_INFINITY
            timeline.report({ watermark: latest - delayMs, quietSince, idleAt })
          }
        },
        conclude: () => store(pipelineCell, { latest: timeline.watermark, quietSince: 0 }),
      }
    },
  }
}
