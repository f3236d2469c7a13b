import type { Partition, Position } from '../shared/offsets.ts'

/** What a partition holds now. */
export interface Extent extends Partition {
  /** The first offset that it still has. */
  readonly earliest: bigint
  /** The offset up to which it can be read. */
  readonly end: bigint
  /** For a position in it from which nothing has been read yet. */
  readonly fingerprint: string | null
}

/** A source as commands use it, where reading can start at any offset. It changes nothing, and lives for one command. */
export interface Seeker {
  /** The partitions that the source would read now. An extent that leaves out a `stored` offset must be certain. */
  extents(stored: readonly Position[]): Promise<readonly Extent[]>
  /** After `extents`: the position's topic is not the one that it was read from, so its offset means nothing. */
  isReplaced(position: Position): boolean
  /** After `extents`: the first offsets whose records are as late as `time`, or the ends, in the same order. */
  offsetsAt(extents: readonly Extent[], time: Date): Promise<readonly bigint[]>
  /** What a consumer group has committed, and whether it still has members. */
  group(name: string): Promise<{
    readonly offsets: readonly Omit<Position, 'fingerprint'>[]
    readonly hasMembers: boolean
  }>
  /** Ends pending calls and releases everything, promptly. */
  close(): void
}
