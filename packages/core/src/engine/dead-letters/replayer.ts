import type { RecordFailure } from '../../pass/record-failure.ts'
import type { ReplayQueue, StoredLetter } from '../../ports/replay-queue.ts'
import type { ProcessedBatch, ReadBatch } from '../../processing/batch.ts'
import type { Processor } from '../../processing/processor.ts'
import { type ErrorCode, OncewardError } from '../../shared/errors.ts'
import type { AttemptScope } from '../attempt-scope.ts'
import type { Committer } from '../commit/committer.ts'
import type { BatchReader } from '../reading/batch-reader.ts'
import type { BatchSizer } from '../reading/batch-sizer.ts'
import type { InputPartitions } from '../reading/input-partitions.ts'
import type { Trigger } from '../reading/trigger.ts'
import type { Settings } from '../settings.ts'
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

export interface ReplayerParts {
  readonly scope: AttemptScope
  readonly settings: Pick<Settings, 'name' | 'maxBytes'>
  readonly generation: number
  readonly queue: ReplayQueue
  readonly input: InputPartitions
  readonly trigger: Trigger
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
  readonly #parts: ReplayerParts

  constructor(parts: ReplayerParts) {
    this.#parts = parts
  }

  async run(): Promise<void> {
    const { scope, settings, queue, input, reader, processor, sizer, ending } = this.#parts
    const partitions = input.statuses().map(partitionOf)
    const read = (after: bigint, count: number) =>
      scope.withDeadline('read', queue.read(partitions, { after, count, bytes: settings.maxBytes }))
    if ((await read(0n, 1)).length === 0) return

    // Pinned batches come first. An idempotent output may have seen them, so they must meet the state that they met then.
    while (input.hasPinnedBatch)
      await this.#commit(processor.process((await reader.next(processor.schedule)) as ReadBatch))
    while (!ending.aborted) {
      const pinned = await scope.withDeadline('read', queue.pinned(partitions))
      if (!pinned) break
      await this.#commit(processor.process(await this.#batchOf(pinned.letters, pinned.time)))
    }
    for (let after = 0n; !ending.aborted; ) {
      const letters = await read(after, Math.min(sizer.records, MAX_LETTERS))
      const last = letters.at(-1)
      if (!last) break
      const started = scope.clock.elapsed()
      await this.#replay(letters)
      sizer.observe(letters.length, scope.clock.elapsed() - started)
      after = last.id
    }
    // In a batch of letters no partition counts as idle, so only an ordinary batch can tell when a window is next due.
    reader.demandBatch()
  }

  /** Where a batch fails with no record to blame, it is halved until the letter at fault stands alone. */
  async #replay(letters: readonly StoredLetter[]): Promise<void> {
    const { processor, committer, ending } = this.#parts
    if (ending.aborted) return
    const input = await this.#batchOf(letters)
    try {
      return await this.#commit(processor.process(input))
    } catch (error) {
      const mayBeSeen = committer.lastPinned === input
      if (mayBeSeen || !(error instanceof OncewardError) || !BLAMABLE.includes(error.code)) throw error
      processor.dropState()
      if (letters.length === 1) {
        const failure: RecordFailure = { stage: 'output', operator: error.where.operator ?? '', error }
        input.badRecords.conclude(new Map([[0, failure]]))
        return this.#commit(processor.process(input))
      }
    }
    const half = letters.length >> 1
    await this.#replay(letters.slice(0, half))
    await this.#replay(letters.slice(half))
  }

  async #batchOf(letters: readonly StoredLetter[], pinnedTime?: number): Promise<ReadBatch> {
    const { settings, generation, input, trigger } = this.#parts
    const time = await trigger.timeForLetters(pinnedTime)
    return letterBatch(letters, input.statuses(), { pipeline: settings.name, generation, time })
  }

  async #commit(processing: Promise<ProcessedBatch>): Promise<void> {
    this.#parts.committer.start(await processing)
    await this.#parts.committer.awaitCommit()
  }
}
