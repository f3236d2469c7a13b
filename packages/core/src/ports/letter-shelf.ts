import type { RawHeader } from './source.ts'
import type { DeadLetter, FailureStage } from './store.ts'

/** Chooses dead letters. A letter must match all that is given. */
export interface DeadLetterFilter {
  readonly ids?: readonly bigint[] | undefined
  readonly stage?: FailureStage | undefined
  readonly operator?: string | undefined
  readonly topic?: string | undefined
}

/** A dead letter without its bytes. */
export interface DeadLetterSummary extends Omit<DeadLetter, 'key' | 'value' | 'headers'> {
  readonly id: bigint
  readonly generation: number
  readonly createdAt: Date
  /** It waits to be replayed. */
  readonly queued: boolean
  /** When a replay of it last failed. `stage`, `operator` and `error` are from then. */
  readonly replayedAt: Date | undefined
}

/** A dead letter with the record as it was read. */
export interface DeadLetterDetails extends DeadLetterSummary {
  readonly key: Buffer | null
  readonly value: Buffer | null
  readonly headers: readonly RawHeader[]
}

/** `behind` its partition's stored offset, or `ahead` of it now or since a command moved that back, or neither. */
export type Standing = 'behind' | 'ahead' | 'unknown-partition' | 'earlier-generation'

export interface LetterSelection extends DeadLetterFilter {
  readonly after?: bigint | undefined
  readonly upTo?: bigint | undefined
  readonly topics?: readonly { readonly source: string; readonly topic: string }[]
  readonly standing?: Standing
  readonly queued?: boolean
  /** Whether a replay has failed on it since a time that `queue` returned. */
  readonly failed?: { readonly since: string; readonly is: boolean }
}

export interface LetterTally {
  readonly source: string
  readonly topic: string
  readonly standing: Standing
  readonly count: number
  /** Those that an idempotent output may have seen in a replay that has not committed. */
  readonly planned: number
  readonly lastId: bigint
}

/** A pipeline's dead letters, as commands read them. */
export interface LetterShelf {
  /** By id. */
  list(selection: LetterSelection, limit: number): Promise<DeadLetterSummary[]>
  get(id: bigint): Promise<DeadLetterDetails | undefined>
  tally(selection: LetterSelection): Promise<LetterTally[]>
}

export interface LetterEditor extends LetterShelf {
  drop(selection: LetterSelection): Promise<void>
  /** Returns the store's time, in a form of its own. */
  queue(selection: LetterSelection): Promise<string>
  /** Any stored plan goes too. */
  unqueue(selection: LetterSelection): Promise<void>
}
