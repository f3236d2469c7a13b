import { locate, messageOf, OncewardError } from '../errors.ts'
import type { RawRecord } from '../ports/source.ts'
import type { FailureStage } from '../ports/store.ts'
import { Held, type ItemContext } from './held.ts'
import { BATCH_END, momentOf } from './moments.ts'
import type { Turns } from './turns.ts'
import { KnownRefusal, type Verdict } from './verdict.ts'
import type { Verdicts } from './verdicts.ts'

export interface PassOptions {
  /** The batch's time. */
  readonly time: number
  readonly verdicts: Verdicts
  /** The batch consists of dead letters that are replayed. */
  readonly isReplay: boolean
  /** The error that stops the pipeline for a bad record, or `undefined` if it may be a dead letter. */
  readonly refuse: (origin: number, verdict: Verdict) => OncewardError | undefined
  readonly turns: Turns
}

/** What a step does around the items of each moment. */
export interface MomentHooks {
  before?(moment: number): Promise<void> | void
  /** Runs as a part of the moment's last item, so that a failure counts against its record. */
  after?: (() => void) | undefined
}

interface TrackedBuffer {
  readonly origins: number[]
  truncate(count: number): void
}

/** A record that runs by itself, with all that is needed to take it back. */
interface Isolation {
  readonly origin: number
  readonly lengths: readonly number[]
  verdict?: Verdict
  probe?: KnownRefusal['probe']
}

let passes = 0

/**
 * One run of the operators over a batch. It makes each record all or nothing.
 *
 * Undoing a record needs a journal of its changes to state, and needs the record to pass every step before the next
 * record starts. That is too slow for all records. So a failure that cannot be undone spoils the pass, and makes the
 * record a suspect. The next pass isolates each suspect: it flushes the steps, runs the record with a journal, flushes
 * again, and then keeps or undoes it.
 *
 * A step that takes a batch as a whole cannot be flushed. A record that fails in or behind one is left out of the next pass.
 */
export class Pass implements ItemContext {
  readonly id = ++passes
  readonly time: number
  readonly turns: Turns
  origin = 0
  moment = 0
  /** The record at `origin`, while it is pushed into the first step. */
  record: RawRecord | undefined
  eventTime = Number.NaN
  watermark = Number.NEGATIVE_INFINITY
  /** The label of the operator that is running. */
  at = ''
  stage: FailureStage = 'process'
  /** All records have been pushed, so the current flush is the last. */
  isEnding = false
  /** The items at work have waited for the end of the batch, so isolating their records would not help. */
  isBehindBatch = false
  /** A bad record has left a trace, so this pass must be thrown away. */
  spoiled = false
  /** Isolating more records would have kept the pass from being spoiled. */
  missedSuspects = false
  /** A result that failed. It stops the pipeline, unless a record turns out to be its cause. */
  badResult: OncewardError | undefined
  /** Records that failed in this pass and were undone. */
  readonly undone = new Map<number, Verdict>()
  /** Records of the shuffle that stem from a replayed dead letter. */
  readonly fromLetters = new Set<number>()

  readonly #options: PassOptions
  readonly #buffers: TrackedBuffer[] = []
  readonly #resultKeys: (string | undefined)[] = []
  /** Records that have failed behind a wait. Their further items are skipped. */
  readonly #failed = new Set<number>()
  #isolation: Isolation | undefined
  #journal: (() => void)[] | undefined
  #changedState = false
  /** State holds changes of a failed record, which may be why a later one fails. */
  #tainted = false

  constructor(options: PassOptions) {
    this.#options = options
    this.time = options.time
    this.turns = options.turns
  }

  /** A suspect is running. Time stands still until it has been kept or undone. */
  get isIsolating(): boolean {
    return this.#isolation !== undefined
  }

