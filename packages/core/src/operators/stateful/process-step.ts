// `process()` at work in one pass: it calls the user's `onItem` and `onTimer`.
//
// The problem: timers must survive a crash, be found without a scan, and fire in order, while the user's functions may
// set and delete them at any time, even from a timer.
//
// A key has up to three cells: its state, its wall timers and its event timers. A cell of timers has their times in
// order, and is due at the first. Event timers fire between records, as timed-step.ts arranges. Wall timers fire at the
// end of the batch. An event timer that is set behind the watermark is due at that watermark instead, so that its
// output is judged by that watermark even if it fires in a later batch.
//
// The invariant: a timer is removed in the same commit that holds the effects of its call, so it takes effect once.

import type { StepContext } from '../../graph/step.ts'
import { BATCH_END } from '../../pass/moments.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'
import { DueQueue } from '../event-time/due-queue.ts'
import { FIRINGS_PER_CELL, TimedStep } from '../event-time/timed-step.ts'
import { millisecondsOf, type Time } from '../event-time/times.ts'
import { statefulStep } from '../keyed-step.ts'
import { checkPair, type Pair } from '../pairs.ts'
import { refusePromise } from '../stateless.ts'
import type { ProcessContext, ProcessOptions, Specs, TimerClock } from './process.ts'

type Timers = Cell<number[]>

export class ProcessStep<K, V, State, Out> {
  readonly push: (pair: Pair<K, V>) => void
  readonly flush: () => Promise<void>
  readonly #context: StepContext<Out>
  readonly #options: ProcessOptions<K, V, State, Out>
  readonly #states: StateTable<State>
  readonly #timers: ReadonlyMap<TimerClock, StateTable<number[]>>
  readonly #tables: readonly StateTable<unknown>[]
  /** Undefined on a stream without event times. */
  readonly #timed: TimedStep<Pair<K, V>, Cell<unknown>[], number[]> | undefined
  /** Set while wall timers fire. */
  #wall: { readonly queue: DueQueue<number[]>; time: number } | undefined
  /** The watermark as of the current call. An event timer that the call sets for an earlier time is due at this one. */
  #firedUntil = Number.NEGATIVE_INFINITY

  constructor(
    context: StepContext<Out>,
    options: ProcessOptions<K, V, State, Out>,
    specs: Specs<State>,
    clocks: readonly TimerClock[],
    timed: boolean,
  ) {
    this.#context = context
    this.#options = options
    this.#states = context.state.table(specs.state)
    this.#timers = new Map(clocks.map((clock) => [clock, context.state.table(specs[clock])]))
    this.#tables = [this.#states, ...this.#timers.values()]
    const locate = (pair: Pair<K, V>): Cell<unknown>[] => this.#cellsOf(checkPair(pair)[0])
    const apply = ([state]: Cell<unknown>[], [key, value]: Pair<K, V>): void => {
      this.#states.touch(state as Cell<State>, context.pass)
      this.#firedUntil = this.#timed?.firedUpTo ?? Number.NaN
      this.#call(key, this.#firedUntil, (keyed) => options.onItem(value, keyed))
    }
    if (timed) {
      this.#timed = new TimedStep(context, {
        tables: this.#tables,
        dueTable: this.#timers.get('event'),
        isEager: false,
        locate,
        apply,
        dueCellsOf: (cells) => cells.slice(2) as Timers[],
        prefetch: (cell) => void this.#cellsOf(cell.key),
        fire: (cell) => this.#fireEventTimer(cell),
      })
    }
    const step = this.#timed ?? statefulStep(context, this.#tables, locate, apply)
    this.push = step.push
    this.flush = step.flush
  }

  readonly finish = async (): Promise<void> => {
    await this.#fireWallTimers()
    await this.#timed?.fireAtEnd()
    await this.#states.expire(this.#context.pass)
  }

  /** A key's cells, in this order: its state, its wall timers and its event timers. */
  #cellsOf(key: unknown): Cell<unknown>[] {
    return this.#tables.map((table) => table.cell(key))
  }

  #fireEventTimer(cell: Timers): void {
    const timed = this.#timed as TimedStep<Pair<K, V>, Cell<unknown>[], number[]>
    this.#firedUntil = Math.min(timed.firedUpTo, cell.due as number)
    timed.stamp(cell.value?.[0] as number, this.#firedUntil)
    this.#fire('event', cell, timed.watermark)
  }

  async #fireWallTimers(): Promise<void> {
    const table = this.#timers.get('wall')
    if (!table) return
    const { pass, label } = this.#context
    const queue = new DueQueue(table)
    for (const cell of await queue.load(pass.time, 0)) this.#cellsOf(cell.key)
    for (const each of this.#tables) await each.load()

    const watermark = this.#timed?.firedUpTo ?? Number.NaN
    const fire = (cell: Timers): void => {
      this.#wall = { queue, time: cell.due as number }
      this.#firedUntil = watermark
      // What a wall timer emits is stamped with the watermark, the earliest time that is not late.
      this.#timed?.stamp(Number.isFinite(watermark) ? watermark : pass.time, watermark)
      this.#fire('wall', cell, watermark)
    }
    const until = Math.min(pass.time, queue.horizon)
    for (let left = FIRINGS_PER_CELL * table.dueLimit(0); left > 0 && queue.nextDue <= until; left--) {
      const cell = queue.take()
      pass.moment = BATCH_END
      pass.deriveOne(label, cell, fire, cell.keyText)
      if (pass.yielder.isDue()) await pass.yielder.yield()
    }
    this.#wall = undefined
    queue.close()
  }

  /** Fires the first timer of a cell. */
  #fire(clock: TimerClock, cell: Timers, watermark: number): void {
    const { pass } = this.#context
    const key = cell.copyOfKey<K>()
    const time = cell.value?.[0] as number
    this.#changeTimer(key, clock, time, false)
    const state = this.#states.cell(key)
    this.#states.edit(state, pass)
    if (this.#states.peek(state, pass) === undefined) this.#states.touch(state, pass)
    this.#call(key, watermark, (keyed) => this.#options.onTimer?.({ clock, time }, keyed))
  }

  /** Calls a user's function. Its items are emitted afterwards, so that it cannot catch a failure from downstream. */
  #call(key: K, watermark: number, call: (keyed: ProcessContext<K, State, Out>) => void): void {
    const { pass, emit } = this.#context
    const cell = this.#states.cell(key)
    const emitted: Out[] = []
    const keyed: ProcessContext<K, State, Out> = {
      key,
      state: cell.value,
      now: pass.time,
      eventTime: this.#timed ? pass.eventTime : Number.NaN,
      watermark,
      emit: (item) => void emitted.push(item),
      setTimer: (clock, time) => this.#changeTimer(key, clock, time, true),
      deleteTimer: (clock, time) => this.#changeTimer(key, clock, time, false),
    }
    refusePromise(call(keyed))
    cell.value = keyed.state
    // An emitted item may hold the state object. The state is copied, so that later records cannot change the item.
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
    const firstBefore = cell.value?.[0]
    const times = (cell.value ?? []).filter((other) => other !== time).concat(set ? [time] : [])
    const [first] = times.sort((a, b) => a - b)
    cell.value = first === undefined ? undefined : times
    if (first === firstBefore) return
    if (clock === 'event') {
      cell.due = first === undefined ? undefined : Math.max(first, this.#firedUntil)
      this.#timed?.schedule(cell)
    } else {
      cell.due = first
      // If a wall timer sets another for its own time or earlier, that one waits for the next batch.
      if (this.#wall && (first as number) > this.#wall.time) this.#wall.queue.schedule(cell)
    }
  }
}
