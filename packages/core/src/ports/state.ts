import type { ByteRange, NewSegment, Rewrite, SegmentInfo } from './segments.ts'

/**
 * Reads the state that is committed. A table is made of segments, and may have rows as well: all tables of release 0.1
 * did, until they are folded into segments, and the small tables that several workers write always do.
 */
export interface StateReader {
  /** The bytes of each range, or `undefined` where the store has no such segment. */
  readRanges(ranges: readonly ByteRange[]): Promise<readonly (Buffer | undefined)[]>
  readonly rows: RowReader
}

/** Under a lease, a read fails if the lease has ended, or if the server that answers lacks one of its commits. */
export interface RowReader {
  /** The rows of those keys that have one. */
  loadKeys(table: string, keys: readonly string[]): Promise<readonly StoredState[]>
  /** Up to `limit` rows that follow `after`, which is empty or the `next` of the page before. The last has no `next`. */
  loadPage(table: string, after: string, limit: number, share?: KeyShare): Promise<RowPage>
  /** The first `limit` rows that are due by `time`, by due time and key, and the first due time after `time`. */
  loadDue(
    table: string,
    time: number,
    limit: number,
    share?: KeyShare,
  ): Promise<{ readonly rows: readonly StoredState[]; readonly next: number | undefined }>
}

/** The state of a lease's pipeline. */
export interface LeasedState extends StateReader {
  /** Every table of the claim, by name, as it was then. */
  readonly tables: ReadonlyMap<string, TableContents>
  /**
   * Applies all of `rewrite` or none of it, in a transaction that does not wait for a batch. It fails if the lease has
   * ended, or if the store lacks one of the lease's commits or rewrites.
   */
  rewrite(rewrite: Rewrite): Promise<void>
}

/** What a store holds of one table. */
export interface TableContents {
  readonly segments: readonly SegmentInfo[]
  readonly hasRows: boolean
  readonly form: TableForm
  /** An entry has expired if its due time has come, and is no later than this. It is Infinity while there is a `ttl`. */
  readonly expiresUntil: number
}

/** How a table's entries are to be understood. It follows from the kind of operator, so it never changes. */
export interface TableForm {
  /** `rows`: several workers write it, so it stays in rows. `sub-keys`: each key has many entries. */
  readonly layout: 'keys' | 'sub-keys' | 'rows'
  /** Keys are tuples that start with the user's key, which alone decides the worker. */
  readonly composite: boolean
  /** `due` is the time at which an entry expires. Nothing is found by it, so the table has no tree of due times. */
  readonly expires: boolean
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

/** A table as a claim registers it. */
export interface ClaimedTable extends OperatorSignature {
  readonly form: TableForm
  readonly hasTtl: boolean
}

export interface StoredState {
  /** The key as canonical JSON. */
  readonly key: string
  readonly bytes: Buffer
  readonly due: number | undefined
  readonly version: number
}

export interface RowPage {
  readonly rows: readonly StoredState[]
  readonly next: string | undefined
}

/** What one commit writes to one table. */
export interface StateWrite {
  readonly table: string
  readonly segments: readonly NewSegment[]
  /** For a table that stays in rows. */
  readonly rows: readonly StateRow[]
  readonly version: number
  /** The keys whose rows are deleted, because the key is gone or has moved to a segment. */
  readonly deletedRows: readonly string[]
}

export interface StateRow {
  /** The key as canonical JSON. */
  readonly key: string
  /** Kafka's murmur2 hash of the key, without its sign bit. */
  readonly hash: number
  /** Text is stored as UTF-8. */
  readonly value: string | Uint8Array
}
