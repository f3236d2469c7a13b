// Commits one batch at a time, in the background, while the next is being processed.
//
// The steps of a commit, in order:
//
// 1. The breaker checks the share of dead letters.
// 2. If a table may still refuse a record that another output is about to be sent, the tables are written and rolled
//    back. That is a *rehearsal*. A trial (processing/batch.ts) or a batch with a failed result is always rehearsed,
//    and goes no further.
// 3. If an idempotent output has items, the batch is pinned in the store, so that a crash repeats it exactly.
// 4. Outputs outside the store are sent their items, or stage them and return entries for the outbox.
// 5. One transaction of the store writes the tables, state, dead letters, outbox entries and offsets.
// 6. Sources, at-most-once outputs and listeners are told.
//
// If a table refuses a row in step 2 or 5, the transaction is rolled back, and the outputs *screen* the batch: they
// write it the slow way, to find the rows at fault. The batch is then processed again without their records.
//
// The invariant: only step 5 moves offsets, and nothing that an earlier step did counts twice if a crash repeats it,
// except in an output that promises no more than at least once.

import type { Graph } from '../../graph/graph.ts'
import type { Commit } from '../../ports/commit.ts'
import type { Lease } from '../../ports/lease.ts'
import type { ReplayQueue } from '../../ports/replay-queue.ts'
import type { ProcessedBatch, ReadBatch } from '../../processing/batch.ts'
import type { Processor, ScreenResult } from '../../processing/processor.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { CommittedState } from '../../state/committed/committed-state.ts'
import type { AttemptScope } from '../attempt-scope.ts'
import type { Readers } from '../claimed.ts'
import type { BatchTracer } from '../health/batch-tracer.ts'
import type { BatchReport } from '../health/events.ts'
import type { OutboxDispatcher } from '../outbox/outbox-dispatcher.ts'
import type { BatchSizer } from '../reading/batch-sizer.ts'
import type { Settings } from '../settings.ts'
import { Breaker } from './breaker.ts'
import { commitOf, measuresOf, pinsOf, reportOf } from './commit-contents.ts'
import { screenOutputs } from './screen-outputs.ts'
import { filledOutputs, sendOutputs, stageOutputs, writeOutputs } from './write-outputs.ts'

/** Anything but `committed` means that the transaction was rolled back, and says what screening found. */
type Outcome = ScreenResult | 'committed'

/** A batch is given up for a smaller one once it has taken this many rounds, and this many times its target time. */
const GIVE_UP_AFTER = { rounds: 8, targets: 3 }

const hasFault = (outcome: Outcome): boolean =>
  outcome !== 'committed' && (outcome.screening ?? outcome.colliding ?? outcome.badResult) !== undefined

export interface CommitterParts {
  readonly scope: AttemptScope
  readonly settings: Pick<Settings, 'breaker' | 'size' | 'onBadRecord'>
  readonly graph: Graph
  readonly readers: Readers
  readonly tracer: BatchTracer
  readonly lease: Lease
  readonly processor: Processor
  readonly stored: CommittedState
  readonly dispatcher: OutboxDispatcher
  readonly sizer: BatchSizer
  /** Aborts when the worker is to stop, or to take up another assignment. */
  readonly ending: AbortSignal
  readonly onCommit: (report: BatchReport) => void
}

export class Committer {
  /** The last batch took more than one round, so the next is likely to as well. */
  expectsRejections = false
  /** The last batch of dead letters that was pinned. */
  lastPinned: ReadBatch | undefined
  readonly #parts: CommitterParts
  readonly #breaker: Breaker
  #inFlight:
    | { readonly batch: ProcessedBatch; readonly outcome: Promise<Outcome>; readonly started: number }
    | undefined

  constructor(parts: CommitterParts) {
    this.#parts = parts
    this.#breaker = new Breaker(parts.settings.breaker, parts.lease.recentBatches)
  }

