import { OncewardError } from '../../errors.ts'
import type { StepContext } from '../../graph/operator.ts'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'
import { reachedCells, stampResult } from '../event-time/closing.ts'
import { millisecondsOf, type Time } from '../event-time/times.ts'
import { checkPair, type Pair } from '../pairs.ts'
import { refusePromise } from '../stateless.ts'
import { statefulStep } from './keyed-step.ts'
import type { ProcessContext, ProcessOptions, Specs, TimerClock } from './process.ts'

/** A key's timers on one clock are one cell: their sorted times, due at the first. */
export class ProcessStep<K, V, State, Out> {
  readonly push: (pair: Pair<K, V>) => void
  readonly #context: StepContext<Out>
  readonly #options: ProcessOptions<K, V, State, Out>
  readonly #timed: boolean
  readonly #states: StateTable<State>
  readonly #timers: ReadonlyMap<TimerClock, StateTable<number[]>>
  readonly #finishItems: () => Promise<void>

  constructor(
    context: StepContext<Out>,
    options: ProcessOptions<K, V, State, Out>,
    specs: Specs<State>,
    clocks: readonly TimerClock[],
    timed: boolean,
  ) {
    this.#context = context
    this.#options = options
    this.#timed = timed
    this.#states = context.state.table(specs.state)
    this.#timers = new Map(clocks.map((clock) => [clock, context.state.table(specs[clock])]))
    const step = statefulStep(
      context,
      this.#tables,
      (pair: Pair<K, V>) => this.#cellsOf(checkPair(pair)[0]),
      (_cells, [key, value]) => {
        this.#states.touch(this.#states.cell(key), context.pass)
        this.#call(key, (keyed) => options.onItem(value, keyed))
      },
    )
    this.push = step.push
    this.#finishItems = step.finish
  }

  get #tables(): StateTable<unknown>[] {
    return [this.#states, ...this.#timers.values()]
  }

  #cellsOf(key: unknown): Cell<unknown>[] {
    return this.#tables.map((table) => table.cell(key))
  }

  async finish(): Promise<void> {
    await this.#finishItems()
    for (const [clock, table] of this.#timers) await this.#fire(clock, table)
    await this.#states.expire(this.#context.pass)
  }

  async #fire(clock: TimerClock, table: StateTable<number[]>): Promise<void> {
    const { pass, timeline, label } = this.#context
    const { cells, horizon } = await (clock === 'event'
      ? reachedCells(this.#context, table)
      : table.due(pass.time))
    for (const cell of cells) this.#cellsOf(cell.key)
    for (const each of this.#tables) await each.load()

    const timers = cells.flatMap((cell) =>
      (cell.value ?? []).filter((time) => time <= horizon).map((time) => ({ cell, time })),
    )
    timers.sort((a, b) => a.time - b.time)
    const fire = ({ cell, time }: { cell: Cell<number[]>; time: number }): void => {
      // An earlier call may have deleted it.
      if (!cell.value?.includes(time)) return
      const key = cell.copyOfKey<K>()
      this.#changeTimer(key, clock, time, false)
      const state = this.#states.cell(key)
      this.#states.edit(state, pass)
      if (this.#states.peek(state, pass) === undefined) this.#states.touch(state, pass)
      // What a wall timer emits is stamped with the watermark, the earliest time that is not late.
      const watermark = Number.isFinite(timeline.watermark) ? timeline.watermark : pass.time
      stampResult(this.#context, clock === 'event' ? time : watermark)
      this.#call(key, (keyed) => this.#options.onTimer?.({ clock, time }, keyed))
    }
    await pass.derive(label, timers, fire, ({ cell }) => cell.keyText)
  }

  /** Emits after the call, so that user code cannot catch what fails downstream. */
  #call(key: K, call: (keyed: ProcessContext<K, State, Out>) => void): void {
    const { pass, emit } = this.#context
    const cell = this.#states.cell(key)
    const emitted: Out[] = []
    const keyed: ProcessContext<K, State, Out> = {
      key,
      state: cell.value,
      now: pass.time,
      eventTime: this.#timed ? pass.eventTime : Number.NaN,
      emit: (item) => void emitted.push(item),
      setTimer: (clock, time) => this.#changeTimer(key, clock, time, true),
      deleteTimer: (clock, time) => this.#changeTimer(key, clock, time, false),
    }
    refusePromise(call(keyed))
    cell.value = keyed.state
    // An item may hold the state, and must not change with the key's next record.
    if (emitted.length > 0) cell.value = this.#states.copy(cell)
    for (const item of emitted) emit(item)
  }

  #changeTimer(key: K, clock: TimerClock, given: Time, set: boolean): void {
    const table = this.#timers.get(clock)
    if (!table) {
      throw new OncewardError('INVALID_PIPELINE', `This operator has no '${clock}' timers`, {
        remedy:
          "Timers need onTimer, and are on the clock 'wall' or 'event'. The latter needs eventTime() upstream.",
      })
    }
    const time = millisecondsOf(given)
    const cell = table.cell(key)
    table.edit(cell, this.#context.pass)
    const times = (cell.value ?? []).filter((other) => other !== time).concat(set ? [time] : [])
    cell.due = times.sort((a, b) => a - b)[0]
    cell.value = times.length > 0 ? times : undefined
  }
}
