import type { OffsetRange } from '../shared/offsets.ts'
import type { Checkable } from './check.ts'
import type { Logger } from './logger.ts'
import type { Relay } from './outbox.ts'
import type { StoreTransaction } from './transaction.ts'

/** What identifies a batch to user code. */
export interface BatchInfo {
  /** The pipeline's name. */
  readonly pipeline: string
  /** Starts at 1. A reset raises it. */
  readonly generation: number
  /** Milliseconds since 1970. Each batch of a worker has a later time than the one before. */
  readonly time: number
  /** The partitions that this batch advances. */
  readonly ranges: readonly OffsetRange[]
}

/**
 * How an output gets its items, which decides what it can promise, and which method of its buffers does the work.
 *
 * - `transactional`: `write`, in the batch's transaction.
 * - `staged`, `relayed`: `stage` before the commit, and the writer's `relay` after it.
 * - `idempotent`: `send` before the commit. A batch that is repeated has the same ranges and time.
 * - `at-least-once`: `send` before the commit. A batch that is repeated may be cut otherwise.
 * - `at-most-once`: `committed`, after the commit.
 */
export type Delivery = (typeof DELIVERIES)[number]

export const DELIVERIES = [
  'transactional',
  'staged',
  'relayed',
  'idempotent',
  'at-least-once',
  'at-most-once',
] as const

/** An output. Pass one to `stream.to()`. */
export interface Sink<T> extends Checkable {
  /** Names it in errors, dead letters and tests. A staged or relayed output's backlog is stored under it. */
  readonly name: string
  /** What it promises, and which methods of its buffers the engine calls. */
  readonly delivery: Delivery
  /** For an idempotent output: it keys each partition's items apart, so several workers can share them out. */
  readonly byPartition?: boolean
  /** Called for each attempt, before anything is read: the place to check that the target exists. */
  open(context: SinkContext): Promise<SinkWriter<T>>
  /** For a transactional output: deletes all that its target holds, in the transaction of a reset. */
  empty?(transaction: StoreTransaction): Promise<void>
  /** For tests: what an empty target would hold after these items, where later ones replace earlier ones. */
  preview?(items: readonly T[]): unknown[]
}

/** What a sink or a lookup is opened with. */
export interface SinkContext {
  /** The pipeline's name. */
  readonly pipeline: string
  /** Tells this pipeline from those of the same name in other stores. It never changes. */
  readonly pipelineId: string
  /** Starts at 1. A reset raises it. */
  readonly generation: number
  /** Of this attempt's claim. No other worker has the same. */
  readonly epoch: bigint
  /** The run's logger. */
  readonly logger: Logger
  /** Aborts when the attempt ends, even while `open` is at work: the time to cut connections. */
  readonly signal: AbortSignal
  /** @internal Milliseconds since 1970, for a time that is stored. A jump of the clock within a batch does not move it. */
  readonly now?: () => number
  /** Runs `work` in a short transaction of the pipeline's store. */
  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result>
}

/** A sink that has been opened. It lives for one attempt. */
export interface SinkWriter<T> {
  /** An empty buffer. The engine may drop it unwritten, and fills the next while this one commits. */
  buffer(): SinkBuffer<T>
  /** For a staged or relayed output. Of several workers, only one uses its relay. */
  readonly relay?: Relay
  /**
   * The target has rules on values, such as a CHECK constraint, which a running result may break and later keep
   * again. With dead letters, each record's running result is then screened, and not only the batch's last.
   */
  readonly checksValues?: boolean
}

/** The items of one batch. Only a buffer that holds items is written. */
export interface SinkBuffer<T> {
  /** Takes an item, or throws and stays as it was. An `OncewardError` is not held against the record. */
  add: (item: T) => void
  /** Keeps only the first `count` items. */
  truncate(count: number): void
  /** Writes inside the batch's transaction. Throws `DATA_REJECTED` if the content of an item is at fault. */
  write?(transaction: StoreTransaction, batch: BatchInfo): Promise<void>
  /**
   * Used after a `DATA_REJECTED`. Reports the items that the target would refuse if they were written one at a time.
   * It need not report all, but should leave out none before the last, unless each that it reports `standsAlone`.
   * With none, it acts as `write`.
   */
  screen?(transaction: StoreTransaction, batch: BatchInfo): Promise<readonly RejectedItem[]>
  /**
   * Like `screen`, but leaves out none before the last, and may stop after `limit`. It is used instead where later
   * items were computed from earlier ones, so that only the first few refusals are of use.
   */
  screenFirst?(
    transaction: StoreTransaction,
    batch: BatchInfo,
    limit: number,
  ): Promise<readonly RejectedItem[]>
  /** Returns the outbox entries to commit with the batch. Nothing that it does may show to readers. Called once. */
  stage?(batch: BatchInfo): Promise<readonly Uint8Array[]>
  /** What `stage` did is known never to commit. Where that is not known, the relay's `sweep` cleans up. */
  discard?(): Promise<void>
  /** Writes with no transaction open. `rangeOf` takes an item's index, and has no range for a computed result. */
  send?(batch: BatchInfo, rangeOf: (index: number) => OffsetRange | undefined): Promise<void>
  /** Runs after the commit, unless the process dies first. */
  committed?(batch: BatchInfo): void | Promise<void>
}

/** An item that the target refuses. Its record is a bad record. */
export interface RejectedItem {
  /** Counts the calls to `add`, from 0. */
  readonly index: number
  /** Why. Its message goes into the dead letter. */
  readonly error: unknown
  /** It would be refused whatever the batch's other items are, so it need not be screened again when those change. */
  readonly standsAlone?: boolean
  /** Another row has its unique value. Between a key's running results, that counts against no record. */
  readonly collides?: boolean
}
