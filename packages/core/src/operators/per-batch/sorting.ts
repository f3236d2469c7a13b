import type { Operator } from '../../graph/operator.ts'
import { checkFunction } from '../../shared/option-checks.ts'

import { splitInto } from '../split.ts'

/** What items are ordered by. Text is ordered by code unit, and tuples from left to right. */
export type SortKey = number | bigint | string | boolean | Date | readonly SortKey[]

const SORTABLE = new Set(['number', 'bigint', 'string', 'boolean'])

function checkSortKey(key: SortKey): SortKey {
  if (Array.isArray(key)) key.forEach(checkSortKey)
  // NaN, undefined and objects are neither less nor greater, which would scramble the other items too.
  else if (!SORTABLE.has(typeof key?.valueOf()) || Number.isNaN(key.valueOf())) {
    throw new Error(`${String(key)} cannot be sorted by`)
  }
  return key
}

function compare(a: SortKey, b: SortKey): number {
  if (!Array.isArray(a) || !Array.isArray(b)) return a < b ? -1 : a > b ? 1 : 0
  for (let index = 0; index < Math.min(a.length, b.length); index++) {
    const order = compare(a[index], b[index])
    if (order !== 0) return order
  }
  return a.length - b.length
}

/** Emits the first `limit` items of a batch in order. Equal ones keep their order. */
export function sorted<T>(
  kind: string,
  by: (item: T) => SortKey,
  direction: 1 | -1,
  limit: number,
): Operator<T, T> {
  checkFunction(`The function of ${kind}()`, by)
  const operator: Operator<T, T> = {
    kind,
    batched: true,
    start({ pass, label, emit }) {
      const deferred = pass.defer<{ item: T; key: SortKey }>()
      const keyAt = (index: number): SortKey => deferred.items[index]?.key as SortKey
      return {
        push(item) {
          pass.at = label
          deferred.push({ item, key: checkSortKey(by(item)) })
        },
        finish() {
          const order = [...deferred.items.keys()].sort((a, b) => direction * compare(keyAt(a), keyAt(b)))
          return pass.resume(label, deferred, ({ item }) => emit(item), order.slice(0, limit))
        },
      }
    },
  }
  const split = Number.isFinite(limit) ? splitInto(operator, operator) : undefined
  return { ...operator, spread: { by: 'all', perBatch: true, split } }
}
