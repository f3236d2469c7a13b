import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { OncewardError } from '../errors.ts'
import type { Profile } from '../graph/profile.ts'
import type { OffsetRange, Partition, SourcePartition, SourcePosition } from '../offsets.ts'
import type { CheckContext } from './check.ts'
import type { Logger } from './logger.ts'
import type { StoreManager } from './management.ts'
import type { Outbox } from './outbox.ts'
import type { PresenceLog } from './presence.ts'
import type { ReplayOutcome, ReplayQueue } from './replay-queue.ts'
import type { BatchInfo, Delivery } from './sink.ts'
import type { RawHeader, Source } from './source.ts'

/** The only truth about a pipeline: its offsets, state and dead letters. Take one from `postgresStore()`. */
export interface Store {
  /** @internal Its part in `doctor()`. */
  check?(context: CheckContext, ends: PipelineEnds): Promise<void>
  /** @internal It has no transactions, and commits offsets after the output. State, dead letters and tables are refused. */
  readonly offsetsOnly?: boolean
  /** @internal It runs users' code at each start, which may create their tables. */
  readonly hasSetup?: boolean
  /** @internal Called for each attempt. Does no I/O: the session connects when it is first used. */
  open(context: {
    readonly pipeline: string
    readonly logger: Logger
    /** For a store that can keep the offsets of some kinds only, and throws on others. */
    readonly sources: readonly Source<unknown>[]
    /** Given by a worker, like the next. */
    readonly outputs?: PipelineEnds['outputs']
    /** The deadline of each call. A store that ends its own waits sooner can say what it waited for. */
    readonly timeoutMs?: number
  }): StoreSession
  /** @internal The SQL that installs or upgrades its tables, and grants `role` their use. Does no I/O. */
  migrationSql?(role: string | undefined): string
  /** @internal For `manage()`. Does no I/O. A store that has it gives its sessions `revision`. */
  manage?(context: { readonly pipeline: string; readonly logger: Logger }): StoreManager
  /** @internal For a store that can show its workers. Does no I/O. */
  presence?(pipeline: string): PresenceLog
}

/** A pipeline's inputs and outputs, for a store to judge what a failover would do to them. */
export interface PipelineEnds {
  readonly sources: readonly Source<unknown>[]
  readonly outputs: readonly { readonly name: string; readonly delivery: Delivery }[]
}

/** Milliseconds since 1970. */
export interface StoreClock {
  /** By the store's own clock. */
  readonly now: number
  /** Of the last batch, unless a reset has come since. */
  readonly lastBatchTime: number | undefined
}

/** Lives for one attempt. After any error, the engine closes it and opens another. */
export interface StoreSession {
  /** Installs the schema if need be, and reads where the pipeline stands without claiming it. */
  inspect(): Promise<Inspection>
  /** That of `inspect`, but cheap enough to ask every second. */
  revision?(): Promise<number>
  /** Takes partitions under a new epoch. From then on, no earlier lease on any of them can commit. */
  claim(request: ClaimRequest): TaskEither<OncewardError, Lease>
  /** Those of these leases that the primary knows. One that has ended is kept for `LEASE_RETENTION_MS`. */
  findLeases?(ids: readonly string[]): Promise<ReadonlyMap<string, StoredLease>>
  /** For a store with a clock of its own. */
  readClock?(): Promise<StoreClock>
  /** Runs `work` in a transaction that is not tied to a batch. What it writes is replicated before it resolves. */
  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result>
  /** Ends pending calls and releases everything, promptly. */
  close(): Promise<void>
}

export interface Inspection {
  /** Tells this pipeline from those of the same name in other stores. It fits in the name of a topic. */
  readonly pipelineId: string
  readonly generation: number
  readonly firstRun: boolean
  /** Every change by a command raises it. */
  readonly revision?: number
  readonly paused?: boolean
  /** Of the last claim. A store that no group can use may leave it out. */
  readonly epoch?: bigint
  readonly positions: readonly SourcePosition[]
}

