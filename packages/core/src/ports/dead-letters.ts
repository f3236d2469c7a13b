/** Chooses dead letters. A letter must match all that is given. */
export interface DeadLetterFilter {
  /** Only these letters. An empty list matches none. */
  readonly ids?: readonly bigint[] | undefined
  /** Only those that failed at this stage. */
  readonly stage?: DeadLetterSummary['stage'] | undefined
  /** Only those that failed in this source, operator or output. */
  readonly operator?: string | undefined
  /** Only those of this topic. */
  readonly topic?: string | undefined
}

/** A dead letter without its bytes. */
export interface DeadLetterSummary {
  /** Later letters have higher ids. */
  readonly id: bigint
  /** The generation in which it was read. */
  readonly generation: number
  /** When it was set aside. */
  readonly createdAt: Date
  /** The source's name. */
  readonly source: string
  /** For a file, its path. */
  readonly topic: string
  /** The partition's number. */
  readonly partition: number
  /** The record's offset. */
  readonly offset: bigint
  /** The record's time, in milliseconds since 1970. Negative if it has none. */
  readonly timestamp: number
  /** Where it failed: in the decoder, in a user function, or as an item of an output. */
  readonly stage: 'decode' | 'process' | 'output'
  /** The source, operator or output in which it failed. */
  readonly operator: string
  /** Why it failed. */
  readonly error: string
  /** It waits to be replayed. */
  readonly queued: boolean
  /** When a replay of it last failed. `stage`, `operator` and `error` are from then. */
  readonly replayedAt: Date | null
}

/** A dead letter with the record as it was read. */
export interface DeadLetterDetails extends DeadLetterSummary {
  /** Null if the record has none. */
  readonly key: Buffer | null
  /** Null for a tombstone. */
  readonly value: Buffer | null
  /** In the record's order. */
  readonly headers: readonly { readonly name: Buffer; readonly value: Buffer | null }[]
}

/**
 * Where a letter lies in relation to its partition's stored offset. Only one that is `behind` it can be replayed. One
 * that is `ahead` of it, or has been since a command moved the offset back, has its record read again.
 */
export type Replayability = 'behind' | 'ahead' | 'unknown-partition' | 'earlier-generation'

export interface LetterSelection extends DeadLetterFilter {
  readonly after?: bigint | undefined
  readonly upTo?: bigint | undefined
  readonly topics?: readonly { readonly source: string; readonly topic: string }[]
  readonly replayability?: Replayability
  readonly queued?: boolean
  /** Whether a replay has failed on it since a time that `queue` returned. */
  readonly failed?: { readonly since: string; readonly is: boolean }
}

export interface LetterTally {
  readonly source: string
  readonly topic: string
  readonly replayability: Replayability
  readonly count: number
  /** Those that an idempotent output may have seen in a replay that has not committed. */
  readonly pinned: number
  readonly lastId: bigint
}

/** A pipeline's dead letters, as commands read them. */
export interface DeadLetterReader {
  /** By id. */
  list(selection: LetterSelection, limit: number): Promise<DeadLetterSummary[]>
  get(id: bigint): Promise<DeadLetterDetails | undefined>
  tally(selection: LetterSelection): Promise<LetterTally[]>
}

export interface DeadLetterEditor extends DeadLetterReader {
  drop(selection: LetterSelection): Promise<void>
  /** Returns the store's time, in a form of its own. */
  queue(selection: LetterSelection): Promise<string>
  /** A pinned batch of these letters is unpinned. */
  unqueue(selection: LetterSelection): Promise<void>
}
