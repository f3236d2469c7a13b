import type { StoreEditor } from '../../ports/management.ts'
import { OncewardError } from '../../shared/errors.ts'

/** What a change would do, or has done, in sentences. */
export interface ChangeReport {
  /** A sentence for each thing that changes. Empty if there is nothing to do. */
  readonly effects: readonly string[]
  /** What to know first, such as that records would count twice. */
  readonly warnings: readonly string[]
}

/** A change that has been worked out, but not made. `Outcome` is the part of the report that only `apply()` gives. */
export type Change<Details = unknown, Outcome = unknown> = ChangeReport &
  Details & {
    /**
     * Fences the workers, works the change out again on what the store holds by then, and makes it, all in one
     * transaction. Resolves with what it did. A change that had no warning and now has one is refused.
     */
    apply(): Promise<ChangeReport & Details & Outcome>
  }

/** What a command would do, given what the store holds: a report, and the writes. Making a proposal writes nothing. */
export interface Proposal<Details = unknown> {
  readonly report: ChangeReport & Details
  write(editor: StoreEditor): Promise<void>
}

export const refused = (reason: string, remedy: string): OncewardError =>
  new OncewardError('CHANGE_REFUSED', reason, { remedy: `Nothing was changed. ${remedy}` })
