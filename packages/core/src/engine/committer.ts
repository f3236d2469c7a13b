import * as E from 'fp-ts/lib/Either.js'
import { OncewardError } from '../errors.ts'
import type { BatchSizer } from '../planning/batch-sizer.ts'
import type { Commit, Lease } from '../ports/store.ts'
import type { ProcessedBatch, ReadBatch } from '../processing/batch.ts'
import type { Findings, Processor } from '../processing/processor.ts'
import type { Attempt } from './attempt.ts'
import { Breaker } from './breaker.ts'
import { commitOf, measuresOf, planOf, reportOf } from './commit-contents.ts'
import type { Courier } from './courier.ts'
import type { BatchReport } from './events.ts'
import { screenOutputs } from './screen-outputs.ts'
import { filledOutputs, sendOutputs, stageOutputs, writeOutputs } from './write-outputs.ts'

/** Findings mean that the batch must be processed again. */
type Outcome = Findings | 'committed'

/** A batch is given up for a smaller one once it has taken this many rounds, and this many times its target. */
const PATIENCE = { rounds: 8, targets: 3 }

const hasFault = (outcome: Outcome): boolean =>
  outcome !== 'committed' && (outcome.screening ?? outcome.colliding ?? outcome.badResult) !== undefined

interface Partners {
  readonly lease: Lease
  readonly processor: Processor
  readonly courier: Courier
  readonly sizer: BatchSizer
  /** Aborts when the worker is to stop, or to take up another role. */
  readonly ending: AbortSignal
  readonly onCommit: (report: BatchReport) => void
}

/** Commits one batch at a time, in the background. */
export class Committer {
  /** The last batch had rejected rows, so the next is likely to be processed twice as well. */
  expectsRejections = false
  /** The last batch of dead letters whose plan was stored. */
  lastPlanned: ReadBatch | undefined
  readonly #attempt: Attempt
  readonly #partners: Partners
  readonly #breaker: Breaker
  #inFlight:
    | { readonly batch: ProcessedBatch; readonly outcome: Promise<Outcome>; readonly started: number }
    | undefined

  constructor(attempt: Attempt, partners: Partners) {
    this.#attempt = attempt
    this.#partners = partners
    this.#breaker = new Breaker(attempt.settings.breaker, partners.lease.recentBatches)
  }

  /** The previous commit must have been settled. */
  start(batch: ProcessedBatch): void {
    const started = this.#attempt.settings.clock.elapsed()
    const outcome = this.#commit(batch, this.expectsRejections, started)
    this.#inFlight = { batch, outcome, started }
    this.#partners.processor.committing = outcome.catch(() => {})
  }

