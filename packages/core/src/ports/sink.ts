import type { OffsetRange } from '../offsets.ts'
import type { Logger } from './logger.ts'
import type { StoreTransaction } from './store.ts'

/** What identifies a batch to user code. */
export interface BatchInfo {
  readonly pipeline: string
  /** Starts at 1. A reset raises it. */
  readonly generation: number
  /** Milliseconds since 1970. Each batch has a later time than the one before. */
  readonly time: number
  /** The partitions that this batch advances. */
  readonly ranges: readonly OffsetRange[]
}

/** An output. Pass one to `stream.to()`. */
export interface Sink<T> {
  /** Names it in errors, dead letters and tests. */
  readonly name: string
  /** Called for each attempt, before anything is read: the place to check that the target exists. */
  open(context: SinkContext): Promise<SinkWriter<T>>
  /** For tests: what an empty target would hold after these items, where later ones replace earlier ones. */
  preview?(items: readonly T[]): unknown[]
}

export interface SinkContext {
  readonly logger: Logger
  /** Runs `work` in a short transaction of the pipeline's store. */
  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result>
}

export interface SinkWriter<T> {
  /** An empty buffer. The engine may drop it unwritten, and fills the next while this one commits. */
  buffer(): SinkBuffer<T>
}

/** The items of one batch. Only a buffer that holds items is written. */
export interface SinkBuffer<T> {
  /** Takes an item, or throws and stays as it was. An `OncewardError` is not held against the record. */
  add: (item: T) => void
  /** Keeps only the first `count` items. */
  truncate(count: number): void
  /** Writes inside the batch's transaction. Throws `DATA_REJECTED` if the content of an item is at fault. */
  write?(transaction: StoreTransaction, batch: BatchInfo): Promise<void>
  /** Used after a `DATA_REJECTED`. Reports items at fault, not necessarily all. With none, it acts as `write`. */
  screen?(transaction: StoreTransaction, batch: BatchInfo): Promise<readonly RejectedItem[]>
  /** Runs after the commit, unless the process dies first. */
  committed?(batch: BatchInfo): void | Promise<void>
}

export interface RejectedItem {
  /** Counts the calls to `add`, from 0. */
  readonly index: number
  readonly error: unknown
}
