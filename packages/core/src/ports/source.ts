import type { Partition, Position } from '../offsets.ts'
import type { Logger } from './logger.ts'

/** A replayable input: reading the same offsets again gives the same records. */
export interface Source<T> {
  /** Stored with the offsets. Two sources may share a name if they share no partition. */
  readonly name: string
  /** The topics that it reads, where they are known in advance. Tests address input by them. */
  readonly topics?: readonly string[]
  /** Called for each attempt. Does no I/O: the reader connects when it is first used. */
  open(context: SourceContext): SourceReader
  /** Turns the cursor's current record into an item, or throws if the record is bad. */
  decode(record: RawRecord, partition: Partition): T
  /** Gives `decode(record).value` without building the rest. `values()` uses it where it exists. */
  decodeValue?(record: RawRecord): unknown
}

export interface SourceContext {
  readonly pipeline: string
  readonly logger: Logger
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
  /** Ends pending calls and releases everything, promptly. */
  close(): Promise<void>
}

export interface SourceHistory {
  /** The pipeline has never run before. */
  readonly firstRun: boolean
  readonly stored: readonly Position[]
}

/** Read from `position`, up to `until` or `maxRecords`, whichever comes first. */
export interface ReadRequest {
  readonly position: Position
  readonly until: bigint
  readonly maxRecords: number
}

/** What was read for one request. */
export interface Slice {
  /** Where the next read starts. */
  readonly next: Position
  readonly records: number
  readonly bytes: number
  /** Offsets that were gone, and were skipped because the user chose so. */
  readonly lost?: { readonly from: bigint; readonly until: bigint }
  /** A new pass over the records, in offset order. */
  cursor(): RecordCursor
}

/** A record as a view into a shared buffer. It is valid until its cursor moves. */
export interface RawRecord {
  readonly bytes: Buffer
  /** Start and end are both -1 for a null key. */
  readonly keyStart: number
  readonly keyEnd: number
  /** Start and end are both -1 for a null value. */
  readonly valueStart: number
  readonly valueEnd: number
  offset(): bigint
  /** Milliseconds since 1970, or -1 if the record has no time. */
  timestamp(): number
  headers(): readonly RawHeader[]
}

export interface RawHeader {
  readonly name: Buffer
  readonly value: Buffer | null
}

export interface RecordCursor extends RawRecord {
  /** Moves to the next record, or returns false at the end. */
  next(): boolean
}
