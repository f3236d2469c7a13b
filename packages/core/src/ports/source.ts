import type { Partition, Position } from '../shared/offsets.ts'
import type { Checkable } from './check.ts'
import type { Clock } from './clock.ts'
import type { Cluster } from './cluster.ts'
import type { Logger } from './logger.ts'
import type { Seeker } from './seeker.ts'
import type { StoreTransaction } from './transaction.ts'

/** How often something takes effect, whatever crashes. */
export type Guarantee = 'exactly-once' | 'at-least-once' | 'at-most-once'

/** A replayable input: reading the same offsets again gives the same records. */
export interface Source<T> extends Checkable {
  /** Stored with the offsets. Two sources may share a name if they share no partition. */
  readonly name: string
  /** The topics that it reads, where they are known in advance. Tests address input by them. */
  readonly topics?: readonly string[]
  /** For `describe()`, where input is pushed: how it gets from its sender to where it can be replayed. */
  readonly intake?: { readonly guarantee: Guarantee; readonly note: string }
  /** It makes up its records, with no I/O and no time but `SourceContext.clock`, so tests run it as it is. */
  readonly generated?: boolean
  /**
   * Lets several workers share out its partitions. A source without one runs on exactly one of them.
   * @internal
   */
  readonly cluster?: Cluster
  /** Called for each attempt. Does no I/O: the reader connects when it is first used. */
  open(context: SourceContext): SourceReader
  /** Lets commands show its lag and set its offsets. Does no I/O. */
  seeker?(context: { readonly logger: Logger }): Seeker
  /** Runs before a batch is decoded, to fetch what `decode` will need. A failure is no record's fault. */
  prepare?(slices: readonly Slice[]): Promise<void>
  /** Turns the cursor's current record into an item, or throws if the record is bad. */
  decode(record: RawRecord, partition: Partition): T
  /** Gives `decode(record).value` without building the rest. `values()` uses it where it exists. */
  decodeValue?(record: RawRecord): unknown
}

/** What a source is opened with. */
export interface SourceContext {
  /** The pipeline's name. */
  readonly pipeline: string
  /** The run's logger. */
  readonly logger: Logger
  /** Take all time from it, so that tests can move it. */
  readonly clock: Clock
  /** The trigger's interval, or `undefined` if it is continuous. */
  readonly intervalMs: number | undefined
  /** The same for every attempt of a run. Aborts when the run has ended. */
  readonly ended: AbortSignal
  /** Runs `work` in a short transaction of the pipeline's store, whose schema is in place by then. */
  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result>
}

/** Lives for one attempt. After any error, the engine closes it and opens another. */
export interface SourceReader {
  /**
   * The partitions to read now. Called before every batch, so it may answer from a cache.
   * `stored` may include partitions of another source with the same name.
   */
  partitions(stored: readonly Position[]): Promise<readonly Partition[]>
  /** Where to start in partitions that have no stored offset, in the same order. */
  startPositions(partitions: readonly Partition[], history: SourceHistory): Promise<readonly Position[]>
  /**
   * The worker has claimed these partitions, and reads them from here on. Until then the reader must change
   * nothing, and in a worker that gets none of its partitions this is not called. A later claim has a higher epoch.
   */
  claimed?(claim: {
    /** Of this claim. */
    readonly epoch: bigint
    /** Where the worker's partitions stand. */
    readonly positions: readonly Position[]
    /** The run ends once it has read up to what `ends` first gives. */
    readonly draining: boolean
  }): Promise<void>
  /** The offset up to which each partition can be read, in the same order. */
  ends(positions: readonly Position[]): Promise<readonly bigint[]>
  /**
   * One slice per request, in the same order. Slices may stop short to keep to `maxBytes` in all, but
   * at least one must advance.
   */
  read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]>
  /** Resolves when there may be input past `positions`, and in any case within about a second. */
  waitForInput(positions: readonly Position[]): Promise<void>
  /** Tells the reader what the store now holds. Must not throw. */
  committed?(positions: readonly Position[]): void
  /**
   * Called before `close`, as the last chance to use `SourceContext.transaction`. The store may be down, so it
   * must give up within seconds. `stopping` says that the run has been told to stop.
   */
  finish?(ending: { readonly stopping: boolean }): Promise<void>
  /** Ends pending calls and releases everything, promptly. */
  close(): Promise<void>
}

/** What the store knows of a source when new partitions need a start. */
export interface SourceHistory {
  /** The pipeline has never run before. */
  readonly firstRun: boolean
  /** The positions that are stored under the source's name. */
  readonly stored: readonly Position[]
}

/** Read from `position`, up to `until` or `maxRecords`, whichever comes first. */
export interface ReadRequest {
  /** Where to start. */
  readonly position: Position
  /** The offset before which to stop. `ends` has given it, or a later one. */
  readonly until: bigint
  /** The most records to give. */
  readonly maxRecords: number
}

/** What was read for one request. */
export interface Slice {
  /** Where the next read starts. */
  readonly next: Position
  /** How many its cursor gives. */
  readonly records: number
  /** Their uncompressed size. */
  readonly bytes: number
  /** Offsets that were gone, and were skipped because the user chose so. */
  readonly lost?: { readonly from: bigint; readonly until: bigint }
  /** A new pass over the records, in offset order. */
  cursor(): RecordCursor
  /**
   * Where a read goes on after the current record of one of its cursors. With it, a pipeline that merges partitions by
   * timestamp keeps the rest of a slice for its next batch. Without it, the part that it takes is read again.
   */
  positionAfter?(record: RawRecord): Position
  /**
   * Lets the source use the slice's memory again: its batch has committed, and no slice of the same read is used
   * any more. It may never be called.
   */
  release?(): void
}

/** A record as a view into a shared buffer. It is valid until its cursor moves. */
export interface RawRecord {
  /** Holds the key and the value. */
  readonly bytes: Buffer
  /** Start and end are both -1 for a null key. */
  readonly keyStart: number
  /** The index after the key's last byte. */
  readonly keyEnd: number
  /** Start and end are both -1 for a null value. */
  readonly valueStart: number
  /** The index after the value's last byte. */
  readonly valueEnd: number
  /** Its offset in the partition. */
  offset(): bigint
  /** Milliseconds since 1970, or -1 if the record has no time. */
  timestamp(): number
  /** In their order. A name may repeat. */
  headers(): readonly RawHeader[]
  /** Where a person finds the record, if its offset does not tell. It starts the error of a bad record. */
  place?(): string | undefined
}

/** A header as the producer sent it. */
export interface RawHeader {
  /** As bytes, since it need not be valid text. */
  readonly name: Buffer
  /** Null and empty differ. */
  readonly value: Buffer | null
}

/** Goes over the records of a slice. It starts before the first. */
export interface RecordCursor extends RawRecord {
  /** Moves to the next record, or returns false at the end. */
  next(): boolean
}
