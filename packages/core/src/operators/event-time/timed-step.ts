// The part that all operators on event time share. It interleaves their items with the windows and timers that the
// watermark makes due.
//
// The problem: one batch holds many records, and the watermark may move after each of them. If all items were applied
// first and windows were closed afterwards, the results would depend on where batches end.
//
// So the step defers its items, and takes them in the order of their moments (pass/moments.ts). Before each moment, it
// *fires* the cells whose due time the watermark had reached by then, and gives their results the moment of that tick.
// An operator for which this order makes no difference is *eager*, and its items are applied as they come.
//
// In a pass, the step is in one of two states:
//
// 1. Keeping up. It has fired every cell that is due by `firedUpTo`.
// 2. Behind. More is due than one batch may load or fire. The rest is left to the next batch, and the steps downstream
//    are held back to the same time. A key that has an item still fires its own due cells first.
//
// The invariant: the step does what it would do if every record were a batch of its own, and warns if being behind
// keeps it from that. Each result carries the watermark up to which this step had fired before. No later step has
// closed anything beyond that, so a result is late there exactly if its window has closed.

import type { StepContext } from '../../graph/step.ts'
import { FIRST_TICK, LAST_TICK, tickOf } from '../../pass/moments.ts'
import type { Ticks } from '../../pass/ticks.ts'
import type { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'
import type { Loading } from '../keyed-step.ts'
import { type StatefulInput, statefulStep } from '../keyed-step.ts'
import { DueQueue } from './due-queue.ts'

type Context = Pick<
  StepContext<never>,
  'pass' | 'timeline' | 'label' | 'batch' | 'isBatched' | 'upstream' | 'warn'
>

export interface TimedWork<T, Found, Value> {
  /** Every table that `locate` and `prefetch` take cells from. */
  readonly tables: readonly Loading[]
  /** The table whose cells fall due on event time. */
  readonly dueTable: StateTable<Value> | undefined
  /**
   * Items may be applied at once, without waiting for their turn among the firings. That is right only if the order of
   * an item's output and fired output does not matter, and no item can touch a cell that is due.
   */
  readonly isEager: boolean
  locate(item: T): Found
  apply(cells: Found, item: T): void
  /** Those of an item's cells that are in `dueTable`. */
  dueCellsOf(cells: Found): readonly Cell<Value>[]
  /** Does what is due at the cell's due time, and reschedules or deletes the cell. */
  fire(cell: Cell<Value>): void
  /** Asks for the other cells that `fire` needs. */
  prefetch?(cell: Cell<Value>): void
  /** Runs after the items of each moment. */
  readonly afterMoment?: (() => void) | undefined
  /** Runs after the items of the batch, before its last tick. */
  readonly afterItems?: (() => Promise<void>) | undefined
}

/** Timers may set further timers without end. So a batch fires at most this many times the cells that it may load. */
export const FIRINGS_PER_CELL = 5

/** A step that is behind may fire this many more cells, for the keys that have an item in the batch. */
const MAX_CATCH_UP = 1_000_000

export class TimedStep<T, Found, Value> {
  readonly push: (item: T) => void
  /** The watermark up to which this step has fired, as of the current moment. */
  firedUpTo = Number.NEGATIVE_INFINITY
  readonly #context: Context
  readonly #work: TimedWork<T, Found, Value>
  readonly #items: StatefulInput<T>
  readonly #queue: DueQueue<Value> | undefined
  /** The tick that the step has reached. Nothing can fire at an earlier one any more. */
  #tick = FIRST_TICK
  #itemCount = 0
  #firings = 0
  #catchUpFirings = 0
  /** More cells are due than this batch may load or fire. */
  #isBehind = false

  constructor(context: Context, work: TimedWork<T, Found, Value>) {
    this.#context = context
    this.#work = work
    context.timeline.needsTicks ||= !work.isEager
    this.#queue = work.dueTable && new DueQueue(work.dueTable)
    this.#items = work.isEager
      ? statefulStep(context, work.tables, work.locate, work.apply)
      : statefulStep(
          context,
          work.tables,
          (item: T) => this.#locate(item),
          (cells, item) => this.#apply(cells, item),
          {
            before: (moment) => this.#reach(moment),
            after: work.afterMoment,
          },
        )
    this.push = this.#items.push
  }

  /** The watermark after the current tick. */
  get watermark(): number {
    return this.#limitBefore(this.#tick + 1)
  }

  schedule(cell: Cell<Value>): void {
    this.#queue?.schedule(cell)
  }

  /**
   * Sets the event time and watermark of the next result. By default, the watermark is no later than the event time, so
   * the result is not late downstream, even if it was left over from an earlier batch.
   */
  stamp(eventTime: number, watermark = Math.min(this.firedUpTo, eventTime)): void {
    this.#context.pass.eventTime = eventTime
    this.#context.pass.watermark = watermark
  }

  readonly flush = async (): Promise<void> => {
    const { pass } = this.#context
    if (!this.#work.isEager) await this.#load()
    await this.#items.flush()
    if (pass.isIsolating) return
    if (pass.isEnding && this.#work.afterItems) {
      this.#rise(LAST_TICK)
      await this.#work.afterItems()
    }
    await this.#load()
    await this.#fireUntil(this.#ticks.until)
    if (pass.isEnding) await this.fireAtEnd()
  }

  /** Fires the cells that were scheduled after the last tick and are due already, and closes the queue. */
  async fireAtEnd(): Promise<void> {
    this.#tick = LAST_TICK + 2
    this.#rise(this.#tick)
    await this.#fireUntil(this.#tick)
    this.#queue?.close()
  }

  /** If a step upstream emits only at the end of the batch, the watermark must not move before that end. */
  get #ticks(): Ticks {
    const { timeline, isBatched } = this.#context
    return isBatched ? timeline.batchTicks : timeline.ticks
  }

  #locate(item: T): Found {
    this.#itemCount++
    return this.#work.locate(item)
  }

  async #load(): Promise<void> {
    const { pass, batch } = this.#context
    const queue = this.#queue
    const reached = Math.min(this.#ticks.latest, this.#context.timeline.heldFor(this.#context.upstream))
    if (pass.isIsolating || !queue?.lacks(reached)) return
    // Before the last flush, it is not known how far the watermark will go.
    const time = pass.isEnding ? reached : Number.POSITIVE_INFINITY
    for (const cell of await queue.load(time, Math.max(this.#itemCount, batch.records)))
      this.#work.prefetch?.(cell)
    for (const table of this.#work.tables) await table.load()
  }

  #reach(itemMoment: number): Promise<void> | undefined {
    const { isBatched, pass } = this.#context
    const moment = isBatched ? Math.min(itemMoment, LAST_TICK - 1) : itemMoment
    const enter = (): void => {
      this.#tick = Math.max(this.#tick, tickOf(moment))
      this.#rise(moment)
    }
    if (pass.isIsolating || this.#nextTick(moment - 1) === undefined) return void enter()
    return this.#fireUntil(moment - 1).then(enter)
  }

  /** Applies an item. If this step or one upstream is behind, the due cells of the item's own key fire first. */
  #apply(cells: Found, item: T): void {
    const { pass, label, timeline, upstream } = this.#context
    if (this.#isBehind || timeline.heldFor(upstream) < Number.POSITIVE_INFINITY) {
      const { origin, eventTime, watermark } = pass
      const isDue = ({ value, due }: Cell<Value>, time: number): boolean =>
        value !== undefined && (due as number) <= time
      for (const cell of this.#work.dueCellsOf(cells)) {
        while (isDue(cell, this.firedUpTo) && this.#catchUpFirings++ < MAX_CATCH_UP) this.#fire(cell)
        if (isDue(cell, Math.min(watermark, this.#ticks.before(pass.moment))) && !this.#context.isBatched) {
          this.#context.warn(
            `${label} has taken an item before a timer or window of its key that was due, since more is due than a batch takes on.`,
          )
        }
      }
      Object.assign(pass, { origin, eventTime, watermark, at: label })
    }
    this.#work.apply(cells, item)
  }

  async #fireUntil(lastTick: number): Promise<void> {
    const { pass } = this.#context
    for (let tick = this.#nextTick(lastTick); tick !== undefined; tick = this.#nextTick(lastTick)) {
      pass.moment = this.#tick = tick
      this.#rise(tick)
      this.#fire((this.#queue as DueQueue<Value>).take())
      if (pass.yielder.isDue()) await pass.yielder.yield()
    }
  }

  /**
   * The tick at which the next cell fires, if that is no later than `lastTick`. If a cell is due but this batch may not
   * fire it, the step is marked as behind, and the steps downstream are held back.
   */
  #nextTick(lastTick: number): number | undefined {
    const queue = this.#queue
    if (!queue || lastTick < this.#tick) return undefined
    const reached = this.#limitBefore(lastTick + 1)
    const due = queue.nextDue
    const mayFire = due <= queue.horizon && due <= reached && this.#mayFire()
    if (mayFire) return Math.max(this.#tick, this.#ticks.reaching(due))
    const leftFrom = Math.min(due, queue.horizon)
    if (leftFrom <= reached && leftFrom < Number.POSITIVE_INFINITY) {
      this.#isBehind = true
      this.#context.timeline.holdBefore(this.#context.label, leftFrom)
    }
    return undefined
  }

  #mayFire(): boolean {
    const inputs = Math.max(this.#itemCount, this.#context.batch.records)
    return this.#firings < FIRINGS_PER_CELL * (this.#work.dueTable as StateTable<Value>).dueLimit(inputs)
  }

  #fire(cell: Cell<Value>): void {
    this.#firings++
    this.#context.pass.deriveOne(this.#context.label, cell, this.#work.fire, cell.keyText)
  }

  #rise(moment: number): void {
    this.firedUpTo = Math.max(this.firedUpTo, this.#limitBefore(moment))
  }

  #limitBefore(moment: number): number {
    return Math.min(this.#ticks.before(moment), this.#context.timeline.heldFor(this.#context.upstream))
  }
}
