import { OncewardError, type Source } from '@onceward/core'
import { checkOptions, invalidOption } from '@onceward/core/internal'
import { batchOf, type GeneratedBatch } from './generated/generated-batch.ts'
import { generatedSource } from './generated/generated-source.ts'

/** The options of `queue()`. */
export interface QueueOptions {
  /** Stored with the offsets, so several queues need one each. Default `'queue'`. */
  readonly name?: string
}

/**
 * One list of items for each batch, as Spark's `queueStream`. More lists may be pushed on `batches` while the
 * pipeline runs.
 *
 * @example
 * ```ts
 * import { queue } from '@onceward/source-receiver'
 *
 * const batches = [[1, 2], [3]]
 * const numbers = app.from(queue(batches))
 * batches.push([4, 5])
 * ```
 */
export function queue<T>(batches: readonly (readonly T[])[], options: QueueOptions = {}): Source<T> {
  checkOptions('queue()', options, ['name'])
  if (!Array.isArray(batches)) throw invalidOption('The argument of queue()', 'a list of lists', batches)
  const generated: GeneratedBatch[] = []
  let lastTaken: readonly T[] | undefined
  const current = (): readonly GeneratedBatch[] => {
    if (batches[generated.length - 1] !== lastTaken) {
      throw new OncewardError('INPUT_REWRITTEN', 'Lists were taken off a queue(), or replaced', {
        remedy: 'Only push lists on it.',
      })
    }
    for (const items of batches.slice(generated.length)) {
      generated.push(batchOf('Each batch of queue()', items, generated.at(-1)))
      lastTaken = items
    }
    return generated
  }
  current()
  return generatedSource(options.name ?? 'queue', {
    pauseMs: 0,
    at: (offset) => current().find(({ until }) => offset < until),
    drainEnd: () => current().at(-1)?.until ?? 0n,
  })
}
