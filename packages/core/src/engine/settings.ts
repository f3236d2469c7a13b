import type { Clock } from '../ports/clock.ts'
import type { Lookup } from '../ports/lookup.ts'
import type { Sink } from '../ports/sink.ts'
import type { Source } from '../ports/source.ts'
import type { Store } from '../ports/store.ts'
import type { RunTuning } from '../runs/tuning.ts'

/** What the engine opens in place of each connector. Only a test kit changes these. */
interface StandIns {
  source(source: Source<unknown>): Pick<Source<unknown>, 'open'>
  sink(sink: Sink<unknown>): Pick<Sink<unknown>, 'open'>
  lookup(lookup: Lookup<unknown, unknown>): Pick<Lookup<unknown, unknown>, 'open'>
}

/** The options, checked, with defaults filled in and durations in milliseconds. */
export interface Settings {
  readonly name: string
  readonly store: Store
  readonly clock: Clock
  readonly standIns: StandIns
  readonly intervalMs: number | undefined
  readonly onBadRecord: 'stop' | 'dead-letter'
  readonly order: 'timestamp' | 'any' | undefined
  readonly breaker: { readonly share: number; readonly records: number } | undefined
  readonly size: SizeLimits
  readonly maxBytes: number
  readonly maxRatePerPartition: number | undefined
  readonly maxRecordBytes: number
  readonly maxCacheBytes: number
  readonly runTuning: RunTuning
  readonly maxOutboxBytes: number
  readonly timeoutMs: number
  readonly stuckAfterMs: number
  readonly maxClockSkewMs: number | undefined
  readonly maxRetryDelayMs: number
  readonly giveUpAfterMs: number | undefined
  readonly sessionTimeoutMs: number
  readonly shufflePartitions: number | undefined
}

export interface SizeLimits {
  readonly minRecords: number
  readonly maxRecords: number
  /** How long a batch's slowest phase should take. Without it, every batch may have `maxRecords`. */
  readonly targetMs: number | undefined
  /** It replaces the target while a backlog has several records for the same results. */
  readonly foldingTargetMs?: number | undefined
}
