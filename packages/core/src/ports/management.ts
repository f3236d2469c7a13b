import type { LetterEditor, LetterShelf } from './letter-shelf.ts'
import type { StoredPosition, StoreTransaction } from './store.ts'

/** A store as commands use it. It lives for one command. */
export interface StoreManager {
  /** Runs `work` on one snapshot. It writes nothing, not even the schema. There is no view of an unknown pipeline. */
  read<Result>(work: (view: StoreView | undefined) => Promise<Result>): Promise<Result>
  /**
   * Runs `work` in one transaction, after any commit in flight, and ends every lease with it. That is no
   * takeover: the same workers may claim again. It installs the schema and registers the pipeline if need be.
   */
  change<Result>(work: (editor: StoreEditor) => Promise<Result>): Promise<Result>
  /** The names of those that the schema lacks. It only reads. */
  pendingMigrations(): Promise<readonly string[]>
  /** Applies them, and grants `role` the use of the tables. */
  migrate(role: string | undefined): Promise<void>
  /** Ends pending calls and releases everything, promptly. */
  close(): Promise<void>
}

/** What the store holds of one pipeline. */
export interface StoreView {
  readonly transaction: StoreTransaction
  readonly generation: number
  /** Of the last claim. */
  readonly epoch: bigint
  readonly letters: LetterShelf
  /** A worker has claimed. A command may have stored a pause or offsets before that. */
  readonly hasRun: boolean
  readonly pausedAt: Date | undefined
  /** Whether a worker has lately shown that it is alive. It is a hint, which nothing may rest on. */
  hasWorkers(): Promise<boolean>
  positions(): Promise<readonly StoredPosition[]>
}

/** The same inside a change, where no worker can commit or claim. */
export interface StoreEditor extends StoreView {
  readonly letters: LetterEditor
  setPaused(paused: boolean): Promise<void>
}