  /** The current item stems from a dead letter that is replayed. */
  get isFromLetter(): boolean {
    return this.origin >= 0 && (this.#options.isReplay || this.fromLetters.has(this.origin))
  }

  begin(origin: number): void {
    this.origin = origin
    this.moment = momentOf(origin)
    this.#changedState = false
  }

  /** The steps must have been flushed. */
  isolate(origin: number): void {
    this.#isolation = { origin, lengths: this.#buffers.map(({ origins }) => origins.length) }
    this.#journal = []
  }

  /** Keeps the isolated record, or undoes it if it has failed. The steps must have been flushed. */
  endIsolation(): void {
    const { origin, lengths, verdict, probe } = this.#isolation as Isolation
    if (verdict) {
      this.#undoState()
      for (const [index, buffer] of this.#buffers.entries()) cut(buffer, lengths[index] ?? 0)
      this.undone.set(origin, verdict)
      this.origin = origin
      probe?.()
    }
    this.#isolation = this.#journal = undefined
  }

  /** The record that is being pushed has thrown. */
  fail(error: unknown): void {
    const verdict = this.#judge(error)
    if (this.#isolation) this.#isolation.verdict = verdict
    else if (this.#changedState) this.#suspect()
    else this.undone.set(this.origin, verdict)

    for (const buffer of this.#buffers) {
      let count = buffer.origins.length
      while (count > 0 && buffer.origins[count - 1] === this.origin) count--
      cut(buffer, count)
    }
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

  /** For `flush`: carries on with the held items, by default in their order, and empties `held`. */
  async release<T>(
    label: string,
    held: Held<T>,
    work: (item: T, index: number) => void,
    { before, after, order }: MomentHooks & { readonly order?: readonly number[] | undefined } = {},
  ): Promise<void> {
    const { moments } = held
    let index = 0
    let endsMoment = true
    const run = (): void => {
      work(held.items[index] as T, index)
      if (endsMoment) after?.()
    }
    for (let rank = 0; rank < moments.length; rank++) {
      index = order?.[rank] ?? rank
      const waiting = endsMoment && before?.(moments[index] as number)
      if (waiting) await waiting
      endsMoment = moments[order ? (order[rank + 1] ?? moments.length) : rank + 1] !== moments[index]
      held.restore(index)
      this.#runItem(label, run)
      if (this.turns.isOver()) await this.turns.next()
    }
    held.truncate(0)
  }

  /** For `finish`: carries on with items that have waited for the end of the batch, by default all in order. */
  async resume<T>(
    label: string,
    held: Held<T>,
    work: (item: T) => void,
    order: Iterable<number> = held.items.keys(),
  ): Promise<void> {
    for (const index of order) {
      const item = held.restore(index)
      this.moment = BATCH_END
      this.#runItem(label, () => work(item))
      if (this.turns.isOver()) await this.turns.next()
    }
  }

  /** Emits, at the end of the batch, results that stem from many records. A failure names the result's key. */
  async derive<Result>(
    label: string,
    results: Iterable<Result>,
    work: (result: Result) => void,
    keyOf?: (result: Result) => string,
  ): Promise<void> {
    for (const result of results) {
      this.moment = BATCH_END
      this.deriveOne(label, result, work, keyOf?.(result))
      if (this.turns.isOver()) await this.turns.next()
    }
  }

  /** The same for one result, at the current moment. */
  deriveOne<Result>(
    label: string,
    result: Result,
    work: (result: Result) => void,
    key: string | undefined,
  ): void {
    this.origin = -this.#resultKeys.push(key)
    this.at = label
    try {
      work(result)
    } catch (error) {
      this.#failItem(error)
    }
  }

  /** The error for a failed result, whose origin is negative. */
  resultError(origin: number, { operator, error }: Verdict): OncewardError {
    return new OncewardError('BAD_RESULT', `A computed result was refused: ${messageOf(error)}`, {
      operator,
      key: this.#resultKeys[-origin - 1],
      remedy:
        'Nothing was lost. Fix the code or the table, or mend the key with `onceward state set` or `state delete`, and restart.',
      cause: error,
    })
  }

  #runItem(label: string, work: () => void): void {
    if (this.#isolation?.verdict) return
    const journalsItem = this.isBehindBatch && !this.#isolation
    if (journalsItem) {
      this.#changedState = false
      this.#journal = this.#options.verdicts.needsJournal(this.origin) ? [] : undefined
    } else if (this.#failed.size > 0 && this.#failed.has(this.origin)) return
    this.at = label
    try {
      work()
    } catch (error) {
      this.#failItem(error)
    }
    if (journalsItem) this.#journal = undefined
  }

  /** An item has thrown after a wait, so other records may have run since its own. */
  #failItem(error: unknown): void {
    const verdict = this.#judge(error)
    const { verdicts } = this.#options
    if (this.origin < 0) {
      this.badResult ??= this.resultError(this.origin, verdict)
    } else if (this.#isolation) {
      this.#isolation.verdict = verdict
    } else if (this.isBehindBatch) {
      if (!this.#tainted) verdicts.excluded.set(this.origin, verdict)
      this.#tainted ||= this.#changedState && !this.#journal
      this.#undoState()
      verdicts.suspects.add(this.origin)
      this.spoiled = true
    } else {
      this.#failed.add(this.origin)
      this.#suspect()
    }
  }

  #undoState(): void {
    for (const undo of this.#journal?.reverse() ?? []) undo()
  }

  /** Throws unless the item is to blame and the pass may go on without it. */
  #judge(error: unknown): Verdict {
    const verdict = { stage: this.stage, operator: this.at, error }
    this.stage = 'process'
    if (error instanceof KnownRefusal) {
      if (this.#isolation) this.#isolation.probe = error.probe
      return error.verdict
    }
    if (error instanceof OncewardError) throw locate(error, { operator: this.at })
    const refusal = this.origin >= 0 && this.#options.refuse(this.origin, verdict)
    if (refusal) throw refusal
    return verdict
  }

  #suspect(): void {
    this.#options.verdicts.suspects.add(this.origin)
    this.spoiled = this.missedSuspects = this.#tainted = true
  }
}

function cut(buffer: TrackedBuffer, count: number): void {
  if (buffer.origins.length <= count) return
  buffer.origins.length = count
  buffer.truncate(count)
}
