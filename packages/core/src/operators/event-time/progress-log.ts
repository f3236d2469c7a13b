import type { StepContext } from '../../graph/step.ts'
import { momentOf, tickOf } from '../../pass/moments.ts'
import type { ClockLog } from '../../pass/timeline.ts'
import { partitionKey } from '../../shared/offsets.ts'
import { latestOf, type ProgressLimits, type TimedPartition } from './progress.ts'

type Context = Pick<StepContext<never>, 'pass' | 'timeline' | 'records' | 'isBatched'>

/**
 * Records how the latest event time of each partition moves during a pass, so that the timeline can tell at which tick
 * the watermark rose. The moves of a bad record are taken back.
 */
export class ProgressLog {
  readonly #context: Context
  readonly #partitions: readonly TimedPartition[]
  readonly #limits: ProgressLimits
  // One entry for each move, in parallel lists of numbers: an object for each record would be too slow.
  readonly #ticks: number[] = []
  readonly #indexes: number[] = []
  readonly #latest: number[] = []
  readonly #before: number[] = []
  readonly #origins: number[]

  constructor(context: Context, partitions: readonly TimedPartition[], limits: ProgressLimits) {
    this.#context = context
    this.#partitions = partitions
    this.#limits = limits
    this.#origins = context.pass.trackOrigins((count) => {
      while (this.#ticks.length > count) {
        const partition = partitions[this.#indexes.pop() as number] as TimedPartition
        partition.latest = this.#before.pop() as number
        this.#ticks.pop()
        this.#latest.pop()
      }
    })
  }

  move(partition: TimedPartition, latest: number): void {
    if (latest === partition.latest) return
    const { pass, timeline } = this.#context
    const { origin, moment } = pass
    const last = this.#origins.length - 1
    // If no step needs ticks, the last entry is overwritten. It is kept only to be undone if its record fails.
    if (last >= 0 && !timeline.needsTicks && !pass.isIsolating && this.#origins[last] !== origin) {
      this.#origins[last] = origin
      this.#indexes[last] = partition.index
      this.#before[last] = partition.latest
      partition.latest = latest
      return
    }
    this.#origins.push(origin)
    this.#ticks.push(tickOf(moment))
    this.#indexes.push(partition.index)
    this.#latest.push(latest)
    this.#before.push(partition.latest)
    partition.latest = latest
  }

  /** Gives the timeline its view of the moves. Call it once the stored progress is loaded. */
  start(): ClockLog {
    const { delayMs } = this.#limits
    const quiet = this.#quietPartitions()
    let taken = 0
    const nextMove = (): number =>
      taken < this.#ticks.length ? (this.#ticks[taken] as number) : Number.POSITIVE_INFINITY
    const nextQuiet = (): number => (quiet.length > 0 ? (quiet[0]?.tick as number) : Number.POSITIVE_INFINITY)
    return {
      watermarks: this.#partitions.map((partition) => latestOf(partition) - delayMs),
      nextTick: () => Math.min(nextMove(), nextQuiet()),
      takeNext: (set) => {
        if (nextMove() <= nextQuiet())
          return set(this.#indexes[taken] as number, (this.#latest[taken++] as number) - delayMs)
        const { partition } = quiet.shift() as (typeof quiet)[number]
        if (Number.isNaN(partition.latest)) set(partition.index, Number.POSITIVE_INFINITY)
      },
    }
  }

  /**
   * The partitions that have been quiet for `idleAfter`, earliest tick first. Each becomes idle at the tick after its
   * last record in the batch, unless one of its records has given an item by then.
   */
  #quietPartitions(): { readonly tick: number; readonly partition: TimedPartition }[] {
    const { pass, records, isBatched } = this.#context
    const quiet = this.#partitions.filter(
      ({ status, cell }) =>
        status.caughtUp && cell.value && cell.value.quietSince + this.#limits.idleMs <= pass.time,
    )
    // If items come only at the end of the batch, no earlier tick can tell whether a partition has any.
    if (quiet.length === 0 || isBatched) return []
    const lastOrigins = new Map(
      [...records.lastOrigins()].map(([range, origin]) => [partitionKey(range), origin]),
    )
    const tickFor = ({ status }: TimedPartition): number =>
      tickOf(
        momentOf(
          Math.max(0, lastOrigins.get(partitionKey({ ...status, source: status.node.source.name })) ?? 0),
        ),
      )
    return quiet.map((partition) => ({ tick: tickFor(partition), partition })).sort((a, b) => a.tick - b.tick)
  }
}
