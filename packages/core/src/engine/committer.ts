import * as E from 'fp-ts/lib/Either.js'
import type { Commit, Lease } from '../ports/store.ts'
import type { ProcessedBatch } from '../processing/batch.ts'
import type { Processor } from '../processing/processor.ts'
import type { Verdict } from '../processing/verdicts.ts'
import type { Attempt } from './attempt.ts'
import { Breaker } from './breaker.ts'
import type { BatchReport } from './events.ts'
import { filledOutputs, screenOutputs, writeOutputs } from './write-outputs.ts'

/** The source records that an output rejected. Empty if the batch was committed. */
type Rejected = ReadonlyMap<number, Verdict>

/** Commits one batch at a time, in the background. */
export class Committer {
  /** The last batch had rejected rows, so the next is likely to be processed twice as well. */
  expectsRejections = false
  readonly #attempt: Attempt
  readonly #lease: Lease
  readonly #processor: Processor
  readonly #breaker: Breaker
  readonly #onCommit: (report: BatchReport) => void
  #inFlight: { readonly batch: ProcessedBatch; readonly outcome: Promise<Rejected> } | undefined

  constructor(attempt: Attempt, lease: Lease, processor: Processor, onCommit: (report: BatchReport) => void) {
    this.#attempt = attempt
    this.#lease = lease
    this.#processor = processor
    this.#breaker = new Breaker(attempt.settings.breaker, lease.recentBatches)
    this.#onCommit = onCommit
  }

  /** The previous commit must have been settled. */
  start(batch: ProcessedBatch): void {
    const outcome = this.#commit(batch, this.expectsRejections)
    this.#inFlight = { batch, outcome }
    this.#processor.committing = outcome.catch(() => {})
  }

  /**
   * Waits until the batch in flight is committed. Returns true if it had to be processed again, which
   * voids anything processed on top of it.
   */
  async settle(): Promise<boolean> {
    if (!this.#inFlight) return false
    const { batch, outcome } = this.#inFlight
    this.#inFlight = undefined
    let rejected = await outcome
    this.expectsRejections = rejected.size > 0
    while (rejected.size > 0) {
      rejected = await this.#commit(await this.#processor.reprocess(batch.input, rejected), false)
    }
    return this.expectsRejections
  }

  async #commit(batch: ProcessedBatch, screenFirst: boolean): Promise<Rejected> {
    const { clock } = this.#attempt.settings
    const started = clock.elapsed()
    this.#breaker.check(batch.input.records, batch.deadLetters)

    const screen = screenFirst || batch.pass.badResult !== undefined
    const rejected = new Map<number, Verdict>()
    const write: Commit['writeOutputs'] = (transaction) =>
      screen ? screenOutputs(batch, transaction, rejected) : writeOutputs(batch, transaction)
    const result = await this.#attempt.withDeadline('commit', this.#lease.commit(commitOf(batch, write))())

    if (E.isRight(result)) await this.#afterCommit(batch, clock.elapsed() - started)
    else if (result.left.code !== 'DATA_REJECTED') throw result.left
    else if (!screen) return this.#commit(batch, true)
    else if (rejected.size === 0) throw result.left
    return rejected
  }

  async #afterCommit(batch: ProcessedBatch, commitMs: number): Promise<void> {
    const { info, parts, records, bytes, lag, timing } = batch.input
    const deadLetters = batch.deadLetters.length
    this.#breaker.record({ records, deadLetters })
    for (const [node, reader] of this.#attempt.readers) {
      reader.committed?.(parts.filter((part) => part.node === node).map(({ slice }) => slice.next))
    }
    for (const { buffer } of filledOutputs(batch)) {
      if (buffer.committed)
        await this.#attempt.withDeadline('commit', Promise.resolve(buffer.committed(info)))
    }
    const { schedulingDelayMs, planMs, readMs } = timing
    const phases = { planMs, readMs, processMs: batch.processMs, commitMs }
    const { lateRecords } = batch
    const watermark = Number.isFinite(batch.watermark) ? batch.watermark : undefined
    this.#onCommit({
      ...info,
      records,
      bytes,
      deadLetters,
      lateRecords,
      watermark,
      lag,
      schedulingDelayMs,
      phases,
    })
  }
}

function commitOf(
  { input, state, deadLetters, lateRecords, processMs }: ProcessedBatch,
  write: Commit['writeOutputs'],
): Commit {
  const { info, parts, records, bytes, timing } = input
  return {
    batch: info,
    positions: parts.map(({ range, slice }) => ({ ...slice.next, source: range.source })),
    gaps: parts.flatMap(({ range, slice }) => (slice.lost ? [{ ...range, ...slice.lost }] : [])),
    timing: { schedulingDelayMs: timing.schedulingDelayMs, readMs: timing.readMs, processMs },
    records,
    bytes,
    state,
    deadLetters,
    lateRecords,
    writeOutputs: write,
  }
}
