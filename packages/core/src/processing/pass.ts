import { locate, messageOf, OncewardError } from '../errors.ts'
import type { RawRecord } from '../ports/source.ts'
import type { FailureStage } from '../ports/store.ts'
import { Held, type ItemContext } from './held.ts'
import type { Turns } from './turns.ts'
import type { Verdict, Verdicts } from './verdicts.ts'

export interface PassOptions {
  /** The batch's time. */
  readonly time: number
  readonly verdicts: Verdicts
  /** Counts the passes over this batch, from 1. */
  readonly round: number
  /** The error that stops the pipeline for a bad record, or `undefined` if it may be a dead letter. */
  readonly refuse: (origin: number, verdict: Verdict) => OncewardError | undefined
  readonly turns: Turns
}

interface TrackedBuffer {
  readonly origins: number[]
  truncate(count: number): void
}

/** From this round on, every record is journalled, and not only the suspects. */
const CAREFUL_ROUND = 3
/** Only keys that differ from run to run still miss the cache in this round. */
const LAST_RESORT_ROUND = 12

let passes = 0

/**
 * One run of the operators over a batch. It makes each record all or nothing.
 *
 * When a record fails, what it added to buffers is cut off again. Its changes to state can be undone only
 * if they were journalled, which is too slow to do for every record. So the first such failure spoils the
 * pass, and the next pass journals the records that failed in this one.
 */
export class Pass implements ItemContext {
  readonly id = ++passes
  readonly time: number
  origin = 0
  /** The record at `origin`, until the last has had its turn. */
  record: RawRecord | undefined
  eventTime = Number.NaN
  watermark = Number.NEGATIVE_INFINITY
  /** The label of the operator that is running. */
  at = ''
  stage: FailureStage = 'process'
  /** A bad record has left a trace, so this pass must be thrown away. */
  spoiled = false
  /** A result that failed. It stops the pipeline, unless a rejected record turns out to be its cause. */
  badResult: OncewardError | undefined
  /** Records that failed in this pass and were undone. */
  readonly undone = new Map<number, Verdict>()

  readonly #options: PassOptions
  readonly #buffers: TrackedBuffer[] = []
  readonly #resultKeys: (string | undefined)[] = []
  readonly #checkEachRecord: boolean
  #journal: (() => void)[] | undefined
  #changedState = false
  /** State holds changes of a failed record, which may be why a later one fails. */
  #tainted = false

  constructor(options: PassOptions) {
    this.#options = options
    this.time = options.time
    const { excluded, suspects } = options.verdicts
    this.#checkEachRecord = options.round >= CAREFUL_ROUND || excluded.size > 0 || suspects.size > 0
  }

  /** Starts a record. Returns false if it is to be skipped. */
  begin(origin: number): boolean {
    this.origin = origin
    this.#changedState = false
    if (!this.#checkEachRecord) return true
    this.#openJournal()
    return !this.#options.verdicts.excluded.has(origin)
  }

  /** The current record has thrown. */
  fail(error: unknown): void {
    const verdict = this.#judge(error)
    if (this.#undoState()) this.undone.set(this.origin, verdict)
    else this.#suspect()

    for (const buffer of this.#buffers) {
      if (buffer.origins.at(-1) !== this.origin) continue
      while (buffer.origins.at(-1) === this.origin) buffer.origins.pop()
      buffer.truncate(buffer.origins.length)
    }
  }

  /** The last record has had its turn. */
  endRecords(): void {
    this.record = this.#journal = undefined
  }

  /** Returns true if the caller must register an undo. */
  noteStateChange(): boolean {
    this.#changedState = true
    return this.#journal !== undefined
  }

  onUndo(undo: () => void): void {
    this.#journal?.push(undo)
  }

  /** For a buffer that must lose a failed record's items. Push `origin` on the returned list with each. */
  trackOrigins(truncate: (count: number) => void): number[] {
    const origins: number[] = []
    this.#buffers.push({ origins, truncate })
    return origins
  }

  hold<T>(): Held<T> {
    const held = new Held<T>(this)
    this.#buffers.push(held)
    return held
  }

  /**
   * Carries on with held items, by default all in order. Other records have run since, so a failed record
   * cannot be wholly undone, and is left out of the next pass.
   */
  resume<T>(
    label: string,
    held: Held<T>,
    work: (item: T, index: number) => void,
    order: Iterable<number> = held.items.keys(),
  ): Promise<void> {
    return this.#each(label, order, (index) => work(this.#restore(held, index), index), true)
  }

  /** Like `resume`, for items that only waited for their state. The next pass has that, and judges them in turn. */
  resumeLoaded<T>(label: string, held: Held<T>, work: (item: T) => void): Promise<void> {
    const final = this.#options.round >= LAST_RESORT_ROUND
    return this.#each(label, held.items.keys(), (index) => work(this.#restore(held, index)), final)
  }

  /** Emits results that stem from many records. A failure names the result's key. */
  derive<Result>(
    label: string,
    results: Iterable<Result>,
    work: (result: Result) => void,
    keyOf?: (result: Result) => string,
  ): Promise<void> {
    const emit = (result: Result): void => {
      this.origin = -this.#resultKeys.push(keyOf?.(result))
      work(result)
    }
    return this.#each(label, results, emit, true)
  }

  /** The error for a failed result, whose origin is negative. */
  resultError(origin: number, { operator, error }: Verdict): OncewardError {
    return new OncewardError('BAD_RESULT', `A computed result was refused: ${messageOf(error)}`, {
      operator,
      key: this.#resultKeys[-origin - 1],
      remedy:
        'It has no single source record, so it cannot be a dead letter. Fix the code or the table, and restart.',
      cause: error,
    })
  }

  async #each<T>(label: string, items: Iterable<T>, work: (item: T) => void, final: boolean): Promise<void> {
    const { turns } = this.#options
    for (const item of items) {
      try {
        this.at = label
        work(item)
      } catch (error) {
        const verdict = this.#judge(error)
        if (this.origin < 0) {
          this.badResult ??= this.resultError(this.origin, verdict)
        } else {
          if (final && !this.#tainted) this.#options.verdicts.excluded.set(this.origin, verdict)
          this.#undoState()
          this.#suspect()
        }
      }
      if (turns.isOver()) await turns.next()
    }
    this.#journal = undefined
  }

  #restore<T>(held: Held<T>, index: number): T {
    const item = held.restore(index)
    this.#changedState = false
    if (this.#checkEachRecord) this.#openJournal()
    return item
  }

  #openJournal(): void {
    const { verdicts, round } = this.#options
    this.#journal = round >= CAREFUL_ROUND || verdicts.suspects.has(this.origin) ? [] : undefined
  }

  /** Takes back what the current item did to state. Returns false if that was not journalled. */
  #undoState(): boolean {
    for (const undo of this.#journal?.reverse() ?? []) undo()
    const isUndone = !this.#changedState || this.#journal !== undefined
    this.#tainted ||= !isUndone
    return isUndone
  }

  /** Throws unless the item is to blame and the pass may go on without it. */
  #judge(error: unknown): Verdict {
    const verdict = { stage: this.stage, operator: this.at, error }
    this.stage = 'process'
    if (error instanceof OncewardError) throw locate(error, { operator: this.at })
    const refusal = this.origin >= 0 && this.#options.refuse(this.origin, verdict)
    if (refusal) throw refusal
    return verdict
  }

  #suspect(): void {
    this.#options.verdicts.suspects.add(this.origin)
    this.spoiled = true
  }
}