  /**
   * Waits until the batch in flight is committed. Returns true if it had to be processed again, which
   * voids anything processed on top of it.
   */
  async settle(): Promise<boolean> {
    if (!this.#inFlight) return false
    const { started } = this.#inFlight
    let { batch } = this.#inFlight
    const pending = this.#inFlight.outcome
    this.#inFlight = undefined
    let outcome = await pending
    this.expectsRejections = outcome !== 'committed'
    for (let round = 1; outcome !== 'committed'; round++) {
      if (round > PATIENCE.rounds) this.#giveUpIfSlow(batch.input, started)
      batch = await this.#partners.processor.reprocess(batch, outcome)
      outcome = await this.#commit(batch, outcome.screening !== undefined, started)
    }
    return this.expectsRejections
  }

  /** Each round costs as much as the whole batch, so where refusals follow from each other, small batches are quicker. */
  #giveUpIfSlow(input: ReadBatch, started: number): void {
    const { clock, size } = this.#attempt.settings
    const mustStayWhole = input.replayed.length > 0 || input.letters !== undefined
    if (mustStayWhole || size.targetMs === undefined || input.records <= size.minRecords) return
    const spentMs = clock.elapsed() - started
    if (spentMs < PATIENCE.targets * size.targetMs) return
    this.#partners.sizer.observe(input.records, spentMs)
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
    const { settings, tracer } = this.#attempt
    const outcome = await tracer.phase('commit', batch.input, () => this.#write(batch, screenFirst, started))
    if (outcome === 'committed') await this.#afterCommit(batch, settings.clock.elapsed() - started)
    return outcome
  }

  async #write(batch: ProcessedBatch, screenFirst: boolean, started: number): Promise<Outcome> {
    const attempt = this.#attempt
    const { lease, courier, ending } = this.#partners
    const { letters } = batch.input
    if (!letters && batch.trial !== 'unsure') this.#breaker.check(batch.input.records, batch.deadLetters)
    const outputs = filledOutputs(batch)

    // What is sent cannot be taken back, so it must first be known which records the tables will reject.
    const sends = outputs.filter(({ buffer }) => buffer.send)
    const mayReject =
      (letters || attempt.settings.onBadRecord === 'dead-letter') &&
      outputs.some(({ buffer }) => buffer.screen)
    if (batch.trial || batch.pass.badResult) return this.#transact(batch, 'rehearse', true)
    if (sends.length > 0 && mayReject) {
      const findings = await this.#transact(batch, 'rehearse', screenFirst)
      if (hasFault(findings)) return findings
    }

    // A replay has its plan. Storing it again would overwrite those of other batches that are still to be repeated.
    const needsPlan =
      batch.input.replayed.length === 0 && sends.some(({ delivery }) => delivery === 'idempotent')
    const planned = needsPlan && !letters ? planOf(batch.input) : []
    if (needsPlan)
      await attempt.withDeadline('commit', letters ? this.#planLetters(batch.input) : lease.plan(planned))
    if (sends.length > 0) await attempt.withDeadline('commit', sendOutputs(batch))

    let outbox: Commit['outbox'] = []
    if (outputs.some(({ buffer }) => buffer.stage)) {
      await courier.waitForRoom(ending)
      outbox = await attempt.withDeadline('commit', stageOutputs(batch))
    }

    const fulfils = needsPlan ? planned : batch.input.replayed
    const measures = letters
      ? undefined
      : measuresOf(batch, attempt.graph, attempt.settings.clock.elapsed() - started)
    const outcome = await this.#transact(batch, { outbox, fulfils, measures }, screenFirst)
    if (outcome !== 'committed') {
      await attempt.withDeadline('commit', Promise.all(outputs.map(({ buffer }) => buffer.discard?.())))
      return outcome
    }
    if (outbox.length > 0) courier.committed(outbox.reduce((sum, { payload }) => sum + payload.length, 0))
    return outcome
  }

  async #planLetters(input: ReadBatch): Promise<void> {
    this.lastPlanned = input
    await this.#partners.lease.replays?.plan(input.letters?.map(({ id }) => id) ?? [], input.info.time)
  }

  /** The store's transaction. A rehearsal writes the outputs and rolls back. */
  async #transact(
    batch: ProcessedBatch,
    extras: Pick<Commit, 'outbox' | 'fulfils' | 'measures'> | 'rehearse',
    screen: boolean,
  ): Promise<Outcome> {
    let findings: Findings | undefined
    const commit: Commit = {
      ...commitOf(batch),
      ...(extras === 'rehearse' ? { outbox: [], fulfils: [] } : extras),
      async writeOutputs(transaction) {
        const found = screen
          ? await screenOutputs(batch, transaction)
          : await writeOutputs(batch, transaction)
        if (extras !== 'rehearse' && !(found && hasFault(found))) return
        findings = found ?? {}
        throw new OncewardError('DATA_REJECTED', 'The batch is rolled back, to be processed again')
      },
    }
    const result = await this.#attempt.withDeadline('commit', this.#partners.lease.commit(commit)())

    if (E.isRight(result)) return 'committed'
    if (result.left.code !== 'DATA_REJECTED') throw result.left
    if (findings) return findings
    if (screen) throw result.left
    return this.#transact(batch, extras, true)
  }

  async #afterCommit(batch: ProcessedBatch, commitMs: number): Promise<void> {
    const { info, records, letters } = batch.input
    const parts = letters ? [] : batch.input.parts
    this.#breaker.record({ records, deadLetters: batch.deadLetters.length })
    for (const [node, reader] of this.#attempt.readers) {
      const positions = parts.filter((part) => part.node === node).map(({ slice }) => slice.next)
      if (positions.length > 0) reader.committed?.(positions)
    }
    for (const { buffer } of filledOutputs(batch)) {
      if (buffer.committed)
        await this.#attempt.withDeadline('commit', Promise.resolve(buffer.committed(info)))
    }
    // Dead letters are views into the slices, and a store may keep them.
    if (batch.deadLetters.length === 0) for (const { slice } of parts) slice.release?.()
    this.#partners.onCommit(reportOf(batch, commitMs))
  }
}
