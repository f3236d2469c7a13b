import type { AnyOperator, Operator, Spread } from '../graph/operator.ts'

/** Two operators that, one on each side of a shuffle, do the work of one. */
export function splitInto<In, Between, Out>(
  before: Operator<In, Between>,
  after: Operator<NoInfer<Between>, Out>,
): Spread['split'] {
  // A partial result stems from many records, so a stepwise search could not find one to blame. `folds` is off.
  return {
    before: { ...(before as AnyOperator), folds: false },
    after: { ...(after as AnyOperator), folds: false },
  }
}
