import type { ProcessedBatch, ReadBatch } from '../../processing/batch.ts'
import type { Processor } from '../../processing/processor.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { Committer } from '../commit/committer.ts'
import { filledOutputs } from '../commit/write-outputs.ts'
import type { BatchReader, NoBatch } from '../reading/batch-reader.ts'
import { inBackground, unlessAborted } from '../waiting.ts'

/** Why an attempt has ended without an error. `changed`: the worker's partitions are no longer those that it claimed. */
export type Ending = 'stopped' | 'drained' | 'changed'

/** The parts that a batch passes through. */
export interface BatchStages {
  readonly reader: BatchReader
  readonly processor: Processor
  readonly committer: Committer
  /** Aborts when no further batch is to be started. */
  readonly ending: AbortSignal
  readonly onIdle: () => void
}

/**
 * Plan, read, process, commit. With a backlog, batch N+1 is read while N is processed, and processed
 * while N commits. Without one, each batch runs alone, which keeps latency low.
 *
 * `isDrained` is asked when a drain has nothing left on this worker. In a group, more may still come from others.
 */
export async function runBatches(
  { reader, processor, committer, ending, onIdle }: BatchStages,
  isDrained: () => Promise<boolean> = async () => true,
): Promise<Ending> {
  let readAhead: Promise<ReadBatch | NoBatch> | undefined
  try {
    while (!ending.aborted) {
      const input = await unlessAborted(ending, readAhead ?? reader.next(processor.schedule))
      readAhead = undefined
      if (input === undefined) break
      if (typeof input === 'string') {
        await committer.awaitCommit()
        if (input === 'changed' || (input === 'drained' && (await isDrained()))) return input
        onIdle()
        continue
      }
      if (input.remainder === 'backlog') readAhead = inBackground(reader.next(processor.schedule))
      if (committer.expectsRejections) await committer.awaitCommit()

      let processing = processor.process(input)
      // This batch builds on the one in flight. If that one is processed again, a failure here may not recur.
      await processing.catch(rethrowIfTransient)
      if ((await committer.awaitCommit()) === 'reprocessed') processing = processor.process(input)

      const batch = await processing
      if (hasEffect(batch)) committer.start(batch)
      else onIdle()
      if (!readAhead) await committer.awaitCommit()
    }
    return 'stopped'
  } finally {
    await committer.awaitCommit()
  }
}

/** A batch with no input may turn out to have had nothing to do. */
function hasEffect(batch: ProcessedBatch): boolean {
  const { parts, pinnedFor } = batch.input
  const changedTables = Object.keys(batch.changedKeys).length
  const changes = parts.length + pinnedFor.length + changedTables + filledOutputs(batch).length
  return changes > 0 || batch.expiresState || batch.pass.badResult !== undefined
}

function rethrowIfTransient(error: unknown): void {
  if (error instanceof OncewardError && error.transient) throw error
}
