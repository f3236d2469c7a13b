import type { Position } from '../shared/offsets.ts'
import type { StoreTransaction } from './transaction.ts'

/** One thing that `doctor()` has looked at. It must hold no secret. */
export interface Finding {
  /** What it is about, such as `postgres`, `kafka broker 1` or `table orders`. */
  readonly subject: string
  /** Which side of the subject was looked at. */
  readonly check:
    | 'connection'
    | 'version'
    | 'permissions'
    | 'existence'
    | 'durability'
    | 'retention'
    | 'state'
  /** An `error` stops the pipeline or loses data. A `warning` is a risk. `skipped` could not be looked at. */
  readonly level: 'ok' | 'warning' | 'error' | 'skipped'
  /** What was found. */
  readonly message: string
  /** What to do. Only `ok` has none. */
  readonly remedy?: string | undefined
}

/** For the `check` of a store, source, sink or lookup, which must change nothing. What it throws is an `error`. */
export interface CheckContext {
  /** The pipeline's name. */
  readonly pipeline: string
  /** How long to wait for a server. */
  readonly timeoutMs: number
  /** Aborts when the check is over or has taken too long: the time to cut connections. */
  readonly signal: AbortSignal
  /** The store runs users' code at each start, which may create a table that is missing now. */
  readonly hasSetup: boolean
  /** Adds a finding. */
  report(finding: Finding): void
  /** The stored positions of a source. Like the next, it rejects if the store is out of reach: let that pass. */
  positions(source: string): Promise<readonly Position[]>
  /** Runs `work` in a transaction of the store, whose own tables may be missing. */
  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result>
}

/** A connector that `doctor()` can look at. */
export interface Checkable {
  /** Its part in `doctor()`. */
  check?(context: CheckContext): Promise<void>
}
