import type { AnyOperator, Operator, Spread } from '../graph/operator.ts'

/** Two operators that, one on each side of a shuffle, do the work of one. */
export function splitInto<In, Between, Out>(
  before: Operator<In, Between>,
  after: Operator<NoInfer<Between>, Out>,
): Spread['split'] {
  return { before: before as AnyOperator, after: after as AnyOperator }
}
