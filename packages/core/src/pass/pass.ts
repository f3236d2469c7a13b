// How a bad record is undone.
//
// The problem: a record may fail half-way, after it has changed state or given items to an output. It must then
// leave no trace. Keeping an undo journal for every record, and taking every record through all steps before the next
// starts, would be far too slow. So a pass assumes that all records are good, and pays only for those that are not.
//
// A record that fails ends in one of these ways:
//
// - It had changed no state, and failed while it was being pushed. Its items are cut off the end of every buffer, and
//   it is undone at once.
// - It had changed state, or failed in a step that defers its items. That cannot be undone, so the pass is *spoiled*
//   and the record becomes a *suspect*. The processor reverts the state, and starts a new pass from the raw bytes.
// - It was a suspect, so this pass has *isolated* it: the steps are flushed, the record runs with a journal, and the
//   steps are flushed again. The journal is played backwards, and the buffers are cut to their former lengths.
// - It failed in or downstream of a step that takes the batch as a whole, which cannot be flushed. The pass is
//   spoiled, and the record is *excluded*: the next pass skips it.
//
// The invariant: in a pass that is not spoiled, state and buffers hold the effects of the good records and no others.
// Records that PostgreSQL refuses later are dealt with in processing/refusals.ts.

import type { FailureStage } from '../ports/commit.ts'
import type { RawRecord } from '../ports/source.ts'
import { locate, messageOf, OncewardError } from '../shared/errors.ts'
import type { Yielder } from '../shared/yielder.ts'
import type { EditScope } from '../state/common/edit-scope.ts'
import { DeferredItems, type ItemContext } from './deferred-items.ts'
import { BATCH_END, momentOf } from './moments.ts'
import { KnownRefusal, type RecordFailure } from './record-failure.ts'

/** What one pass leaves for the next pass over the same batch. Records are known by their index in the batch. */
export interface PassMemory {
  /** Bad records, which the next pass skips. */
  readonly excluded: Map<number, RecordFailure>
  /** Records that the next pass isolates. */
  readonly suspects: Set<number>
  /** Whether an item downstream of a step that takes the batch as a whole must run with a journal. */
  needsJournal(origin: number): boolean
}

export interface PassOptions {
  /** The batch's time. */
  readonly time: number
  readonly badRecords: PassMemory
  /** The batch consists of dead letters that are replayed. */
  readonly isReplay: boolean
  /** The error that stops the pipeline for a bad record, or `undefined` if it may be a dead letter. */
  readonly refuse: (origin: number, failure: RecordFailure) => OncewardError | undefined
  readonly yielder: Yielder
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
  failure?: RecordFailure
  probe?: KnownRefusal['probe']
}

let passes = 0

/** One trip of a batch through the operators. It knows which record is at work, and makes each record all or nothing. */
export class Pass implements ItemContext, EditScope {
  readonly id = ++passes
  readonly time: number
  readonly yielder: Yielder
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
  readonly undone = new Map<number, RecordFailure>()
  /** Records of the shuffle that stem from a replayed dead letter. */
  readonly fromLetters = new Set<number>()

  readonly #options: PassOptions
  readonly #buffers: TrackedBuffer[] = []
  readonly #resultKeys: (string | undefined)[] = []
  /** Records that have failed in a step that defers its items. Their further items are skipped. */
  readonly #failed = new Set<number>()
  #isolation: Isolation | undefined
  #journal: (() => void)[] | undefined
  #changedState = false
  /** State holds changes of a failed record, which may be why a later one fails. */
  #tainted = false

