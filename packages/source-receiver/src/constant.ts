import type { Source } from '@onceward/core'
import { checkOptions } from '@onceward/core/internal'
import { batchOf } from './generated/generated-batch.ts'
import { generatedSource } from './generated/generated-source.ts'

/** The options of `constant()`. */
export interface ConstantOptions {
  /** Stored with the offsets, so several constants need one each. Default `'constant'`. */
  readonly name?: string
}

/**
 * The same items in every batch, as Spark's `ConstantInputDStream`. Under the continuous trigger they come
 * once a second, and in a drain once.
 *
 * @example
 * ```ts
 * import { constant } from '@onceward/source-receiver'
 *
 * const urls = app.from(constant(['/health', '/status']))
 * ```
 */
export function constant<T>(items: readonly T[], options: ConstantOptions = {}): Source<T> {
  checkOptions('constant()', options, ['name'])
  const first = batchOf('The argument of constant()', items)
  return generatedSource(options.name ?? 'constant', {
    pauseMs: 1000,
    drainEnd: (next) => next.until,
    at(offset) {
      const from = offset - (offset % first.until)
      return { ...first, from, until: from + first.until }
    },
  })
}
