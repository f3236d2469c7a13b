import { systemClock } from '../engine/defaults.ts'
import type { Settings, SizeLimits } from '../engine/settings.ts'
import type { Store } from '../ports/store.ts'
import { RUN_TUNING } from '../runs/tuning.ts'
import type { Duration } from '../shared/duration.ts'
import {
  checkChoice,
  checkDuration,
  checkInteger,
  checkOptions,
  invalidOption,
} from '../shared/option-checks.ts'

/** The options of `pipeline()`. */
export interface PipelineOptions {
  /** Where offsets, state and dead letters live. */
  readonly store: Store
  /** When batches start. With a backlog they follow each other at once either way. Default `'continuous'`. */
  readonly trigger?: 'continuous' | { readonly every: Duration }
  /** What happens when a record cannot be decoded, processed or written. Default `'stop'`. */
  readonly onBadRecord?: 'stop' | 'dead-letter'
  /**
   * In which order the records of different partitions are processed. `'timestamp'` merges all input by the records'
   * timestamps, and `'any'` takes whatever is quickest. By default, only the input of `eventTime`, `process`,
   * `mapWithState`, `dedupe` and `joinTable` is merged.
   */
  readonly order?: 'timestamp' | 'any'
  /** Stops the pipeline when over `share` of the last `records` are dead letters. `false` turns it off. */
  readonly breaker?:
    | false
    | {
        /** At least 0 and below 1. Default 0.5. */
        readonly share?: number
        /** How many of the latest records are looked at. Default 1000. */
        readonly records?: number
      }
  /** What bounds a batch, and the memory of a worker. */
  readonly limits?: {
    /** Records in a batch. Default 250,000. */
    readonly maxRecords?: number
    /** Uncompressed bytes in a batch. Default 32 MiB, and at most 256 MiB. */
    readonly maxBytes?: number
    /** Records a second from each partition. No limit by default. */
    readonly maxRatePerPartition?: number
    /** A record whose key and value are larger is a bad record. Default 16 MiB. */
    readonly maxRecordBytes?: number
    /** Memory for cached state, as estimated. Default 32 MiB. */
    readonly maxCacheBytes?: number
    /** Batches wait while the outbox holds this much that is not delivered yet. Default 64 MiB. */
    readonly maxOutboxBytes?: number
  }
  /** Sizes batches so that their slowest phase takes about `target`. `false` always allows `maxRecords`. */
  readonly backpressure?:
    | false
    | {
        /** By default the trigger's interval, but at least a second and at most a quarter of `timeout`. */
        readonly target?: Duration
        /** Batches are never sized below this many records. Default 100. */
        readonly minRecords?: number
      }
  /** How long one phase of a batch may take before the batch is tried again. Default `'1m'`. */
  readonly timeout?: Duration
  /** How long a commit or a delivery may be overdue before health checks fail. By default, `timeout`. */
  readonly stuckAfter?: Duration
  /** No batch runs while the worker's clock is further than this from the database's. `false` turns that off. Default `'15m'`. */
  readonly maxClockSkew?: Duration | false
  /** How transient failures are retried. */
  readonly retry?: {
    /** The longest wait between attempts. Default `'10s'`. */
    readonly maxDelay?: Duration
    /** Stop after failing for this long. By default, a minute before the first claim and never after it. */
    readonly giveUpAfter?: Duration
  }
  /** For several workers, and for standbys. */
  readonly group?: {
    /** How long a worker may be silent before others take over. Brokers want at least 6 seconds. Default `'10s'`. */
    readonly sessionTimeout?: Duration
    /** The most workers that can share out keys. By default, as many as the widest input has partitions. */
    readonly shufflePartitions?: number
  }
}

const MiB = 1024 * 1024

const itself = <T>(connector: T): T => connector

