import type { Attempt } from '../engine/attempt.ts'
import type { BatchReader } from '../engine/batch-reader.ts'
import type { Committer } from '../engine/committer.ts'
import type { Feed } from '../engine/feed.ts'
import { type ErrorCode, OncewardError } from '../errors.ts'
import type { BatchSizer } from '../planning/batch-sizer.ts'
import type { ReplayQueue, StoredLetter } from '../ports/replay-queue.ts'
import type { Lease } from '../ports/store.ts'
import type { ProcessedBatch, ReadBatch } from '../processing/batch.ts'
import type { Processor } from '../processing/processor.ts'
import type { Verdict } from '../processing/verdict.ts'
import { letterBatch, partitionOf } from './letter-batch.ts'

const MAX_LETTERS = 10_000

/** Errors that one record can cause, and that would stop the pipeline if it were input. */
const BLAMABLE: readonly ErrorCode[] = [
  'BAD_RESULT',
  'DATA_REJECTED',
  'SQL_FAILED',
  'INVALID_PIPELINE',
  'INCOMPATIBLE_STATE',
]

interface Partners {
  readonly lease: Lease
  readonly feed: Feed
  readonly reader: BatchReader
  readonly processor: Processor
  readonly committer: Committer
  readonly sizer: BatchSizer
  readonly ending: AbortSignal
}

/**
 * Puts the queued dead letters of a worker's partitions through the pipeline, after a claim and before new input.
 * A batch of letters commits like any other, but takes them off the queue where another would move offsets.
 */
export class Replayer {
  readonly #attempt: Attempt
  readonly #partners: Partners
  readonly #queue: ReplayQueue

  constructor(attempt: Attempt, queue: ReplayQueue, partners: Partners) {
    this.#attempt = attempt
    this.#queue = queue
    this.#partners = partners
  }

  async run(): Promise<void> {
    const { feed, reader, processor, sizer, ending } = this.#partners
    const attempt = this.#attempt
    const partitions = feed.lanes.map(partitionOf)
    const read = (after: bigint, count: number) =>
      attempt.withDeadline(
        'read',
        this.#queue.read(partitions, { after, count, bytes: attempt.settings.maxBytes }),
      )
    if ((await read(0n, 1)).length === 0) return

    // What an idempotent output may have seen comes first, since it must meet the state that it met then.
    while (feed.hasReplay)
      await this.#commit(processor.process((await reader.next(processor.agenda)) as ReadBatch))
    while (!ending.aborted) {
      const planned = await attempt.withDeadline('read', this.#queue.planned(partitions))
      if (!planned) break
      await this.#commit(processor.process(await this.#batchOf(planned.letters, planned.time)))
    }
    for (let after = 0n; !ending.aborted; ) {
      const letters = await read(after, Math.min(sizer.records, MAX_LETTERS))
      const last = letters.at(-1)
      if (!last) break
      const started = attempt.settings.clock.elapsed()
      await this.#replay(letters)
      sizer.observe(letters.length, attempt.settings.clock.elapsed() - started)
      after = last.id
    }
    // Batches of letters see no partition idle, so they do not know when a window is next due.
    reader.demandBatch()
  }

  /** Where a batch fails with no record to blame, it is halved until the letter at fault stands alone. */
  async #replay(letters: readonly StoredLetter[]): Promise<void> {
    const { processor, committer, ending } = this.#partners
    if (ending.aborted) return
    const input = await this.#batchOf(letters)
    try {
      return await this.#commit(processor.process(input))
    } catch (error) {
      const mayBeSeen = committer.lastPlanned === input
      if (mayBeSeen || !(error instanceof OncewardError) || !BLAMABLE.includes(error.code)) throw error
      processor.dropState()
      if (letters.length === 1) {
        const verdict: Verdict = { stage: 'output', operator: error.where.operator ?? '', error }
        input.verdicts.conclude(new Map([[0, verdict]]))
        return this.#commit(processor.process(input))
      }
    }
    const half = letters.length >> 1
    await this.#replay(letters.slice(0, half))
    await this.#replay(letters.slice(half))
  }

  async #batchOf(letters: readonly StoredLetter[], plannedTime?: number): Promise<ReadBatch> {
    const { feed, reader, lease } = this.#partners
    const time = await reader.timeForLetters(plannedTime)
    return letterBatch(letters, feed.lanes, {
      pipeline: this.#attempt.settings.name,
      generation: lease.generation,
      time,
    })
  }

  async #commit(processing: Promise<ProcessedBatch>): Promise<void> {
    this.#partners.committer.start(await processing)
    await this.#partners.committer.settle()
  }
}
