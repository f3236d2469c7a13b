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
  /** Set if the refusal is only a guess. It adds the item once the record has been undone, so that the output judges it again. */
  readonly probe: (() => void) | undefined

  constructor(verdict: Verdict, probe?: () => void) {
    this.verdict = verdict
    this.probe = probe
  }
}
