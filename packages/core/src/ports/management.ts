import type { OffsetRange, SourcePartition, SourcePosition } from '../shared/offsets.ts'
import type { DeadLetterEditor, DeadLetterReader } from './dead-letters.ts'
import type { StoredPosition } from './lease.ts'
import type { OperatorSignature, StoredState } from './state.ts'
import type { StoreTransaction } from './transaction.ts'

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
  readonly letters: DeadLetterReader
  /** A worker has claimed. A command may have stored a pause or offsets before that. */
  readonly hasRun: boolean
  readonly pausedAt: Date | undefined
  /** Whether a worker has lately shown that it is alive. It is a hint, which nothing may rest on. */
  hasWorkers(): Promise<boolean>
  positions(): Promise<readonly ManagedPosition[]>
  activity(): Promise<PipelineActivity>
  stateTables(): Promise<readonly StoredTable[]>
  countState(table: string): Promise<number>
  stateOf(table: string, key: string): Promise<InspectedState | undefined>
  /** The rows that follow `after`, which is empty or the `next` of the page before. The last page has none. */
  statePage(
    table: string,
    after: string,
    limit: number,
  ): Promise<{ readonly rows: readonly InspectedState[]; readonly next: string | undefined }>
  /** Up to `limit` of each output, oldest first. */
  oldestEntries(limit: number): Promise<readonly OutboxEntrySummary[]>
}

/** The same inside a change, where no worker can commit or claim. */
export interface StoreEditor extends StoreView {
  readonly letters: DeadLetterEditor
  setPaused(paused: boolean): Promise<void>
  /** Replaces all that is stored of these partitions: their plans go, and what a receiver has logged of them. */
  setPositions(positions: readonly NewPosition[]): Promise<void>
  removePositions(partitions: readonly SourcePartition[]): Promise<void>
  addGaps(gaps: readonly OffsetRange[]): Promise<void>
  /** Writes or deletes keys of a table that the store knows, as a batch's commit would. */
  writeState(changes: KeyChanges): Promise<void>
  /** It covers every table of the operator. */
  renameState(from: string, to: string): Promise<void>
  /** The name is an operator's, or that of one of its maps or lists. */
  dropState(name: string): Promise<void>
  /** Raises the generation, and deletes all state, all plans and the shuffle's part of the outbox. */
  beginGeneration(): Promise<void>
  dropEntries(entries: readonly OutboxEntrySummary[]): Promise<void>
}

/** A position that a command sets. */
export interface NewPosition extends SourcePosition {
  /** The stored one is of a topic that has been replaced since. */
  readonly replaced: boolean
}

export interface ManagedPosition extends StoredPosition {
  /** Where the source's log ends, if it keeps one in the store. */
  readonly loggedUntil?: bigint | undefined
  /** That log holds the records themselves. */
  readonly isReceived: boolean
}

export interface StoredTable extends OperatorSignature {
  readonly isEmpty: boolean
}

/** Committed output that is not delivered yet. */
export interface OutboxEntrySummary {
  /** The output that it is for. */
  readonly output: string
  /** Names the entry, in errors and for `outbox.drop()`. */
  readonly token: string
  /** Its size in the store. */
  readonly bytes: number
  /** When it was committed. */
  readonly createdAt: Date
}

/** How a pipeline is doing, by what its workers have stored. Counts over 10,000 are estimates. */
export interface PipelineActivity {
  /** `failing` is retrying, and `failed` has ended. `stalled` is alive with no progress. `dead` fell silent. */
  readonly state:
    | 'new'
    | 'starting'
    | 'running'
    | 'idle'
    | 'paused'
    | 'stalled'
    | 'failing'
    | 'failed'
    | 'stopped'
    | 'dead'
  /** One sentence: whether it keeps up and, if not, what to do. */
  readonly diagnosis: string
  /** Those that are alive. */
  readonly workers: readonly {
    /** The name of its machine. */
    readonly host: string
    /** Its process there. */
    readonly pid: number
    /** As it last stored it, such as `running` or `standby`. */
    readonly state: string
    /** How many it holds. */
    readonly partitions: number
    /** When it last showed that it is alive. */
    readonly seenAt: Date
  }[]
  /** Over the latest batches. */
  readonly recordsPerSecond: number
  /** Of this generation. */
  readonly lastCommitAt: Date | null
  /** It stays after the pipeline has recovered. */
  readonly lastError: { readonly code: string; readonly message: string; readonly at: Date } | null
  /** How many are stored. */
  readonly deadLetters: number
  /** Ranges that were skipped. */
  readonly gaps: number
  /** Committed output that is not delivered yet. */
  readonly outbox: { readonly entries: number; readonly oldestAt: Date | null }
}

/** An entry under a sub-key. */
export interface StatePart extends StoredState {
  readonly subKey: string
}

/** The state of one key. If it has `parts`, its `bytes` are a JSON list that stands for them. */
export interface InspectedState extends StoredState {
  readonly parts?: readonly StatePart[]
}

/** What a command sets. `null` deletes the key, with its sub-keys. */
export interface KeyChanges {
  readonly table: string
  readonly version: number
  readonly keys: readonly {
    readonly key: string
    readonly value: Uint8Array | null
    readonly due: number | undefined
  }[]
}
