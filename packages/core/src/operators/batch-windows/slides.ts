// Decides when a window over batch time is emitted. window.ts and inverse-window.ts decide what it holds.
//
// The problem: slides fall on multiples of the slide period, but batches do not. A batch may run late, and a pipeline
// may be down for many slides. No slide that has content may be lost, and a long outage must not be followed by a batch
// for each empty slide.
//
// A slide is named by its time. The state is one `Cursor` for each window, which commits with the batch. It has the
// last slide that was emitted, and the stretches of later slides that have content.
//
// The invariant: every slide that has content is emitted once and in order, at most one in each batch. Of the empty
// slides in between, only the latest is emitted.

import type { StepContext, StreamBatch } from '../../graph/step.ts'
import type { Duration } from '../../shared/duration.ts'
import { OncewardError } from '../../shared/errors.ts'
import { checkDuration } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/common/table-spec.ts'
import type { StateTable } from '../../state/state-table.ts'

/** A window over batch time. Both durations are multiples of the trigger's interval, where there is one. */
export interface WindowOptions {
  /** How far the window reaches back. */
  readonly length: Duration
  /** How often the window is emitted. By default at every interval, so a continuous trigger needs it. */
  readonly slide?: Duration
}

/** What a window needs to know of its place in the pipeline. */
export interface WindowPlace {
  readonly name: string
  readonly kind: string
  /** How often the input has a batch, if that is regular. */
  readonly periodMs: number | undefined
  readonly afterWindow: boolean
}

/** The slide at which a batch's items enter the window, and the first slide at which they are no longer in it. */
export type Pane = readonly [enters: number, leaves: number]

interface Cursor {
  /** The last slide that was emitted. */
  readonly slide: number
  /** The stretches of slides that have content, each with the first slide after it. They are merged and in order. */
  readonly busy: readonly Pane[]
  /** The slide at which the latest items enter. A drain waits for it. */
  readonly lastEntry: number | undefined
}

/** The length and slide of a window, and the table that remembers how far it has been emitted. */
export class WindowShape {
  readonly lengthMs: number
  readonly slideMs: number
  readonly parameters: Readonly<Record<string, string>>
  readonly cursor: TableSpec<Cursor>

  constructor({ name, kind, periodMs }: WindowPlace, { length, slide }: WindowOptions) {
    this.lengthMs = checkDuration('length', length)
    this.slideMs = slide === undefined && periodMs !== undefined ? periodMs : checkDuration('slide', slide)
    for (const [option, ms] of [
      ['length', this.lengthMs],
      ['slide', this.slideMs],
    ] as const) {
      if (ms % (periodMs ?? 1) === 0) continue
      throw new OncewardError(
        'INVALID_OPTION',
        `The ${option} must be a multiple of the ${periodMs} ms between the input's batches, but is ${ms} ms`,
        { operator: name },
      )
    }
    this.parameters = { length: `${this.lengthMs}ms`, slide: `${this.slideMs}ms` }
    this.cursor = new TableSpec({ name, kind, part: 'slide', parameters: this.parameters })
  }
}

function withPane(busy: readonly Pane[], added: Pane): Pane[] {
  const touched = busy.filter(([enters, leaves]) => enters <= added[1] && added[0] <= leaves)
  const slides = [added, ...touched].flat()
  const merged: Pane = [Math.min(...slides), Math.max(...slides)]
  return [...busy.filter((pane) => !touched.includes(pane)), merged].sort((a, b) => a[0] - b[0])
}

/** The cursor of one window, for one pass. */
export class Slides {
  readonly #shape: WindowShape
  readonly #context: Pick<StepContext<never>, 'pass' | 'timeline'>
  readonly #table: StateTable<Cursor>
  readonly #cell: Cell<Cursor>
  #streamBatch: StreamBatch = { exists: false, time: Number.NEGATIVE_INFINITY }

  constructor(shape: WindowShape, context: Pick<StepContext<never>, 'pass' | 'timeline' | 'state'>) {
    this.#shape = shape
    this.#context = context
    this.#table = context.state.table(shape.cursor)
    this.#cell = this.#table.cell(null)
  }

  readonly prepare = (): Promise<void> => this.#table.load()
  readonly streamBatch = (): StreamBatch => this.#streamBatch

  /**
   * The pane of items that arrive at the batch time `arrival`. If the window is shorter than its slide, items may fall
   * between two windows, and then have no pane.
   */
  paneAt(arrival: number): Pane | undefined {
    const { lengthMs } = this.#shape
    // A group's new leader may have a batch time before the last slide that the former leader emitted.
    const time = Math.max(arrival, (this.#cell.value?.slide ?? Number.NEGATIVE_INFINITY) + 1)
    const pane = [this.#slideFrom(time), this.#slideFrom(time + lengthMs)] as const
    return pane[0] < pane[1] ? pane : undefined
  }

  /** Records the pane that this batch has `added` items to, if any. Returns the slide to emit now, if one is due. */
  advance(time: number, added: Pane | undefined): number | undefined {
    const { slideMs } = this.#shape
    const { pass, timeline } = this.#context
    let { slide, busy }: Omit<Cursor, 'lastEntry'> = this.#cell.value ?? {
      slide: this.#slideFrom(time) - slideMs,
      busy: [],
    }
    if (added) busy = withPane(busy, added)

    const next = Math.max(
      slide + slideMs,
      Math.min(busy[0]?.[0] ?? time, Math.floor(time / slideMs) * slideMs),
    )
    const fired = next <= time
    if (fired) slide = next
    if (fired || added) {
      this.#table.edit(this.#cell, pass)
      this.#cell.value = {
        slide,
        busy: busy.filter(([, leaves]) => leaves > slide),
        lastEntry: added?.[0] ?? this.#cell.value?.lastEntry,
      }
    }
    timeline.wake(slide + slideMs)
    const { lastEntry = slide } = this.#cell.value ?? {}
    if (lastEntry > slide) timeline.drainUntil = Math.max(timeline.drainUntil, lastEntry)
    this.#streamBatch = { exists: fired, time: slide }
    return fired ? slide : undefined
  }

  #slideFrom(time: number): number {
    return Math.ceil(time / this.#shape.slideMs) * this.#shape.slideMs
  }
}
