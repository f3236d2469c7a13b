import pLimit from 'p-limit'

/**
 * Runs `work` for all items, a limited number at a time. All calls share that limit, so a nested call from
 * `work` could deadlock.
 */
export type InParallel = <Item, Result>(
  items: Iterable<Item>,
  work: (item: Item, index: number) => Promise<Result>,
) => Promise<Result[]>

/** Work that is still queued when `signal` aborts never starts. */
export function inParallel(atOnce: number, signal: AbortSignal): InParallel {
  const limit = pLimit(atOnce)
  return (items, work) =>
    limit.map(items, (item, index) => {
      signal.throwIfAborted()
      return work(item, index)
    })
}