  /** Begins to commit a batch. `awaitCommit` must have been called for the one before. */
  start(batch: ProcessedBatch): void {
    const started = this.#parts.scope.clock.elapsed()
    const outcome = this.#commit(batch, this.expectsRejections, started)
    this.#inFlight = { batch, outcome, started }
    this.#parts.processor.committing = outcome.catch(() => {})
  }

  /**
   * Waits until the batch in flight, if there is one, is committed. `reprocessed` says that it had to be processed
   * again first. A later batch that was processed on top of its first result must then be processed again too.
   */
  async awaitCommit(): Promise<'committed' | 'reprocessed'> {
    if (!this.#inFlight) return 'committed'
    const { started } = this.#inFlight
    let { batch } = this.#inFlight
    const pending = this.#inFlight.outcome
    this.#inFlight = undefined
    let outcome = await pending
    this.expectsRejections = outcome !== 'committed'
    for (let round = 1; outcome !== 'committed'; round++) {
      if (round > GIVE_UP_AFTER.rounds) this.#giveUpIfSlow(batch.input, started)
      batch = await this.#parts.processor.reprocess(batch, outcome)
      outcome = await this.#commit(batch, outcome.screening !== undefined, started)
    }
    return this.expectsRejections ? 'reprocessed' : 'committed'
  }

  /** Each round costs as much as the whole batch, so where refusals follow from each other, small batches are quicker. */
  #giveUpIfSlow(input: ReadBatch, started: number): void {
    const { clock } = this.#parts.scope
    const { size } = this.#parts.settings
    const mustStayWhole = input.pinnedFor.length > 0 || input.letters !== undefined
    if (mustStayWhole || size.targetMs === undefined || input.records <= size.minRecords) return
    const spentMs = clock.elapsed() - started
    if (spentMs < GIVE_UP_AFTER.targets * size.targetMs) return
    this.#parts.sizer.observe(input.records, spentMs)
    throw new OncewardError(
      'DEADLINE_EXCEEDED',
      `Tables refuse many rows of a batch of ${input.records} records`,
      {
        remedy: 'Nothing was lost. A smaller batch is tried next.',
      },
    )
  }

  /** `started` is when the batch's first round began to commit. */
  async #commit(batch: ProcessedBatch, screenFirst: boolean, started: number): Promise<Outcome> {
    const { scope, tracer } = this.#parts
    const outcome = await tracer.phase('commit', batch.input, () => this.#write(batch, screenFirst, started))
    if (outcome === 'committed') await this.#afterCommit(batch, scope.clock.elapsed() - started)
    return outcome
  }

  async #write(batch: ProcessedBatch, screenFirst: boolean, started: number): Promise<Outcome> {
    const { scope, settings, graph, dispatcher, ending } = this.#parts
    const { letters } = batch.input
    if (!letters && batch.trial !== 'unsure') this.#breaker.check(batch.input.records, batch.deadLetters)
    const outputs = filledOutputs(batch)

    // What is sent cannot be taken back, so it must first be known which records the tables will reject.
    const sends = outputs.filter(({ buffer }) => buffer.send)
    const mayReject =
      (letters || settings.onBadRecord === 'dead-letter') && outputs.some(({ buffer }) => buffer.screen)
    if (batch.state.length > 0) await this.#parts.stored.waitForMerges(ending)
    if (batch.trial || batch.pass.badResult) return this.#transact(batch, 'rehearse', true)
    if (sends.length > 0 && mayReject) {
      const screened = await this.#transact(batch, 'rehearse', screenFirst)
      if (hasFault(screened)) return screened
    }

    const unpins = sends.some(({ delivery }) => delivery === 'idempotent')
      ? await this.#pin(batch.input)
      : batch.input.pinnedFor
    if (sends.length > 0) await scope.withDeadline('commit', sendOutputs(batch))

    let outbox: Commit['outbox'] = []
    if (outputs.some(({ buffer }) => buffer.stage)) {
      await dispatcher.waitForRoom(ending)
      outbox = await scope.withDeadline('commit', stageOutputs(batch))
    }

