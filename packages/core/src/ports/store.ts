// The port of a store, in three lifetimes: a `Store` lasts as long as the program, a `StoreSession` for one attempt,
// and a `Lease` (lease.ts) from a claim until somebody else claims.
//
// Every method is required. What only some stores can do is a named entry in `capabilities`, and a store that
// cannot do it says so with `undefined`.

import type { SourcePartition, SourcePosition } from '../shared/offsets.ts'
import type { CheckContext } from './check.ts'
import type { Lease, StoredLease } from './lease.ts'
import type { Logger } from './logger.ts'
import type { StoreManager } from './management.ts'
import type { Profile } from './profile.ts'
import type { ScratchFile } from './segments.ts'
import type { Delivery } from './sink.ts'
import type { Source } from './source.ts'
import type { ClaimedTable } from './state.ts'
import type { StatusLog } from './status-log.ts'
import type { StoreTransaction } from './transaction.ts'

/** The only truth about a pipeline: its offsets, state and dead letters. Take one from `postgresStore()`. */
export interface Store {
  /** @internal Called for each attempt. Does no I/O: the session connects when it is first used. */
  open(context: SessionContext): StoreSession
  /** @internal */
  readonly capabilities: StoreCapabilities
}

interface StoreCapabilities {
  /**
   * It commits output, state and offsets together. A store without transactions commits offsets after the output,
   * so the engine refuses state, dead letters, tables and groups on it.
   */
  readonly transactions: boolean
  /** Commands can look into it and change it. */
  readonly administration: StoreAdministration | undefined
  /** It keeps what workers report about themselves. The function does no I/O. */
  readonly statusLog: ((pipeline: string) => StatusLog) | undefined
  /** A worker may keep cached state in a file. The function creates one, and may throw. */
  readonly scratchFile: (() => ScratchFile) | undefined
}

interface StoreAdministration {
  /** It runs users' code at each start, which may create their tables. */
  readonly hasSetup: boolean
  /** The store's part in `doctor()`. */
  check(context: CheckContext, connectors: PipelineConnectors): Promise<void>
  /** The SQL that installs or upgrades its tables, and grants `role` their use. Does no I/O. */
  migrationSql(role: string | undefined): string
  /** For `manage()`. Does no I/O. */
  manage(context: { readonly pipeline: string; readonly logger: Logger }): StoreManager
}

/** A pipeline's inputs and outputs. A store uses them to judge what a failover would do, or which offsets it can keep. */
export interface PipelineConnectors {
  readonly sources: readonly Source<unknown>[]
  readonly outputs: readonly { readonly name: string; readonly delivery: Delivery }[]
}

interface SessionContext extends PipelineConnectors {
  readonly pipeline: string
  readonly logger: Logger
  /** The engine's deadline for each call. A store that ends its own waits sooner can say what it waited for. */
  readonly timeoutMs: number
}

/** Lives for one attempt. After any error, the engine closes it and opens another. */
export interface StoreSession {
  /** Installs the schema if need be, and reads where the pipeline stands without claiming it. */
  inspect(): Promise<Inspection>
  /** Takes partitions under a new epoch. From then on, no earlier lease on any of them can commit. */
  claim(request: ClaimRequest): Promise<Lease>
  /** Runs `work` in a transaction that is not tied to a batch. What it writes is replicated before it resolves. */
  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result>
  /** Ends pending calls and releases everything, promptly. */
  close(): Promise<void>
  readonly capabilities: {
    /** Commands can change the pipeline. This reads `Inspection.revision`, cheaply enough to ask every second. */
    readonly readRevision: (() => Promise<number>) | undefined
    /** The store has a clock of its own, against which a worker can check its clock. */
    readonly readClock: (() => Promise<StoreClock>) | undefined
    /** It numbers commits. This gives those of the leases that the primary knows, up to `LEASE_RETENTION_MS` after their end. */
    readonly findLeases: ((ids: readonly string[]) => Promise<ReadonlyMap<string, StoredLease>>) | undefined
  }
}

/** Milliseconds since 1970. */
export interface StoreClock {
  /** The time now, by the store's own clock. */
  readonly now: number
  /** The time of the last batch, unless a reset has come since. */
  readonly lastBatchTime: number | undefined
}

/** Where a pipeline stands, as read before a claim. */
export interface Inspection {
  /** Tells this pipeline from those of the same name in other stores. It fits in the name of a topic. */
  readonly pipelineId: string
  readonly generation: number
  readonly firstRun: boolean
  /** Every change by a command raises it. */
  readonly revision: number
  readonly paused: boolean
  /** The epoch of the last claim. */
  readonly epoch: bigint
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
  /** The revision that the worker inspected. If a command has raised it since, the claim fails with `INTERRUPTED`. */
  readonly revision: number
  /**
   * A command claims in order to replay dead letters while no worker runs. The recorded owner and layout stay, so a
   * worker that returns is not fenced. This claim fails with `FENCED` if anybody has claimed since `lastEpoch`.
   */
  readonly replayOnly: boolean
  /** Stored for partitions that have no offset yet; ignored for the others. */
  readonly startPositions: readonly SourcePosition[]
  /** The claim fails, and changes nothing, if one of these does not fit the stored state. */
  readonly operators: readonly ClaimedTable[]
  /** The worker's time. A table whose `ttl` has been removed keeps what has not expired by then. */
  readonly time: number
  /** The pipeline's outbox channels. The claim fails, and changes nothing, if another channel has entries waiting. */
  readonly channels: readonly string[]
  /** Replaces the stored profile, if it is given. */
  readonly profile: Profile | undefined
  /** For a member of a group. Without it, the worker takes every partition. */
  readonly share:
    | {
        readonly partitions: readonly SourcePartition[]
        /** A digest of how keys are spread over the workers. Only workers with the same layout can run side by side. */
        readonly layout: string
      }
    | undefined
}
