import type { AnyOperator, Operator, Spread } from '../graph/operator.ts'

/** Two operators that, one on each side of a shuffle, do the work of one. */
export function splitInto<In, Between, Out>(
  before: Operator<In, Between>,
  after: Operator<NoInfer<Between>, Out>,
): Spread['split'] {
  // What crosses the shuffle stems from many records, so none of them can be blamed behind it.
  return {
    before: { ...(before as AnyOperator), folds: false },
    after: { ...(after as AnyOperator), folds: false },
  }
}
