import type { StepContext } from '../../graph/operator.ts'
import { partitionKey } from '../../offsets.ts'
import { momentOf, tickOf } from '../../processing/moments.ts'
import type { ClockChange, ClockLog } from '../../processing/timeline.ts'
import { type Lane, latestOf, type Patience } from './progress.ts'

type Context = Pick<StepContext<never>, 'pass' | 'records' | 'isBatched'>

interface Move extends ClockChange {
  readonly lane: Lane
  /** The partition's `latest` before it. */
  readonly from: number
}

/** How one step's partitions move on in a pass, record by record. A bad record's moves are taken back. */
export class ProgressLog {
  readonly #context: Context
  readonly #lanes: readonly Lane[]
  readonly #patience: Patience
  readonly #moves: Move[] = []
  readonly #origins: number[]

  constructor(context: Context, lanes: readonly Lane[], patience: Patience) {
    this.#context = context
    this.#lanes = lanes
    this.#patience = patience
    this.#origins = context.pass.trackOrigins((count) => {
      for (const { lane, from } of this.#moves.splice(count).reverse()) lane.latest = from
    })
  }

  move(lane: Lane, latest: number): void {
    if (latest === lane.latest) return
    const { origin, moment } = this.#context.pass
    const watermark = latest - this.#patience.delayMs
    this.#moves.push({ tick: tickOf(moment), index: lane.index, watermark, lane, from: lane.latest })
    this.#origins.push(origin)
    lane.latest = latest
  }

  /** Call it once the stored progress is loaded. */
  start(): ClockLog {
    const quiet = this.#quietLanes()
    let taken = 0
    return {
      watermarks: this.#lanes.map((lane) => latestOf(lane) - this.#patience.delayMs),
      take: (untilTick) => {
        const changes: ClockChange[] = []
        for (let move = this.#moves[taken]; move && move.tick <= untilTick; move = this.#moves[++taken])
          changes.push(move)
        while (quiet[0] && quiet[0].tick <= untilTick) {
          const { tick, lane } = quiet.shift() as (typeof quiet)[number]
          if (Number.isNaN(lane.latest))
            changes.push({ tick, index: lane.index, watermark: Number.POSITIVE_INFINITY })
        }
        return changes
      },
    }
  }

  /** The partitions that are idle from a tick on, unless a record of theirs has given an item by then. Earliest first. */
  #quietLanes(): { readonly tick: number; readonly lane: Lane }[] {
    const { pass, records, isBatched } = this.#context
    const quiet = this.#lanes.filter(
      ({ status, cell }) =>
        status.caughtUp && cell.value && cell.value.quietSince + this.#patience.idleMs <= pass.time,
    )
    // Items that come at the end of the batch are not known by any tick.
    if (quiet.length === 0 || isBatched) return []
    const lastOrigins = new Map(
      [...records.lastOrigins()].map(([range, origin]) => [partitionKey(range), origin]),
    )
    const tickFor = ({ status }: Lane): number =>
      tickOf(
        momentOf(
          Math.max(0, lastOrigins.get(partitionKey({ ...status, source: status.node.source.name })) ?? 0),
        ),
      )
    return quiet.map((lane) => ({ tick: tickFor(lane), lane })).sort((a, b) => a.tick - b.tick)
  }
}
