/** One ordered sequence of records in a source. For a file, the topic is its path. */
export interface Partition {
  /** The name of the input that it is part of. */
  readonly topic: string
  /** Counts from 0. */
  readonly partition: number
}

/** The offsets `[from, until)` of one partition. Offsets may have holes, so a range is not a count. */
export interface OffsetRange extends Partition {
  /** The name of the source that reads it. */
  readonly source: string
  /** The first offset. */
  readonly from: bigint
  /** The offset after the last. */
  readonly until: bigint
}

/** How far a partition has been read. */
export interface Position extends Partition {
  /** The next offset to read. */
  readonly offset: bigint
  /** What the source needs to notice that the input before `offset` has been replaced. */
  readonly fingerprint: string | null
}

/** A partition as one source reads it. */
export interface SourcePartition extends Partition {
  /** The source's name. */
  readonly source: string
}

export interface SourcePosition extends Position, SourcePartition {}

/** Identifies a partition in a `Map`. */
export function partitionKey({ source = '', topic, partition }: Partition & { source?: string }): string {
  return `${source}\0${topic}\0${partition}`
}
