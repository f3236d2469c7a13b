import type { FailureStage } from '../ports/store.ts'

/** Why a record is bad. */
export interface Verdict {
  readonly stage: FailureStage
  readonly operator: string
  readonly error: unknown
}

/** What earlier passes and commits have learnt about one batch's records, by their index in the batch. */
export class Verdicts {
  /** Bad: later passes skip them. */
  readonly excluded = new Map<number, Verdict>()
  /** Failed once in a way that could not be undone: later passes run them with an undo journal. */
  readonly suspects = new Set<number>()
  readonly #rejected = new Map<number, Verdict>()

  /** The store has refused the record, which no later pass could find out. */
  reject(origin: number, verdict: Verdict): void {
    this.#rejected.set(origin, verdict)
    this.excluded.set(origin, verdict)
  }

  /** Forgets what passes have decided, since that may rest on the effects of a record that has been rejected. */
  reopen(): void {
    this.excluded.clear()
    for (const [origin, verdict] of this.#rejected) this.excluded.set(origin, verdict)
  }
}
