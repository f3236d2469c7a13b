// `process()` at work in one pass: it calls the user's `onItem` and `onTimer`.
//
// The problem: timers must survive a crash, be found without a scan, and fire in order, while the user's functions may
// set and delete them at any time, even from a timer.
//
// A key has up to three cells: its state, its wall timers and its event timers. A cell of timers has a list of their
// times, and is due at the first. Event timers fire between records, as timed-step.ts arranges. Wall timers fire at the
// end of the batch. An event timer that is set behind the watermark is due at that watermark instead, so that its
// output is judged by that watermark even if it fires in a later batch.
//
// The invariant: a timer is removed in the same commit that holds the effects of its call, so it takes effect once.

import type { StepContext } from '../../graph/step.ts'
import { BATCH_END } from '../../pass/moments.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { Cell } from '../../state/cell.ts'
import type { List, ListCell, ListOrder } from '../../state/list-table.ts'
import { ListTable } from '../../state/list-table.ts'
import type { StateTable } from '../../state/state-table.ts'
import { DueQueue } from '../event-time/due-queue.ts'
import { FIRINGS_PER_CELL, TimedStep } from '../event-time/timed-step.ts'
import { millisecondsOf, type Time } from '../event-time/times.ts'
import type { Loading } from '../keyed-step.ts'
import { statefulStep } from '../keyed-step.ts'
import { checkPair, type Pair } from '../pairs.ts'
import { refusePromise } from '../stateless.ts'
import type { Call } from './collection-tables.ts'
import { CollectionTables } from './collection-tables.ts'
import { detached } from './detach.ts'
import type { ProcessContext, ProcessOptions, Specs, TimerClock } from './process.ts'

type Timers = ListCell<number>

/** One of the user's functions for items. */
export type Handler<K, State, Out> = (value: unknown, context: ProcessContext<K, State, Out>) => void

type Arrival<K, State, Out> = readonly [Pair<K, unknown>, Handler<K, State, Out>]

const TIMER_ORDER: ListOrder<number> = { sectionOf: () => 0, timeOf: (time) => time, byArrival: false }

export class ProcessStep<K, State, Out> {
  readonly push: (arrival: Arrival<K, State, Out>) => void
  readonly flush: () => Promise<void>
  readonly #context: StepContext<Out>
  readonly #options: Pick<ProcessOptions<K, never, State, Out>, 'onTimer'>
  readonly #states: StateTable<State>
  readonly #timers: ReadonlyMap<TimerClock, ListTable<number>>
  readonly #collections: CollectionTables
  readonly #tables: readonly Loading[]
  /** Undefined on a stream without event times. */
  readonly #timed: TimedStep<Arrival<K, State, Out>, Cell<State>, List<number>> | undefined
  /** Set while wall timers fire. */
  #wall: { readonly queue: DueQueue<List<number>>; time: number } | undefined
  /** The watermark as of the current call. An event timer that the call sets for an earlier time is due at this one. */
  #firedUntil = Number.NEGATIVE_INFINITY

  constructor(
    context: StepContext<Out>,
    options: Pick<ProcessOptions<K, never, State, Out>, 'onTimer'>,
    specs: Specs<State>,
    timed: boolean,
  ) {
    this.#context = context
    this.#options = options
    this.#states = context.state.table(specs.state)
    this.#timers = new Map(
      [...specs.timers].map(([clock, each]) => [clock, new ListTable(context, each, TIMER_ORDER)]),
    )
    this.#collections = new CollectionTables(context, specs.collections)
    this.#tables = [this.#states, ...this.#timers.values(), ...this.#collections.all]
    const locate = ([pair]: Arrival<K, State, Out>): Cell<State> => this.#want(checkPair(pair)[0])
    const apply = (cell: Cell<State>, [[key, value], handler]: Arrival<K, State, Out>): void => {
      this.#states.touch(cell, context.pass)
      this.#firedUntil = this.#timed?.firedUpTo ?? Number.NaN
      this.#call(key, cell, this.#firedUntil, (keyed) => handler(value, keyed))
    }
    if (timed) {
      const eventTimers = this.#timers.get('event')?.root
      this.#timed = new TimedStep(context, {
        tables: this.#tables,
        dueTable: eventTimers,
        isEager: false,
        locate,
        apply,
        dueCellsOf: ({ key }) => (eventTimers ? [eventTimers.cell(key)] : []),
        prefetch: (cell) => void this.#want(cell.key),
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
  }

