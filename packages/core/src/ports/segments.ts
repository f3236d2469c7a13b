// State as a store holds it: immutable segments of sorted entries. docs/state-format.md describes their bytes. A store
// never looks inside a segment.

import type { KeyShare } from './state.ts'

/** A table has a tree of its keys, and a tree that lists the same keys by their due time. */
export type TreeName = 'keys' | 'due'

/** What is known of a segment without reading it. Keys are text with one character for each byte. */
export interface SegmentInfo {
  /** A random UUID, so no other content ever has the same name. */
  readonly id: string
  readonly tree: TreeName
  /** The run that it belongs to. A key's entry in a higher run replaces those in lower runs. */
  readonly run: number
  readonly firstKey: string
  readonly lastKey: string
  /** Its stored size. */
  readonly bytes: number
  /** The size of its index, which is at its end. */
  readonly indexBytes: number
  readonly entries: number
  /** How many of its entries mark a key as deleted. */
  readonly tombstones: number
  /** The latest due time, if every entry that is not a tombstone has one. */
  readonly lastDue: number | undefined
  /** The keys of the worker that wrote it. It holds no others. */
  readonly share: KeyShare
  readonly exclusions: readonly Exclusion[]
}

/** Entries that no longer count in a segment, since a merge has carried them to another. */
export interface Exclusion extends KeyShare {
  /** Only the share's keys before this one. Without it, all of them. */
  readonly before?: string
}

export interface NewSegment extends SegmentInfo {
  readonly data: Buffer
}

export interface ByteRange {
  readonly segment: string
  readonly start: number
  readonly length: number
}

/** One piece of background work on a table. It changes how state is stored, and never what it is. */
export interface Rewrite {
  readonly table: string
  readonly added: readonly NewSegment[]
  /** These segments join a higher run as they are. */
  readonly moved: readonly { readonly id: string; readonly run: number }[]
  /** The store adds each exclusion with `withExclusion`, and deletes a segment that has nothing left. */
  readonly excluded: readonly { readonly id: string; readonly exclusion: Exclusion }[]
  /** The keys of rows that `added` replaces. The store deletes those rows, unless a batch is deleting them. */
  readonly foldedKeys: readonly string[]
}

/** A private file that loses nothing if it is lost. Its calls are synchronous, and may throw. */
export interface ScratchFile {
  readonly maxBytes: number
  write(bytes: Buffer, length: number, position: number): void
  /** Returns how many bytes it has read. */
  read(into: Buffer, length: number, position: number): number
  close(): void
}
