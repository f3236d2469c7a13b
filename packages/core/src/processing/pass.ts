import { locate, messageOf, OncewardError } from '../errors.ts'
import type { FailureStage } from '../ports/store.ts'
import type { Verdict, Verdicts } from './verdicts.ts'

/** Items between two chances for I/O to run, such as the previous batch's commit. */
export const ITEMS_PER_TURN = 512

export interface PassOptions {
  readonly verdicts: Verdicts
  /** Counts the passes over this batch, from 1. */
  readonly round: number
  /** The error that stops the pipeline for a bad record, or `undefined` if it may be a dead letter. */
  readonly refuse: (origin: number, verdict: Verdict) => OncewardError | undefined
  readonly pause: () => Promise<void>
}

interface TrackedBuffer {
  readonly origins: number[]
  readonly truncate: (count: number) => void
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
export class Pass {
  readonly id = ++passes
  /** The index of the record being processed. Negative for a result that has no single source record. */
  origin = 0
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

  constructor(options: PassOptions) {
    this.#options = options
    const { excluded, suspects } = options.verdicts
    this.#checkEachRecord = options.round >= CAREFUL_ROUND || excluded.size > 0 || suspects.size > 0
  }

  /** Starts a record. Returns false if it is to be skipped. */
  begin(origin: number): boolean {
    this.origin = origin
    this.#changedState = false
    if (!this.#checkEachRecord) return true
    const { verdicts, round } = this.#options
    this.#journal = round >= CAREFUL_ROUND || verdicts.suspects.has(origin) ? [] : undefined
    return !verdicts.excluded.has(origin)
  }

  /** The current record has thrown. */
  fail(error: unknown): void {
    const verdict = this.#judge(error)
    if (this.#changedState && !this.#journal) this.#suspect()
    else this.undone.set(this.origin, verdict)

    for (const undo of this.#journal?.reverse() ?? []) undo()
    for (const { origins, truncate } of this.#buffers) {
      if (origins.at(-1) !== this.origin) continue
      while (origins.at(-1) === this.origin) origins.pop()
      truncate(origins.length)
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

  /** For a step that holds items back. It pushes `origin` on the returned list with each item. */
  trackOrigins(truncate: (count: number) => void): number[] {
    const origins: number[] = []
    this.#buffers.push({ origins, truncate })
    return origins
  }

  /**
   * Carries on with items that waited for their state. Other records have run since, so a failure has no
   * undo. The next pass finds that state in the cache, and judges the record in its turn.
   */
  async resume(origins: readonly number[], work: (index: number) => void): Promise<void> {
    const { verdicts, round } = this.#options
    await this.#each(origins.length, work, {
      originOf: (index) => origins[index] as number,
      onRecordFailure: (verdict) => {
        if (round >= LAST_RESORT_ROUND) verdicts.excluded.set(this.origin, verdict)
        this.#suspect()
      },
    })
  }

  /** Emits results that stem from many records. A failure names the result's key. */
  async derive<Result extends { readonly keyText?: string }>(
    label: string,
    results: readonly Result[],
    work: (result: Result) => void,
  ): Promise<void> {
    const emit = (index: number): void => {
      this.at = label
      work(results[index] as Result)
    }
    await this.#each(results.length, emit, {
      originOf: (index) => -this.#resultKeys.push(results[index]?.keyText),
    })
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

  async #each(
    count: number,
    work: (index: number) => void,
    hooks: { originOf(index: number): number; onRecordFailure?(verdict: Verdict): void },
  ): Promise<void> {
    this.#journal = undefined
    for (let index = 0; index < count; index++) {
      this.origin = hooks.originOf(index)
      try {
        work(index)
      } catch (error) {
        const verdict = this.#judge(error)
        if (this.origin < 0) this.badResult ??= this.resultError(this.origin, verdict)
        else hooks.onRecordFailure?.(verdict)
      }
      if ((index + 1) % ITEMS_PER_TURN === 0) await this.#options.pause()
    }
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