    const measures = letters ? undefined : measuresOf(batch, graph, scope.clock.elapsed() - started)
    const outcome = await this.#transact(batch, { outbox, unpins, measures }, screenFirst)
    if (outcome !== 'committed') {
      await scope.withDeadline('commit', Promise.all(outputs.map(({ buffer }) => buffer.discard?.())))
      return outcome
    }
    if (outbox.length > 0) dispatcher.committed(outbox.reduce((sum, { payload }) => sum + payload.length, 0))
    return outcome
  }

  /** Returns the partitions for which the batch is pinned. */
  async #pin(input: ReadBatch): Promise<Commit['unpins']> {
    const { scope, lease } = this.#parts
    // Pinning a repeated batch again would overwrite the pins of other batches that are still to be repeated.
    if (input.pinnedFor.length > 0) return input.pinnedFor
    if (input.letters) {
      this.lastPinned = input
      const ids = input.letters.map(({ id }) => id)
      const queue = lease.capabilities.replayQueue as ReplayQueue
      await scope.withDeadline('commit', queue.pin(ids, input.info.time))
      return []
    }
    const pins = pinsOf(input)
    await scope.withDeadline('commit', lease.pin(pins))
    return pins
  }

  /** The store's transaction. Throwing from `writeOutputs` is what rolls it back, for a rehearsal or after a refusal. */
  async #transact(
    batch: ProcessedBatch,
    extras: Pick<Commit, 'outbox' | 'unpins' | 'measures'> | 'rehearse',
    screen: boolean,
  ): Promise<Outcome> {
    let screened: ScreenResult | undefined
    const commit: Commit = {
      ...commitOf(batch),
      ...(extras === 'rehearse' ? { outbox: [], unpins: [] } : extras),
      async writeOutputs(transaction) {
        const found = screen
          ? await screenOutputs(batch, transaction)
          : await writeOutputs(batch, transaction)
        if (extras !== 'rehearse' && !(found && hasFault(found))) return
        screened = found ?? {}
        throw new OncewardError('DATA_REJECTED', 'The batch is rolled back, to be processed again')
      },
    }
    const { scope, lease } = this.#parts
    try {
      await scope.withDeadline('commit', lease.commit(commit))
      return 'committed'
    } catch (thrown) {
      if (!(thrown instanceof OncewardError) || thrown.code !== 'DATA_REJECTED') throw thrown
      if (screened) return screened
      if (screen) throw thrown
    }
    // A table has refused the bulk write, so the batch is screened to find out why.
    return this.#transact(batch, extras, true)
  }

  async #afterCommit(batch: ProcessedBatch, commitMs: number): Promise<void> {
    const { info, records, letters } = batch.input
    const parts = letters ? [] : batch.input.parts
    this.#parts.stored.committed(batch.state, info.time)
    this.#breaker.record({ records, deadLetters: batch.deadLetters.length })
    for (const [node, reader] of this.#parts.readers) {
      const positions = parts.filter((part) => part.node === node).map(({ slice }) => slice.next)
      if (positions.length > 0) reader.committed(positions)
    }
    for (const { buffer } of filledOutputs(batch)) {
      if (buffer.committed)
        await this.#parts.scope.withDeadline('commit', Promise.resolve(buffer.committed(info)))
    }
    // Dead letters are views into the slices, and a store may keep them.
    if (batch.deadLetters.length === 0) for (const { slice } of parts) slice.release?.()
    const report = reportOf(batch, commitMs)
    const inputs = report.records + report.shuffled
    const slowestMs = Math.max(report.phases.readMs, report.phases.processMs, commitMs)
    this.#parts.sizer.observe(inputs, slowestMs, isFolding(batch, inputs))
    this.#parts.onCommit(report)
  }
}

/** Below this many results for each record, a larger batch saves more writes than its memory costs. */
const FOLDING_BELOW = 0.75

const isFolding = ({ input, outputs }: ProcessedBatch, inputs: number): boolean =>
  input.remainder === 'backlog' &&
  outputs.some(({ isRunning, origins }) => isRunning && origins.length < FOLDING_BELOW * inputs)
