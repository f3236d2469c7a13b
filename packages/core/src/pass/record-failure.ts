import type { FailureStage } from '../ports/commit.ts'

/** Why a record is bad. */
export interface RecordFailure {
  readonly stage: FailureStage
  readonly operator: string
  readonly error: unknown
}

/** Thrown in place of adding an item that its output has refused before. */
export class KnownRefusal {
  readonly failure: RecordFailure
  /** Set if the refusal is only a guess. It adds the item once the record has been undone, so that the output judges it again. */
  readonly probe: (() => void) | undefined

  constructor(failure: RecordFailure, probe?: () => void) {
    this.failure = failure
    this.probe = probe
  }
}