export interface ClaimRequest {
  /** Identifies this run of the pipeline across its attempts. */
  readonly worker: string
  /**
   * The epoch of this worker's last claim. If another worker has claimed since, the claim fails with
   * `FENCED`, so that two workers never take turns evicting each other.
   */
  readonly lastEpoch: bigint | undefined
  /** Of the inspection that this claim rests on. If a command has raised it, the claim fails with `INTERRUPTED`. */
  readonly revision?: number | undefined
  /**
   * A command stands in for the workers. The pipeline keeps its owner and layout, so they may still claim again,
   * and this claim fails with `FENCED` if anybody has claimed since `lastEpoch`.
   */
  readonly guest?: boolean
  /** Stored for partitions that have no offset yet; ignored for the others. */
  readonly startPositions: readonly SourcePosition[]
  /** The claim fails, and changes nothing, if one of these does not fit the stored state. */
  readonly operators: readonly OperatorSignature[]
  /** The pipeline's outbox channels. The claim fails, and changes nothing, if another has entries waiting. */
  readonly channels: readonly string[]
  /** Replaces the stored one. */
  readonly profile?: Profile
  /** For a member of a group. Without it, the worker takes every partition. */
  readonly share?: {
    readonly partitions: readonly SourcePartition[]
    /** Stands for how keys are spread over the workers. Only workers with the same one can run side by side. */
    readonly layout: string
  }
}

/** One partition's part in a batch that must be repeated as it was, because an output may have seen it. */
export interface Plan {
  readonly until: bigint
  readonly time: number
  readonly caughtUp: boolean
  readonly beats: boolean
}

export interface PlannedPosition extends SourcePartition {
  readonly plan: Plan
}

export interface StoredPosition extends SourcePosition {
  readonly plan?: Plan
}

/** The keys whose hash leaves one of these remainders. */
export interface KeyShare {
  readonly modulus: number
  readonly remainders: readonly number[]
}

/** One table of an operator's state. Its further tables are named `operator/part`. */
export interface OperatorSignature {
  readonly name: string
  readonly kind: string
  /** Settings under which stored state would mean something else, such as a window's size. */
  readonly parameters: Readonly<Record<string, string | number>>
  readonly version: number
  /** It can convert the state of earlier versions. */
  readonly migrates?: boolean
}

export interface StoredState {
  readonly key: string
  readonly bytes: Buffer
  readonly due: number | undefined
  readonly version: number
}

/** Names one commit for all time: a lease's id is random, and a lease that has lost a commit never commits again. */
export interface CommitName {
  readonly lease: string
  /** Counts the lease's commits from 1. Its claim is 0. */
  readonly number: number
}

/** A lease as the store has it. It holds the commits up to `commits`, and once it has ended, no more can come. */
export interface StoredLease {
  readonly commits: number
  readonly ended: boolean
}

/** The right to commit, until someone else claims. */
export interface Lease {
  readonly epoch: bigint
  readonly generation: number
  /** Every stored position of the pipeline, as of the claim, other workers' too. */
  readonly positions: readonly StoredPosition[]
  /** The state tables that had no rows then. Their keys need not be looked up. */
  readonly emptyTables?: readonly string[]
  readonly outbox: Outbox
  /** A store without it cannot replay dead letters. */
  readonly replays?: ReplayQueue
  /** The last batches committed, oldest first. Those from before a reset have no time later than their commit. */
  readonly recentBatches: readonly BatchTally[]
  /**
   * The last `commit`, `plan` or `forget` that the store confirmed, so the next has this number plus one.
   * A store that keeps only offsets has no numbers.
   */
  lastCommit?(): CommitName
  /**
   * The rows of those keys that have one. Like the next two, it may run while a commit is in flight, and it fails
   * if the lease has ended or the server that answers lacks one of its commits.
   */
  loadState(operator: string, keys: readonly string[]): Promise<readonly StoredState[]>
  loadAll(operator: string, share?: KeyShare): Promise<readonly StoredState[]>
  /** The first `limit` rows that are due by `time`, by due time and key, and the first due time after it. */
  loadDue(
    operator: string,
    time: number,
    limit: number,
    share?: KeyShare,
  ): Promise<{ readonly rows: readonly StoredState[]; readonly next: number | undefined }>
  /**
   * Applies all of `commit` or none of it, and only if the store has every commit of this lease, and every
   * partition still has its epoch and the offset that it left there. A left result that is transient says
   * nothing about whether it was applied. After any other, it was not, and the lease stands as before.
   */
  commit(commit: Commit): TaskEither<OncewardError, void>
  /** Stores a batch's plan with the offsets, under the check of `commit`. The commit of that batch deletes it. */
  plan(partitions: readonly PlannedPosition[]): Promise<void>
  /** Deletes a source's offsets and the state with its name, under the check of `commit`. That ends the lease. */
  forget(name: string): Promise<void>
  /** Makes the check of `commit` without writing. An idle worker learns of a takeover this way. */
  verify(): Promise<void>
}

