import type { FailureStage } from '../ports/store.ts'

/** Why a record is bad. */
export interface Verdict {
  readonly stage: FailureStage
  readonly operator: string
  readonly error: unknown
}

/** Thrown in place of adding an item that its output has refused before. */
export class KnownRefusal {
  readonly verdict: Verdict

  constructor(verdict: Verdict) {
    this.verdict = verdict
  }
}
