// What an overview returns. All of it is plain JSON. Times are milliseconds since 1970 by the database's clock, and
// offsets are text.
import type { NodeDescription, PathDescription } from '@onceward/core'
import type { BatchMeasures, Profile } from '@onceward/core/internal'
import type { Replication } from '../replication/read-replication.ts'

/** `failing` is retrying, and `failed` has ended. `stalled` is alive with no progress. `dead` fell silent. */
export type PipelineState =
  'new' | 'starting' | 'running' | 'idle' | 'paused' | 'stalled' | 'failing' | 'failed' | 'stopped' | 'dead'

/** A worker, by its last report. */
export interface WorkerView {
  readonly id: string
  readonly host: string
  readonly pid: number
  /** Its run's status, or `dead` if it fell silent or was replaced without a word. */
  readonly state: string
  readonly partitions: number
  readonly startedAt: number
  readonly seenAt: number
  /** How long its next commit, and its next delivery from the outbox, were overdue when it was seen. */
  readonly stalledMs: number
  readonly outboxStalledMs: number
  readonly lag: number
  /** Its last error, even if it has recovered since. */
  readonly error: { readonly code: string; readonly message: string; readonly at: number } | null
}

export type Phase = 'plan' | 'read' | 'process' | 'send' | 'write'

/** A row of the batch log. */
export interface BatchView {
  readonly id: string
  readonly epoch: string
  readonly committedAt: number
  readonly records: number
  readonly deadLetters: number
  readonly lateRecords: number
  /** What its worker had left to read. */
  readonly lag: number
  readonly watermark: number | null
  readonly schedulingDelayMs: number
  readonly phaseMs: Readonly<Record<Phase, number>>
  readonly counts: BatchMeasures['counts'] | null
}

/** What a diagnosis is made from. */
export interface Vitals {
  readonly now: number
  readonly paused: boolean
  /** Null before the first claim. */
  readonly profile: Profile | null
  /** The last to start comes first. */
  readonly workers: readonly WorkerView[]
  /** Oldest first. */
  readonly batches: readonly BatchView[]
  /** The epochs that hold partitions. */
  readonly epochs: readonly string[]
  readonly partitionCount: number
  /** Offsets left to read, as of each partition's last batch, or as a failing worker last saw them. */
  readonly lag: number
  /** Left out while no worker is alive. */
  readonly replication?: Replication | undefined
}

/** Whether a pipeline keeps up, and if not, what to do. */
export interface Diagnosis {
  readonly state: PipelineState
  readonly level: 'good' | 'neutral' | 'warning' | 'bad'
  /** A few words, such as `Falling behind`. */
  readonly headline: string
  /** One plain sentence that starts with the headline. It may quote an error, so it is untrusted text. */
  readonly sentence: string
}

/** One pipeline at a glance. */
export interface PipelineSummary {
  readonly name: string
  readonly generation: number
  readonly now: number
  readonly diagnosis: Diagnosis
  /** Over the last ten seconds, or three intervals if that is longer. */
  readonly recordsPerSecond: number
  readonly lag: number
  readonly partitionCount: number
  readonly liveWorkers: number
  readonly lastCommitAt: number | null
}

/** A number of rows. Past a limit, it is `estimated` from the statistics of PostgreSQL's planner. */
export interface Count {
  readonly count: number
  readonly estimated: boolean
}

export interface PartitionView {
  readonly source: string
  readonly topic: string
  readonly partition: number
  readonly owner: string
  readonly offset: string
  /** Null until a batch has seen it. */
  readonly end: string | null
  readonly lag: number
  readonly updatedAt: number
}

export interface RangeView extends Pick<PartitionView, 'source' | 'topic' | 'partition'> {
  readonly from: string
  readonly until: string
}

export interface StateView extends Count {
  readonly name: string
  readonly kind: string
  /** Of keys and values, without PostgreSQL's overhead. */
  readonly bytes: number
}

/** The start of a key or value, as UTF-8 if it is that, and in hex otherwise. */
export interface Excerpt {
  readonly text: string
  readonly encoding: 'utf8' | 'hex'
  readonly bytes: number
  readonly cut: boolean
}

export interface DeadLetterView extends Pick<PartitionView, 'topic' | 'partition' | 'offset'> {
  readonly id: string
  readonly stage: string
  readonly operator: string
  readonly error: string
  readonly createdAt: number
  readonly key: Excerpt | null
  readonly value: Excerpt | null
}

export interface NodeView extends NodeDescription {
  /** Over `batches`: records from a source, state rows changed by an operator, or items to an output. */
  readonly count: number | null
  /** For an output: the ways that lead to it. */
  readonly paths: readonly PathDescription[]
}

/** All that the store can tell of one pipeline. Every list is bounded. */
export interface PipelineDetail
  extends PipelineSummary,
    Pick<Vitals, 'profile' | 'workers' | 'batches' | 'epochs'> {
  readonly nodes: readonly NodeView[]
  /** Those with the most lag. */
  readonly partitions: readonly PartitionView[]
  /** The first ranges of the newest batches, by the batch's id. */
  readonly ranges: Readonly<Record<string, { readonly count: number; readonly first: readonly RangeView[] }>>
  readonly state: readonly StateView[]
  readonly watermark: number | null
  readonly deadLetters: Count & { readonly newest: readonly DeadLetterView[] }
  /** The newest ranges that were lost and skipped. */
  readonly gaps: readonly (RangeView & { readonly createdAt: number })[]
  /** Committed output that is not delivered yet. */
  readonly outbox: Count & { readonly oldestAt: number | null }
}
