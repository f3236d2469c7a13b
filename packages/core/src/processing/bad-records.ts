import type { Answers } from '../pass/answers.ts'
import type { PassMemory } from '../pass/pass.ts'
import type { RecordFailure } from '../pass/record-failure.ts'
import { Refusals } from './refusals.ts'
import { StepwiseSearch } from './stepwise-search.ts'

/** After this many spoiled passes, every record is treated as a suspect, which bounds the number of passes. */
const PASSES_BEFORE_ALL = 2

/** What earlier passes and commits have learnt about one batch's records, by their index in the batch. */
export class BadRecords implements PassMemory {
  readonly excluded = new Map<number, RecordFailure>()
  /** Records that failed once in a way that could not be undone, or that an output may refuse again. */
  readonly suspects = new Set<number>()
  refusals = new Refusals()
  /** What the calls of each step have answered, by its label. */
  readonly answers = new Map<string, Answers>()
  readonly search = new StepwiseSearch()
  #unconcluded: Refusals | undefined
  #spoiledPasses = 0
  #passesThatMissedSuspects = 0

  get isolatesAll(): boolean {
    return this.#passesThatMissedSuspects >= PASSES_BEFORE_ALL
  }

  /** Some record is to be skipped or isolated. */
  get hasAny(): boolean {
    return this.excluded.size > 0 || this.suspects.size > 0
  }

  needsJournal(origin: number): boolean {
    return this.#spoiledPasses >= PASSES_BEFORE_ALL || this.suspects.has(origin)
  }

  noteSpoiled({ missedSuspects }: { readonly missedSuspects: boolean }): void {
    this.#spoiledPasses++
    if (missedSuspects) this.#passesThatMissedSuspects++
  }

  /** These records are bad, whatever becomes of the others. All else that outputs have refused is forgotten. */
  conclude(bad: ReadonlyMap<number, RecordFailure>): void {
    this.#unconcluded ??= this.refusals
    this.refusals = new Refusals(bad)
  }

  /** Takes back `conclude`, since an earlier record may yet turn out to be bad. */
  resume(): void {
    this.refusals = this.#unconcluded ?? this.refusals
    this.#unconcluded = undefined
  }

  /** Forgets what passes have decided, since that may rest on the effects of a record that has been refused since. */
  reopen(): void {
    this.#spoiledPasses = this.#passesThatMissedSuspects = 0
    this.excluded.clear()
    for (const [origin, failure] of this.refusals.toSkip()) this.excluded.set(origin, failure)
    for (const origin of this.refusals.toWatch()) this.suspects.add(origin)
  }
}
