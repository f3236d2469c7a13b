import type { Logger } from '../../ports/logger.ts'
import type { BatchInfo } from '../../ports/sink.ts'
import { messageOf, type OncewardError } from '../../shared/errors.ts'

/** A committed batch. */
export interface BatchReport extends BatchInfo {
  /** Input records, the bad ones included. */
  readonly records: number
  /** Items that came through the shuffle of a group. `records` does not count them. */
  readonly shuffled: number
  /** Uncompressed bytes that were read. */
  readonly bytes: number
  /** Records that it set aside. */
  readonly deadLetters: number
  /** Items that an event-time operator found too late. */
  readonly lateRecords: number
  /** Milliseconds since 1970, once the pipeline has one. */
  readonly watermark: number | undefined
  /** Offsets that were still to read when the batch was planned, not counting its own. */
  readonly lag: bigint
  /** How long after its trigger the batch was planned. */
  readonly schedulingDelayMs: number
  /** How long each phase took. Those of neighbouring batches overlap. */
  readonly phases: {
    /** Looking up where the input ends. */
    readonly planMs: number
    /** Fetching records. */
    readonly readMs: number
    /** Decoding, operators and loading state. */
    readonly processMs: number
    /** Writing every output, and the store's transaction. */
    readonly commitMs: number
  }
}

/** What `pipeline.on()` can listen to. */
export interface PipelineEvents {
  /** The pipeline holds its partitions: at the start, and after each recovery. */
  readonly claim: { readonly epoch: bigint; readonly partitions: number }
  /** A batch is committed. A commit whose reply was lost has no event. */
  readonly batch: BatchReport
  /** An attempt failed, and the next follows after `delayMs`. */
  readonly retry: { readonly error: OncewardError; readonly failures: number; readonly delayMs: number }
  /** A worker has ended, with the error that ended it, if any. */
  readonly stop: { readonly error: OncewardError | undefined }
}

type Listener<Name extends keyof PipelineEvents> = (event: PipelineEvents[Name]) => unknown

export class Listeners {
  readonly byName: { readonly [Name in keyof PipelineEvents]: Set<Listener<Name>> } = {
    claim: new Set(),
    batch: new Set(),
    retry: new Set(),
    stop: new Set(),
  }

  /** A failing listener is logged. It never reaches the pipeline. */
  emit<Name extends keyof PipelineEvents>(name: Name, event: PipelineEvents[Name], logger: Logger): void {
    for (const listener of this.byName[name]) {
      new Promise((resolve) => resolve(listener(event))).catch((error: unknown) =>
        logger.warn({ event: name }, `A '${name}' listener threw: ${messageOf(error)}`),
      )
    }
  }
}