  /** Asks for all that the key has, and returns the cell of its state. */
  #want(key: unknown): Cell<State> {
    const cell = this.#states.cell(key)
    for (const timers of this.#timers.values()) timers.cell(key)
    this.#collections.want(cell)
    return cell
  }

  #fireEventTimer(cell: Timers): void {
    const timed = this.#timed as TimedStep<Arrival<K, State, Out>, Cell<State>, List<number>>
    this.#firedUntil = Math.min(timed.firedUpTo, cell.due as number)
    timed.stamp(this.#timersOn('event').earliest(cell, 0), this.#firedUntil)
    this.#fire('event', cell, timed.watermark)
  }

  async #fireWallTimers(): Promise<void> {
    const table = this.#timers.get('wall')?.root
    if (!table) return
    const { pass, label } = this.#context
    const queue = new DueQueue(table)
    for (const cell of await queue.load(pass.time, 0)) this.#want(cell.key)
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
    const time = this.#timersOn(clock).earliest(cell, 0)
    this.#changeTimer(key, clock, time, false)
    const state = this.#states.cell(key)
    this.#states.edit(state, pass)
    if (this.#states.peek(state, pass) === undefined) this.#states.touch(state, pass)
    this.#call(key, state, watermark, (keyed) => this.#options.onTimer?.({ clock, time }, keyed))
  }

  /** Calls a user's function. Its items are emitted afterwards, so that it cannot catch a failure from downstream. */
  #call(
    key: K,
    cell: Cell<State>,
    watermark: number,
    call: (keyed: ProcessContext<K, State, Out>) => void,
  ): void {
    const { pass, emit } = this.#context
    const emitted: Out[] = []
    const during: Call = { cell, isOver: false }
    const keyed: ProcessContext<K, State, Out> = {
      key,
      state: cell.value,
      now: pass.time,
      eventTime: this.#timed ? pass.eventTime : Number.NaN,
      watermark,
      emit: (item) => void emitted.push(item),
      setTimer: (clock, time) => this.#changeTimer(key, clock, time, true),
      deleteTimer: (clock, time) => this.#changeTimer(key, clock, time, false),
      map: (declared) => this.#collections.map(declared, during),
      list: (declared) => this.#collections.list(declared, during),
    }
    try {
      refusePromise(call(keyed))
    } finally {
      during.isOver = true
    }
    cell.value = keyed.state
    for (const item of emitted.map((each) => detached(each, this.#states, cell))) emit(item)
  }

  #timersOn(clock: TimerClock): ListTable<number> {
    const timers = this.#timers.get(clock)
    if (timers) return timers
    throw new OncewardError('INVALID_PIPELINE', `This operator has no '${clock}' timers`, {
      remedy:
        "Timers need onTimer, and are on the clock 'wall' or 'event'. The latter needs eventTime() upstream.",
    })
  }

  #changeTimer(key: K, clock: TimerClock, given: Time, set: boolean): void {
    const timers = this.#timersOn(clock)
    const time = millisecondsOf(given)
    const cell = timers.root.cell(key)
    const firstBefore = timers.earliest(cell, 0)
    const same = timers.select(cell, [0], time, (other) => other === time)
    if (!set) timers.remove(cell, same)
    else if (same.length === 0) timers.add(cell, time)
    const first = timers.earliest(cell, 0)
    if (first === firstBefore) return
    const hasTimers = cell.value !== undefined
    if (clock === 'event') {
      cell.due = hasTimers ? Math.max(first, this.#firedUntil) : undefined
      this.#timed?.schedule(cell)
    } else {
      cell.due = hasTimers ? first : undefined
      // If a wall timer sets another for its own time or earlier, that one waits for the next batch.
      if (hasTimers && this.#wall && first > this.#wall.time) this.#wall.queue.schedule(cell)
    }
  }
}
