import type { Answers } from './answers.ts'
import { Refusals } from './refusals.ts'
import { StepwiseSearch } from './stepwise-search.ts'
import type { Verdict } from './verdict.ts'

/** After this many spoiled passes, every record is treated as a suspect, which bounds the number of passes. */
const PASSES_BEFORE_ALL = 2

/** What earlier passes and commits have learnt about one batch's records, by their index in the batch. */
export class Verdicts {
  /** Bad: passes skip them. */
  readonly excluded = new Map<number, Verdict>()
  /** They failed once in a way that could not be undone, or may be refused again: passes isolate them. */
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

  /** For an item behind a step that takes the batch as a whole. */
  needsJournal(origin: number): boolean {
    return this.#spoiledPasses >= PASSES_BEFORE_ALL || this.suspects.has(origin)
  }

  noteSpoiled({ missedSuspects }: { readonly missedSuspects: boolean }): void {
    this.#spoiledPasses++
    if (missedSuspects) this.#passesThatMissedSuspects++
  }

  /** These records are bad, whatever becomes of the others. All else that outputs have refused is forgotten. */
  conclude(bad: ReadonlyMap<number, Verdict>): void {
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
    for (const [origin, verdict] of this.refusals.toSkip()) this.excluded.set(origin, verdict)
    for (const origin of this.refusals.toWatch()) this.suspects.add(origin)
  }
}
