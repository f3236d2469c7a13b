import type { Monoid } from 'fp-ts/lib/Monoid.js'
import { checkFunction, checkOptions } from '../shared/option-checks.ts'
import { copyOf, type StateCodec, valueCodec } from '../state/encoding/state-codec.ts'
import { refusePromise } from './stateless.ts'

interface Fold<V, Result> {
  /** The result before the first value. */
  readonly initial: () => Result
  /** Returns the new result. It may change `result` in place and return it. */
  readonly add: (result: Result, value: V) => Result
  /**
   * Combines two results, the earlier first. Session windows need it, and with it several workers fold before
   * they shuffle. Merging a result with `initial()` must give that result.
   */
  readonly merge?: (earlier: Result, later: Result) => Result
}

/** How values become a result: a fold, or an fp-ts `Monoid` where values and results have one type. */
export type Aggregator<V, Result> = Fold<V, Result> | ([V] extends [Result] ? Monoid<Result> : never)

export interface Folder<V, Result> {
  /** Takes `undefined` for the result before the first value. */
  readonly add: (result: Result | undefined, value: V) => Result
  readonly merge: ((earlier: Result, later: Result) => Result) | undefined
}

export function folderOf<V, Result>(
  owner: string,
  aggregator: Aggregator<V, Result>,
  codec?: StateCodec<Result>,
): Folder<V, Result> {
  const { initial, add, merge } = foldOf(owner, aggregator, codec)
  return {
    add: (result, value) => defined('add', add(result === undefined ? initial() : result, value)),
    merge: merge && ((earlier, later) => defined('merge', merge(earlier, later))),
  }
}

function foldOf<V, Result>(
  owner: string,
  aggregator: Aggregator<V, Result>,
  codec: StateCodec<Result> | undefined,
): Fold<V, Result> {
  if (typeof aggregator === 'object' && aggregator !== null && 'concat' in aggregator) {
    const { empty, concat } = aggregator as Monoid<Result>
    checkFunction('concat', concat)
    const copier = valueCodec(codec)
    // `empty` is copied, because all keys share it and `concat` may change its first argument.
    return {
      initial: () => copyOf(empty, copier),
      add: concat as unknown as Fold<V, Result>['add'],
      merge: concat,
    }
  }
  const fold = aggregator as Fold<V, Result>
  checkOptions(`The aggregator of ${owner}`, fold, ['initial', 'add', 'merge'])
  checkFunction('initial', fold.initial)
  checkFunction('add', fold.add)
  if (fold.merge !== undefined) checkFunction('merge', fold.merge)
  return fold
}

/** Refuses `undefined` from a user's function. A forgotten `return` would otherwise delete the key's state. */
export function defined<Result>(name: string, result: Result): Result {
  if (result === undefined) throw new Error(`${name} returned undefined instead of the new result`)
  return refusePromise(result)
}
