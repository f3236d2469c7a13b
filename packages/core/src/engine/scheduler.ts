import { OncewardError } from '../errors.ts'
import type { ProcessedBatch, ReadBatch } from '../processing/batch.ts'
import type { Processor } from '../processing/processor.ts'
import type { BatchReader, NoBatch } from './batch-reader.ts'
import type { Committer } from './committer.ts'
import { inBackground, unlessAborted } from './waiting.ts'
import { filledOutputs } from './write-outputs.ts'

/** `changed`: the partitions, or this worker's share of them, are no longer those that it claimed. */
export type Ending = 'stopped' | 'drained' | 'changed'

export interface Stages {
  readonly reader: BatchReader
  readonly processor: Processor
  readonly committer: Committer
  readonly stopping: AbortSignal
  readonly onIdle: () => void
  /** Asked when a drain has run dry here. In a group, more may still come from other workers. */
  readonly isDrained: () => Promise<boolean>
}

/**
 * Plan, read, process, commit. With a backlog, batch N+1 is read while N is processed, and processed
 * while N commits. Without one, each batch runs alone, which keeps latency low.
 */
export async function runBatches(stages: Stages): Promise<Ending> {
  const { reader, processor, committer, stopping, onIdle, isDrained } = stages
  let readAhead: Promise<ReadBatch | NoBatch> | undefined
  try {
    while (!stopping.aborted) {
      const input = await unlessAborted(stopping, readAhead ?? reader.next(processor.agenda))
      readAhead = undefined
      if (input === undefined) break
      if (typeof input === 'string') {
        await committer.settle()
        if (input === 'changed' || (input === 'drained' && (await isDrained()))) return input
        onIdle()
        continue
      }
      if (input.remainder === 'backlog') readAhead = inBackground(reader.next(processor.agenda))
      if (committer.expectsRejections) await committer.settle()

      let processing = processor.process(input)
      // A failure here counts only if the batch before it commits as it was processed.
      await processing.catch(rethrowIfTransient)
      if (await committer.settle()) processing = processor.process(input)

      const batch = await processing
      if (hasEffect(batch)) committer.start(batch)
      else onIdle()
      if (!readAhead) await committer.settle()
    }
    return 'stopped'
  } finally {
    await committer.settle()
  }
}

/** A batch with no input may turn out to have had nothing to do. */
function hasEffect(batch: ProcessedBatch): boolean {
  return (
    batch.input.parts.length +
      batch.input.replayed.length +
      batch.state.length +
      filledOutputs(batch).length >
      0 || batch.pass.badResult !== undefined
  )
}

function rethrowIfTransient(error: unknown): void {
  if (error instanceof OncewardError && error.transient) throw error
}
