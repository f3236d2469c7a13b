/**
 * Reads the state that is committed. A read may run while a commit is in flight. It fails if the lease has ended, or
 * if the server that answers lacks one of the lease's commits.
 */
export interface StateReader {
  /** The tables that had no rows at the claim. Their keys need not be looked up. */
  readonly emptyTables: readonly string[]
  /** The rows of those keys that have one. */
  loadKeys(table: string, keys: readonly string[]): Promise<readonly StoredState[]>
  loadAll(table: string, share?: KeyShare): Promise<readonly StoredState[]>
  /** The first `limit` rows that are due by `time`, by due time and key, and the first due time after `time`. */
  loadDue(
    table: string,
    time: number,
    limit: number,
    share?: KeyShare,
  ): Promise<{ readonly rows: readonly StoredState[]; readonly next: number | undefined }>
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

export interface StoredState {
  readonly key: string
  readonly bytes: Buffer
  readonly due: number | undefined
  readonly version: number
}

/** What one batch has changed in one table. */
export interface StateChanges {
  readonly operator: string
  readonly version: number
  readonly rows: readonly StateRow[]
}

export interface StateRow {
  /** The key as canonical JSON. */
  readonly key: string
  /** Kafka's murmur2 hash of the key, without its sign bit. */
  readonly hash: number
  /** Text is stored as UTF-8. `null` deletes the row. */
  readonly value: string | Uint8Array | null
  /** A timer, an expiry or a rank: what `loadDue` finds the row by. */
  readonly due: number | undefined
  /** The store is known to have no row for the key. */
  readonly isNew?: boolean
}