  constructor(options: PassOptions) {
    this.#options = options
    this.time = options.time
    this.yielder = options.yielder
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
    const { origin, lengths, failure, probe } = this.#isolation as Isolation
    if (failure) {
      this.#undoState()
      for (const [index, buffer] of this.#buffers.entries()) cut(buffer, lengths[index] ?? 0)
      this.undone.set(origin, failure)
      this.origin = origin
      probe?.()
    }
    this.#isolation = this.#journal = undefined
  }

  /** The record that is being pushed has thrown. */
  fail(error: unknown): void {
    const failure = this.#judge(error)
    if (this.#isolation) this.#isolation.failure = failure
    else if (this.#changedState) this.#suspect()
    else this.undone.set(this.origin, failure)

    for (const buffer of this.#buffers) {
      let count = buffer.origins.length
      while (count > 0 && buffer.origins[count - 1] === this.origin) count--
      cut(buffer, count)
    }
  }

  noteStateChange(): boolean {
    this.#changedState = true
    return this.#journal !== undefined
  }

  onUndo(undo: () => void): void {
    this.#journal?.push(undo)
  }

  /** Registers a buffer that must lose a failed record's items. With each item, push `origin` on the returned list. */
  trackOrigins(truncate: (count: number) => void): number[] {
    const origins: number[] = []
    this.#buffers.push({ origins, truncate })
    return origins
  }

  defer<T>(): DeferredItems<T> {
    const deferred = new DeferredItems<T>(this)
    this.#buffers.push(deferred)
    return deferred
  }

  /** For `flush`: carries on with the deferred items, by default in their order, and empties `deferred`. */
  async release<T>(
    label: string,
    deferred: DeferredItems<T>,
    work: (item: T, index: number) => void,
    { before, after, order }: MomentHooks & { readonly order?: readonly number[] | undefined } = {},
  ): Promise<void> {
    const { moments } = deferred
    let index = 0
    let endsMoment = true
    const run = (): void => {
      work(deferred.items[index] as T, index)
      if (endsMoment) after?.()
    }
    for (let rank = 0; rank < moments.length; rank++) {
      index = order?.[rank] ?? rank
      const waiting = endsMoment && before?.(moments[index] as number)
      if (waiting) await waiting
      endsMoment = moments[order ? (order[rank + 1] ?? moments.length) : rank + 1] !== moments[index]
      deferred.restore(index)
      this.#runItem(label, run)
      if (this.yielder.isDue()) await this.yielder.yield()
    }
    deferred.truncate(0)
  }

  /** For `finish`: carries on with items that have waited for the end of the batch, by default all in order. */
  async resume<T>(
    label: string,
    deferred: DeferredItems<T>,
    work: (item: T) => void,
    order: Iterable<number> = deferred.items.keys(),
  ): Promise<void> {
    for (const index of order) {
      const item = deferred.restore(index)
      this.moment = BATCH_END
      this.#runItem(label, () => work(item))
      if (this.yielder.isDue()) await this.yielder.yield()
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
      if (this.yielder.isDue()) await this.yielder.yield()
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
  resultError(origin: number, { operator, error }: RecordFailure): OncewardError {
    return new OncewardError('BAD_RESULT', `A computed result was refused: ${messageOf(error)}`, {
      operator,
      key: this.#resultKeys[-origin - 1],
      remedy:
        'Nothing was lost. Fix the code or the table, or mend the key with `onceward state set` or `state delete`, and restart.',
      cause: error,
    })
  }

  #runItem(label: string, work: () => void): void {
    if (this.#isolation?.failure) return
    const journalsItem = this.isBehindBatch && !this.#isolation
    if (journalsItem) {
      this.#changedState = false
      this.#journal = this.#options.badRecords.needsJournal(this.origin) ? [] : undefined
    } else if (this.#failed.size > 0 && this.#failed.has(this.origin)) return
    this.at = label
    try {
      work()
    } catch (error) {
      this.#failItem(error)
    }
    if (journalsItem) this.#journal = undefined
  }

  /** A deferred item has thrown. Other records may have run since its own, so cutting the buffers would not undo it. */
  #failItem(error: unknown): void {
    const failure = this.#judge(error)
    const { badRecords } = this.#options
    if (this.origin < 0) {
      this.badResult ??= this.resultError(this.origin, failure)
    } else if (this.#isolation) {
      this.#isolation.failure = failure
    } else if (this.isBehindBatch) {
      if (!this.#tainted) badRecords.excluded.set(this.origin, failure)
      this.#tainted ||= this.#changedState && !this.#journal
      this.#undoState()
      badRecords.suspects.add(this.origin)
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
  #judge(error: unknown): RecordFailure {
    const failure = { stage: this.stage, operator: this.at, error }
    this.stage = 'process'
    if (error instanceof KnownRefusal) {
      if (this.#isolation) this.#isolation.probe = error.probe
      return error.failure
    }
    if (error instanceof OncewardError) throw locate(error, { operator: this.at })
    const refusal = this.origin >= 0 && this.#options.refuse(this.origin, failure)
    if (refusal) throw refusal
    return failure
  }

  #suspect(): void {
    this.#options.badRecords.suspects.add(this.origin)
    this.spoiled = this.missedSuspects = this.#tainted = true
  }
}

function cut(buffer: TrackedBuffer, count: number): void {
  if (buffer.origins.length <= count) return
  buffer.origins.length = count
  buffer.truncate(count)
}