export function settingsOf(name: string, options: PipelineOptions): Settings {
  checkOptions('pipeline()', options, [
    'store',
    'trigger',
    'onBadRecord',
    'order',
    'breaker',
    'limits',
    'backpressure',
    'timeout',
    'stuckAfter',
    'maxClockSkew',
    'retry',
    'group',
  ])
  const { store, limits = {}, retry = {}, group = {}, maxClockSkew = '15m' } = options
  if (typeof store?.open !== 'function') {
    // The value is not shown: the usual slip is to pass the database URL itself.
    throw invalidOption('store', 'a store, such as postgresStore(url)', store && {})
  }
  checkOptions('limits', limits, [
    'maxRecords',
    'maxBytes',
    'maxRatePerPartition',
    'maxRecordBytes',
    'maxCacheBytes',
    'maxOutboxBytes',
  ])
  checkOptions('retry', retry, ['maxDelay', 'giveUpAfter'])
  checkOptions('group', group, ['sessionTimeout', 'shufflePartitions'])
  const { sessionTimeout = '10s', shufflePartitions: shards } = group
  const intervalMs = intervalOf(options)
  const timeoutMs = checkDuration('timeout', options.timeout ?? '1m')
  const { maxRatePerPartition: rate } = limits
  return {
    name,
    store,
    clock: systemClock,
    standIns: { source: itself, sink: itself, lookup: itself },
    intervalMs,
    timeoutMs,
    stuckAfterMs:
      options.stuckAfter === undefined ? timeoutMs : checkDuration('stuckAfter', options.stuckAfter),
    maxClockSkewMs: maxClockSkew === false ? undefined : checkDuration('maxClockSkew', maxClockSkew),
    onBadRecord: checkChoice('onBadRecord', options.onBadRecord ?? 'stop', ['stop', 'dead-letter']),
    order:
      options.order === undefined ? undefined : checkChoice('order', options.order, ['timestamp', 'any']),
    breaker: breakerOf(options),
    size: sizeOf(options, intervalMs ?? 0, timeoutMs),
    maxBytes: checkInteger('limits.maxBytes', limits.maxBytes ?? 32 * MiB, 1, 256 * MiB),
    maxRatePerPartition: rate === undefined ? undefined : checkInteger('limits.maxRatePerPartition', rate),
    maxRecordBytes: checkInteger('limits.maxRecordBytes', limits.maxRecordBytes ?? 16 * MiB),
    maxCacheBytes: checkInteger('limits.maxCacheBytes', limits.maxCacheBytes ?? 32 * MiB, 0),
    runTuning: RUN_TUNING,
    maxOutboxBytes: checkInteger('limits.maxOutboxBytes', limits.maxOutboxBytes ?? 64 * MiB),
    sessionTimeoutMs: checkDuration('group.sessionTimeout', sessionTimeout),
    shufflePartitions:
      shards === undefined ? undefined : checkInteger('group.shufflePartitions', shards, 1, 1000),
    maxRetryDelayMs: checkDuration('retry.maxDelay', retry.maxDelay ?? '10s'),
    giveUpAfterMs:
      retry.giveUpAfter === undefined
        ? undefined
        : checkDuration('retry.giveUpAfter', retry.giveUpAfter, { allowZero: true }),
  }
}

function intervalOf({ trigger = 'continuous' }: PipelineOptions): number | undefined {
  if (trigger === 'continuous') return undefined
  if (typeof trigger !== 'object') throw invalidOption('trigger', "'continuous' or { every: '1s' }", trigger)
  checkOptions('trigger', trigger, ['every'])
  return checkDuration('trigger.every', trigger.every)
}

function breakerOf({ breaker = {} }: PipelineOptions): Settings['breaker'] {
  if (breaker === false) return undefined
  checkOptions('breaker', breaker, ['share', 'records'])
  const { share = 0.5, records = 1000 } = breaker
  if (typeof share !== 'number' || !(share >= 0 && share < 1)) {
    throw invalidOption('breaker.share', 'at least 0 and below 1', share)
  }
  return { share, records: checkInteger('breaker.records', records) }
}

function sizeOf(
  { limits, backpressure = {} }: PipelineOptions,
  intervalMs: number,
  timeoutMs: number,
): SizeLimits {
  const maxRecords = checkInteger('limits.maxRecords', limits?.maxRecords ?? 250_000)
  if (backpressure === false) return { minRecords: maxRecords, maxRecords, targetMs: undefined }
  checkOptions('backpressure', backpressure, ['target', 'minRecords'])
  const { target, minRecords = 100 } = backpressure
  const sizes = { minRecords: checkInteger('backpressure.minRecords', minRecords), maxRecords }
  if (target !== undefined) return { ...sizes, targetMs: checkDuration('backpressure.target', target) }
  const atLeast = (ms: number): number => Math.min(Math.max(intervalMs, ms), timeoutMs / 4)
  return { ...sizes, targetMs: atLeast(1000), foldingTargetMs: atLeast(4000) }
}
