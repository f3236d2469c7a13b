import type { Source } from '@onceward/core'
import { checkOptions, invalidOption } from '@onceward/core/internal'
import { type Entry, entryOf } from './generated/entry.ts'
import { generatedSource } from './generated/generated-source.ts'

/**
 * One list of items for each batch, as Spark's `queueStream`. More lists may be pushed on `batches` while the
 * pipeline runs. `name` is stored with the offsets, and is `'queue'` by default.
 */
export function queue<T>(
  batches: readonly (readonly T[])[],
  options: { readonly name?: string } = {},
): Source<T> {
  checkOptions('queue()', options, ['name'])
  if (!Array.isArray(batches)) throw invalidOption('The argument of queue()', 'a list of lists', batches)
  const entries: Entry[] = []
  const current = (): readonly Entry[] => {
    for (const items of batches.slice(entries.length)) {
      entries.push(entryOf('Each batch of queue()', items, entries.at(-1)))
    }
    return entries
  }
  current()
  return generatedSource(options.name ?? 'queue', {
    pauseMs: 0,
    at: (offset) => current().find(({ until }) => offset < until),
    end: () => current().at(-1)?.until ?? 0n,
  })
}