export interface BatchTally {
  readonly time: number
  readonly records: number
  readonly deadLetters: number
}

/** The store's transaction as sinks receive it. Each store documents what more it offers. */
export interface StoreTransaction {
  /** Which store's it is, such as `'postgres'`. */
  readonly kind: string
}

export interface Commit {
  readonly batch: BatchInfo
  /** The new positions of the partitions in `batch.ranges`. */
  readonly positions: readonly SourcePosition[]
  readonly records: number
  /** Items that came through the shuffle. `records` does not count them. */
  readonly shuffled: number
  readonly bytes: number
  readonly timing: { readonly schedulingDelayMs: number; readonly readMs: number; readonly processMs: number }
  readonly measures?: BatchMeasures
  readonly state: readonly StateChanges[]
  readonly deadLetters: readonly DeadLetter[]
  /** Set for a batch of dead letters, which has no positions and adds no letters. */
  readonly replay?: ReplayOutcome
  readonly lateRecords: number
  /** Input that was lost and skipped. */
  readonly gaps: readonly OffsetRange[]
  readonly outbox: readonly { readonly channel: string; readonly payload: Uint8Array }[]
  /** Partitions whose stored plan this batch fulfils. */
  readonly fulfils: readonly SourcePartition[]
  /** Runs the sinks. If it throws, nothing is applied. */
  writeOutputs(transaction: StoreTransaction): Promise<void>
}

/** What a store may keep of a batch in order to show it. No result depends on these. */
export interface BatchMeasures {
  readonly planMs: number
  /** Spent on outputs before the transaction, and on waiting for room in the outbox. */
  readonly sendMs: number
  readonly lag: bigint
  readonly watermark: number | undefined
  /** Where the partitions ended when the batch was planned: those that it reads, and those with a backlog. */
  readonly ends: readonly (SourcePartition & { readonly end: bigint })[]
  /** Records from each source and items to each output, in the graph's order, and rows changed by state table. */
  readonly counts: {
    readonly sources: readonly number[]
    readonly outputs: readonly number[]
    readonly state: Readonly<Record<string, number>>
    /**
     * By `eventTime` operator, where all items of some partition were too far in the future to move the watermark.
     * `record-timestamps`: Kafka's look like seconds or 0. `event-times`: they look like microseconds, or lie ahead.
     */
    readonly untrustedTimes?: Readonly<
      Record<string, { readonly items: number; readonly cause: 'record-timestamps' | 'event-times' }>
    >
  }
}

export interface StateChanges {
  readonly operator: string
  readonly version: number
  readonly rows: readonly StateRow[]
}

export interface StateRow {
  /** The key as canonical JSON. */
  readonly key: string
  /** Kafka's murmur2 hash of the key, without its sign bit. */
  readonly hash: number
  /** Text is stored as UTF-8. `null` deletes the row. */
  readonly value: string | Uint8Array | null
  /** A timer, an expiry or a rank: what `loadDue` finds the row by. */
  readonly due: number | undefined
  /** The store is known to have no row for the key. */
  readonly isNew?: boolean
}

/** Where a bad record failed: in the decoder, in a user function, or as a row of an output. */
export type FailureStage = 'decode' | 'process' | 'output'

export interface DeadLetter extends Partition {
  readonly source: string
  readonly offset: bigint
  readonly timestamp: number
  readonly key: Buffer | null
  readonly value: Buffer | null
  readonly headers: readonly RawHeader[]
  readonly stage: FailureStage
  readonly operator: string
  readonly error: string
}
