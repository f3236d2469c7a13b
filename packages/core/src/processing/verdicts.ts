import type { FailureStage } from '../ports/store.ts'

/** Why a record is bad. */
export interface Verdict {
  readonly stage: FailureStage
  readonly operator: string
  readonly error: unknown
}

/** What earlier passes and commits have learnt about one batch's records, by their index in the batch. */
export class Verdicts {
  /** Bad for good: later passes skip them. */
  readonly excluded = new Map<number, Verdict>()
  /** Failed once in a way that could not be undone: later passes run them with an undo journal. */
  readonly suspects = new Set<number>()
}
